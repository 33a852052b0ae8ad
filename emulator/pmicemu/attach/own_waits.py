"""Lets pmicemu's own threads, such as a scenario's, wait on the board's clock while the command's time moves it."""

import threading
from collections.abc import Callable
from typing import NamedTuple

from pmicemu.core.clock import NEVER, Clock

_POLL = 200e-6  # seconds


class _OwnWait(NamedTuple):
    deadline: int
    thread: threading.Thread
    is_done: Callable[[], bool]
    ended: threading.Event


class OwnWaits:
    """The waits of our own threads. Call everything but `wait` and `let_run` inside `clock.hold`."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._waits: list[_OwnWait] = []
        self._closed = False

    def __bool__(self) -> bool:
        return bool(self._waits)

    def wait(self, deadline: int, is_done: Callable[[], bool]) -> None:
        """Block this thread until `deadline`, until `is_done` returns True, or until the command has ended."""
        wait = _OwnWait(deadline, threading.current_thread(), is_done, threading.Event())
        with self._clock.hold:
            if self._closed:
                return
            self._waits.append(wait)
            self._waits.sort(key=lambda other: other.thread.name)  # the order in which they arrive may not repeat
        wait.ended.wait()

    @property
    def next_deadline(self) -> int:
        return min((wait.deadline for wait in self._waits), default=NEVER)

    def let_run(self, thread: threading.Thread) -> None:
        """Return when this thread waits or has ended."""
        while thread.is_alive() and not any(wait.thread is thread for wait in list(self._waits)):
            thread.join(_POLL)

    def end_one(self) -> threading.Thread | None:
        """Wake the first thread whose wait is over, and return it."""
        for wait in self._waits:
            if wait.deadline <= self._clock.now or wait.is_done():
                self._waits.remove(wait)
                wait.ended.set()
                return wait.thread
        return None

    def close(self) -> None:
        """Wake them all, and let no more wait."""
        self._closed = True
        while self._waits:
            self._waits.pop().ended.set()
