"""Virtual time: the command's clock is the board's. See docs/virtual-time.md.

`timeline` moves the clock. `idle` tells it when it may, `deferred` has the calls that wait meanwhile, and `order` says
which thread goes first. `clocks`, `waits`, `polls` and `timers` answer the system calls that have to do with time, and
`vdso` makes a program use those calls.
"""

import os
from collections.abc import Callable

from pmicemu.attach.program.caller import UNREADABLE, Caller, Handler, failing, restart
from pmicemu.attach.program.open_files import OpenFiles
from pmicemu.attach.program.virtual.clocks import MICROSECOND, ORIGINS, ClockCalls
from pmicemu.attach.program.virtual.deferred import Wait
from pmicemu.attach.program.virtual.polls import PollCalls
from pmicemu.attach.program.virtual.timeline import Guard, Timeline
from pmicemu.attach.program.virtual.timers import TimerCalls
from pmicemu.attach.program.virtual.vdso import Vdso
from pmicemu.attach.program.virtual.waits import WaitCalls
from pmicemu.core.clock import NEVER, Clock
from pmicemu.words.errors import UsageError, mention, quoted

_CALL_TIME = MICROSECOND  # more than zero, so that a pulse on a pin has a width


class VirtualTime:
    """The parts of virtual time, put together for one command."""

    def __init__(self, caller: Caller, files: OpenFiles, clock: Clock, call_time: int | None) -> None:
        self._caller = caller
        self._files = files
        self._vdso = Vdso(caller)
        self.timeline = Timeline(caller, clock, _CALL_TIME if call_time is None else call_time)

    def handlers(self, board_calls: dict[str, Handler]) -> dict[str, Handler]:
        """Give a handler for each system call that virtual time answers. `board_calls` use the bus or a pin."""
        waits = WaitCalls(self.timeline, self._files)
        return {
            **self._vdso.handlers(),
            **self.timeline.order.handlers(),
            **ClockCalls(self.timeline).handlers(),
            **waits.handlers(),
            **{name: waits.in_turn(handler) for name, handler in board_calls.items()},
            **PollCalls(self.timeline).handlers(),
            **TimerCalls(self.timeline, self._files).handlers(),
        }

    def wait_until(self, is_ready: Callable[[], bool]) -> None:
        """Answer the current call with 0 once `is_ready` returns True."""
        self.timeline.defer(Wait(NEVER, is_ready=lambda pending: is_ready(), on_ready=lambda: 0, on_signal=restart))

    def fail_after(self, span: int, number: int) -> None:
        """Answer the current call with this errno after `span` nanoseconds. No signal ends the wait."""
        self.timeline.defer(Wait(self.timeline.clock.now + span, on_timeout=failing(number), on_signal=None))

    def set_guard(self, patience: float, end_command: Callable[[], None]) -> None:
        """Call `end_command` if the board's clock stands still for `patience` seconds on the wall clock."""
        self.timeline.guard = Guard(patience, end_command)

    def close(self) -> None:
        """Give the clock back, and tell the user of anything that kept the run from being exact."""
        self.timeline.close()
        if self.timeline.followed_wall:
            mention(
                "a thread of the command ran on and on without a wait, so time followed the wall meanwhile, "
                "and another run may differ; put a sleep in its loop"
            )
        if self._caller.unreadable:
            mention(f"{quoted(self._caller.unreadable)} saw neither the board nor its clock: {UNREADABLE}")

    def read_clock(self, which: int) -> int:
        """Give the nanoseconds on one of the command's clocks, such as time.CLOCK_MONOTONIC."""
        return ORIGINS[which] + self.timeline.clock.now

    def begin(self, fd: int) -> None:
        """Check that this system allows virtual time, or raise UsageError.

        The checks are made on the command's first process, before its exec. `fd` is a descriptor that it has open.
        """
        pid = self.timeline.tasks.first_process = self._caller.pid
        trouble = "lacks /proc/PID/task/TID/children"
        try:
            os.stat(f"/proc/{pid}/task/{pid}/children")
            trouble = "forbids pidfd_getfd; in Docker, try --cap-add SYS_PTRACE"
            with self._caller.borrow(fd):
                trouble = "does not let us write over a program's vDSO through /proc/PID/mem"
            self._vdso.patch()
        except OSError as error:
            raise UsageError(f"virtual time cannot work here ({error.strerror}): this system {trouble}") from None
