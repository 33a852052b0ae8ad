"""Lets pmicemu's own threads, such as a scenario's, wait on the board's clock while the command's time moves it."""

import threading
from collections.abc import Callable
from typing import NamedTuple

from pmicemu.core.clock import NEVER, Clock


class _OwnWait(NamedTuple):
    deadline: int
    thread_name: str
    is_done: Callable[[], bool]
    ended: threading.Event


class OwnWaits:
    """The waits of our own threads. Call everything but `wait` inside `clock.hold`."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._waits: list[_OwnWait] = []
        self._closed = False

    def __bool__(self) -> bool:
        return bool(self._waits)

    def wait(self, deadline: int, is_done: Callable[[], bool]) -> None:
        """Block this thread until `deadline`, until `is_done` returns True, or until the command has ended."""
        wait = _OwnWait(deadline, threading.current_thread().name, is_done, threading.Event())
        with self._clock.hold:
            if self._closed:
                return
            self._waits.append(wait)
            self._waits.sort(key=lambda other: other.thread_name)  # the order in which they arrive may not repeat
        wait.ended.wait()

    @property
    def next_deadline(self) -> int:
        return min((wait.deadline for wait in self._waits), default=NEVER)

    def end_one(self) -> bool:
        """Wake the first thread whose wait is over. Return whether there was one."""
        for wait in self._waits:
            if wait.deadline <= self._clock.now or wait.is_done():
                self._waits.remove(wait)
                wait.ended.set()
                return True
        return False

    def close(self) -> None:
        """Wake them all, and let no more wait."""
        self._closed = True
        while self._waits:
            self._waits.pop().ended.set()
