"""Time: a discrete-event clock in integer nanoseconds."""

from __future__ import annotations

from collections.abc import Callable
from threading import RLock
from time import monotonic_ns
from typing import Any

NEVER = 1 << 96
QUIET = 1_000_000_000
"""Longer than any step of a real power sequence, and shorter than any period."""
_MOST_TO_SETTLE = 100_000  # timers


class Clock:
    """Virtual, it moves only when told. Live, it also gains whatever the wall clock gains.

    Whoever touches the board does so inside `with clock.hold`, which shuts other threads out and brings
    a live clock up to date.
    """

    def __init__(self) -> None:
        self.now = 0
        self.due = NEVER
        self.on_sooner: Callable[[], None] = lambda: None
        self.driver: Callable[[int, Callable[[], bool]], None] | None = None
        """Set while a program's virtual time moves this clock. Call it to wait for a time, or until a test holds."""
        self._timers: dict[Timer, int] = {}
        self._lock = RLock()
        self._wall: int | None = None
        self._read_wall: Callable[[], int] = monotonic_ns
        self.hold: RLock | _LiveHold = self._lock

    def __getstate__(self) -> dict[str, Any]:
        """A copy has the time and the timers. It is virtual, and has a lock of its own."""
        return {"now": self.now, "due": self.due, "_timers": self._timers}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Clock.__init__(self)
        vars(self).update(state)

    @property
    def live(self) -> bool:
        return self._wall is not None

    @live.setter
    def live(self, live: bool) -> None:
        with self.hold:
            self._wall = self._read_wall() if live else None
            self.hold = _LiveHold(self, self._lock) if live else self._lock

    def follow(self, read_wall: Callable[[], int] = monotonic_ns) -> None:
        """Be live on another clock than this computer's. `read_wall` gives nanoseconds, and never goes back."""
        with self.hold:
            self._read_wall = read_wall
            self._wall = read_wall()

    def advance(self, span: int) -> None:
        self.now += span
        if self.due <= self.now:
            self.run_overdue()

    def advance_to(self, time: int) -> None:
        """Move on to `time`, unless it has passed."""
        if time > self.now:
            self.now = time
            if self.due <= time:
                self.run_overdue()

    def skip_to(self, time: int) -> None:
        """Move on to `time`, and drop every timer. It is for a board that no longer runs."""
        self._timers.clear()
        self.due = NEVER
        self.now = time

    def run_overdue(self) -> None:
        """`now` has moved on: run each timer that it passed, at its own time. Ties run in the order they started."""
        end = self.now
        while self.due <= end:
            timer = min(self._timers, key=self._timers.__getitem__)
            self.now = self.due
            self.cancel(timer)
            timer.action()
        self.now = end

    def catch_up(self) -> None:
        """Add the wall time since the last call. Wire time stays on top, so no host's wait is cut short."""
        if self._wall is not None:
            before, self._wall = self._wall, self._read_wall()
            self.advance(self._wall - before)

    def settle(self, longest_step: int = 0) -> None:
        """Run until no timer is about to expire, or give up on a board that is never still."""
        quiet = max(QUIET, longest_step)
        limit = self.now + 10 * quiet
        for _ in range(_MOST_TO_SETTLE):
            if self.due > min(self.now + quiet, limit):
                return
            self.advance(self.due - self.now)

    def restart(self) -> None:
        """Call this instant zero."""
        self._timers = {timer: due - self.now for timer, due in self._timers.items()}
        self.due = min(self._timers.values(), default=NEVER)
        self.now = 0

    def start_early(self, span: int) -> None:
        """Give a board at rest `span` of time before zero. Its timers still expire when they would have."""
        self.now = -span

    def schedule(self, timer: Timer, delay: int) -> None:
        self.cancel(timer)
        due = self._timers[timer] = self.now + delay
        if due < self.due:
            self.due = due
            self.on_sooner()

    def cancel(self, timer: Timer) -> None:
        # A board has a handful of timers, so a scan beats a heap and leaves no dead entries behind.
        if self._timers.pop(timer, None) == self.due:
            self.due = min(self._timers.values(), default=NEVER)

    def is_scheduled(self, timer: Timer) -> bool:
        return timer in self._timers


class Timer:
    """One action that can be scheduled, rescheduled and cancelled."""

    def __init__(self, clock: Clock, action: Callable[[], None]) -> None:
        self._clock = clock
        self.action = action

    def start(self, delay: int) -> None:
        self._clock.schedule(self, delay)

    def cancel(self) -> None:
        self._clock.cancel(self)

    @property
    def running(self) -> bool:
        return self._clock.is_scheduled(self)


class _LiveHold:
    def __init__(self, clock: Clock, lock: RLock) -> None:
        self._clock = clock
        self._lock = lock
        self._depth = 0

    def acquire(self) -> None:
        self._lock.acquire()
        self._depth += 1
        # Only the outermost hold: time must not jump under a listener that looks at the board.
        if self._depth == 1:
            try:
                self._clock.catch_up()
            except BaseException:
                self.release()
                raise

    def release(self, *_: object) -> None:
        self._depth -= 1
        self._lock.release()

    __enter__, __exit__ = acquire, release
