"""The calls that we have not answered yet: each waits for a time, for something to happen, or for a signal."""

import errno
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from pmicemu.attach.program.caller import Call, Caller, Handler, failing
from pmicemu.attach.program.virtual.task import UNINTERRUPTIBLE, Signals, Task
from pmicemu.core.clock import NEVER

# Linux turns each of these results into EINTR if a signal handler runs. If none runs, as after STOP and CONT or under a
# debugger, the program never sees the result. They are from include/linux/errno.h.
REPEAT_CALL = 514
"""ERESTARTNOHAND: the thread makes the same call again."""
RESUME_WAIT = 516
"""ERESTART_RESTARTBLOCK: the thread calls restart_syscall, and the wait keeps its deadline."""


class Wait(NamedTuple):
    """What a deferred call waits for. Each `on_` handler gives the call's result for one way to end."""

    deadline: int
    on_timeout: Handler = lambda: 0
    is_ready: Callable[[int], bool] = lambda pending: False
    """Tells whether what it waits for has happened. With `needs_signals`, it is given the pending signals."""
    on_ready: Handler = lambda: None
    on_signal: Handler | None = failing(errno.EINTR)
    """None if a signal does not end the wait."""
    mask: int | None = None
    """The signals that the call blocks while it waits, if these are not the thread's own."""
    needs_signals: bool = False
    """Whether a signal that the thread blocks can end the wait."""


class _Deferred(NamedTuple):
    call: Call
    arguments: Sequence[int]
    wait: Wait


class DeferredCalls:
    """The deferred call of each thread that has one."""

    def __init__(self, caller: Caller) -> None:
        self._caller = caller
        self._calls: dict[int, _Deferred] = {}
        self._interrupted: dict[int, _Deferred] = {}
        """The last call of each thread that a signal ended."""
        self._arguments: Sequence[int] = ()

    def __bool__(self) -> bool:
        return bool(self._calls)

    def __contains__(self, tid: int) -> bool:
        return tid in self._calls

    def begin_call(self, arguments: Sequence[int]) -> None:
        """Note a new call. Before Linux 5.19, a signal may have taken the thread's deferred call away from us."""
        self._calls.pop(self._caller.pid, None)
        self._arguments = arguments

    def add(self, wait: Wait) -> None:
        """Defer the current call."""
        self._calls[self._caller.pid] = _Deferred(self._caller.defer(), self._arguments, wait)

    def is_waiting(self, tid: int) -> bool:
        """Tell whether this thread still waits for our answer. Forget its call if it was killed meanwhile."""
        if tid in self._calls and not self._caller.is_waiting(self._calls[tid].call):
            del self._calls[tid]
        return tid in self._calls

    def interrupted_wait(self) -> Wait | None:
        """Give the wait that the current restart_syscall resumes, or None if that wait was the kernel's own."""
        interrupted = self._interrupted.pop(self._caller.pid, None)
        # A restart keeps the registers of the first call.
        if interrupted is None or interrupted.arguments != self._arguments:
            return None
        return interrupted.wait

    @property
    def next_deadline(self) -> int:
        return min((deferred.wait.deadline for deferred in self._calls.values()), default=NEVER)

    def time_out_one(self, tasks: Mapping[int, Task], now: int) -> bool:
        """End the first wait whose deadline has come. Return whether there was one."""
        due = [task for task in self._by_rank(tasks) if self._calls[task.tid].wait.deadline <= now]
        if not due:
            return False
        first = min(due, key=lambda task: self._calls[task.tid].wait.deadline)
        self._answer(first.tid, self._calls[first.tid].wait.on_timeout)
        return True

    def end_one_early(self, tasks: Mapping[int, Task]) -> bool:
        """End the first wait that is ready, or that a signal interrupts. Return whether there was one."""
        for task in self._by_rank(tasks):
            deferred = self._calls[task.tid]
            self._caller.turn_to(deferred.call)
            ending = _early_ending(task, deferred.wait)
            if ending is None:
                continue
            if ending is deferred.wait.on_signal:
                self._interrupted[task.tid] = deferred
            self._answer(task.tid, ending)
            return True
        return False

    def _by_rank(self, tasks: Mapping[int, Task]) -> Iterator[Task]:
        """Yield the threads that wait, and forget the calls of those that have ended."""
        for tid in list(self._calls):
            if tid not in tasks or tasks[tid].has_ended:
                del self._calls[tid]
        yield from sorted((tasks[tid] for tid in self._calls), key=lambda task: task.rank or 0)

    def _answer(self, tid: int, ending: Handler) -> None:
        self._caller.turn_to(self._calls.pop(tid).call)
        self._caller.respond(ending, ())


def _leave_to_kernel() -> None:
    return None


def _early_ending(task: Task, wait: Wait) -> Handler | None:
    """Give the handler that ends this wait before its deadline, or None if it goes on."""
    # A signal, a stop or a debugger wakes a thread that waits for us. It then goes on waiting, in this state.
    woken = task.state == UNINTERRUPTIBLE
    pending, blocked = task.signals() if woken or wait.needs_signals else Signals()
    if wait.is_ready(pending):
        return wait.on_ready
    deliverable = pending & ~(blocked if wait.mask is None else wait.mask)
    if deliverable & blocked:  # only the kernel can put the call's own mask in force
        return _leave_to_kernel
    held_back_by_mask = pending & ~blocked and not deliverable
    if woken and not held_back_by_mask:
        return wait.on_signal
    return None
