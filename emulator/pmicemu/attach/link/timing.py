"""How time passes for firmware: on a clock that it moves itself, or on one that it shares."""

import threading
from collections.abc import Callable

from pmicemu.attach.own_waits import OwnWaits
from pmicemu.core.clock import NEVER, Clock

_LONGEST_NAP = 0.25  # seconds. Wire time moves a live clock on without waking us


class SharedTime:
    """The wall moves the clock, or the supervisor's virtual time does."""

    is_shared = True

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self._news = threading.Event()

    def notify(self) -> None:
        """Tell a wait to look again at whether it is over."""
        self._news.set()

    def quiet_until(self) -> int:
        """The time before which no input of the firmware's can change."""
        return self.clock.now

    def wait(self, deadline: int, is_over: Callable[[], bool]) -> None:
        """Return at the deadline, or as soon as `is_over` returns True."""
        if self.clock.driver:
            self.clock.driver(deadline, is_over)
            return
        while True:
            self._news.clear()
            with self.clock.hold:
                left = deadline - self.clock.now
            if left <= 0 or is_over():
                return
            self._news.wait(min(left / 1e9, _LONGEST_NAP))

    def catch_up(self, time: int) -> None:
        """The firmware has got to this time without asking."""

    def spend(self, span: int) -> None:
        """Let the time of one call pass."""
        with self.clock.hold:
            self.clock.advance(span)


class OwnTime(SharedTime):
    """Virtual time with no supervisor: only the firmware's calls and waits move the clock."""

    is_shared = False

    def __init__(self, clock: Clock) -> None:
        super().__init__(clock)
        self._own_waits = OwnWaits(clock)
        self._was_live = clock.live
        clock.live = False
        clock.driver = self._own_waits.wait

    def close(self) -> None:
        """Give the clock back."""
        with self.clock.hold:
            self.clock.driver = None
            self.clock.live = self._was_live
            self._own_waits.close()

    def take_turns_with(self, thread: threading.Thread) -> None:
        """Let a thread of ours, such as a scenario's, run until it waits on the clock."""
        self._own_waits.let_run(thread)

    def quiet_until(self) -> int:
        return min(self.clock.due, self._own_waits.next_deadline)

    def wait(self, deadline: int, is_over: Callable[[], bool]) -> None:
        clock = self.clock
        while True:
            self._news.clear()
            self._give_turns()
            if clock.now >= deadline or is_over():
                return
            with clock.hold:
                until = min(deadline, self.quiet_until())
                if until != NEVER:
                    clock.advance(max(0, until - clock.now))
            if until == NEVER:  # only someone who pokes the board can end this
                self._news.wait(_LONGEST_NAP)

    def catch_up(self, time: int) -> None:
        if time > self.clock.now:
            with self.clock.hold:
                self.clock.advance_to(time)

    def spend(self, span: int) -> None:
        if self._own_waits:
            self.wait(self.clock.now + span, lambda: False)
        else:
            super().spend(span)

    def _give_turns(self) -> None:
        while self._own_waits:
            with self.clock.hold:
                thread = self._own_waits.end_one()
            if thread is None:
                return
            self._own_waits.let_run(thread)
