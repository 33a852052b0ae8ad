"""Calls that we answer later, on the wall clock. Virtual time has the same two ways to wait."""

import time
from collections.abc import Callable
from typing import NamedTuple, Protocol

from pmicemu.attach.program.caller import Call, Caller, Handler, failing, restart


class Waits(Protocol):
    """Answers the current call later, and other calls meanwhile."""

    def wait_until(self, is_ready: Callable[[], bool]) -> None:
        """Answer with 0 once `is_ready` returns True."""

    def fail_after(self, span: int, number: int) -> None:
        """Answer with this errno after `span` nanoseconds. No signal ends the wait."""

    def read_clock(self, which: int) -> int:
        """Give the nanoseconds on one of the command's clocks, such as time.CLOCK_MONOTONIC."""


class _Wait(NamedTuple):
    call: Call
    is_ready: Callable[[], bool]
    on_ready: Handler
    interruptible: bool


class WallWaits:
    """The `Waits` of a command on the wall clock."""

    def __init__(self, caller: Caller) -> None:
        self._caller = caller
        self.waiting: list[_Wait] = []

    def wait_until(self, is_ready: Callable[[], bool]) -> None:
        self.waiting.append(_Wait(self._caller.defer(), is_ready, lambda: 0, interruptible=True))

    def fail_after(self, span: int, number: int) -> None:
        deadline = time.monotonic_ns() + span

        def is_ready() -> bool:
            return time.monotonic_ns() >= deadline

        self.waiting.append(_Wait(self._caller.defer(), is_ready, failing(number), interruptible=False))

    def read_clock(self, which: int) -> int:
        return time.clock_gettime_ns(which)

    def answer_finished(self) -> None:
        """Answer each call whose wait is over."""
        self.waiting = [wait for wait in self.waiting if not self._try_to_answer(wait)]

    def _try_to_answer(self, wait: _Wait) -> bool:
        caller = self._caller
        caller.turn_to(wait.call)
        if not caller.is_waiting(wait.call):
            return True
        if wait.is_ready():
            caller.respond(wait.on_ready, ())
            return True
        if wait.interruptible and caller.is_signalled():
            caller.respond(restart, ())
            return True
        return False
