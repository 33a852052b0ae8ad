"""Reads from /proc what each thread of a command waits for."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pmicemu.attach.link.calls import WaitsFor
from pmicemu.attach.program import abi
from pmicemu.attach.program.seccomp import TIMEOUT_MILLISECONDS, TIMEOUT_POINTER

_SLEEPING = "sleeping"
_INPUT = "waiting for input"
_CHILD = "waiting for a child process"
_WAITS: dict[str, tuple[WaitsFor, str]] = {
    **dict.fromkeys(("nanosleep", "clock_nanosleep", "restart_syscall"), ("time", _SLEEPING)),
    **dict.fromkeys(("read", "readv", "poll", "ppoll", "select", "pselect6"), ("event", _INPUT)),
    **dict.fromkeys(("epoll_wait", "epoll_pwait", "epoll_pwait2"), ("event", _INPUT)),
    **dict.fromkeys(("pause", "rt_sigsuspend", "rt_sigtimedwait"), ("event", "waiting for a signal")),
    **dict.fromkeys(("wait4", "waitid", "vfork"), ("event", _CHILD)),
    **dict.fromkeys(("clock_gettime", "gettimeofday", "time"), ("nothing", "reading the clock in a loop")),
    **dict.fromkeys(("write", "writev"), ("nothing", "writing")),
    "futex": ("event", "waiting for another thread"),
    "ioctl": ("nothing", "in a call to a device"),
    "sched_yield": ("nothing", "running without a wait"),
}
_LOCKED_WITH_WAITERS = 2  # the value on which glibc waits for a mutex
_FUTEX_COMMAND, _FUTEX_WAIT = 0x7F, 0


class ThreadState(NamedTuple):
    """One thread at one moment. `waits_for` and `for_ever` mean what they do in `link.calls.Task`."""

    name: str
    waits_for: WaitsFor
    doing: str
    """In words, such as "sleeping"."""
    for_ever: bool = False

    @property
    def waits_for_input(self) -> bool:
        return self.doing == _INPUT


def read_threads(processes: Iterable[int], main_suspect: int) -> list[ThreadState]:
    """Read each thread of these processes. Those that say most about a hang come first.

    That is a thread that runs, and then the thread `main_suspect`. One that only waits for its child comes last.
    """
    states: dict[int, ThreadState] = {}
    for pid in processes:
        with suppress(OSError):
            for tid in sorted(int(folder.name) for folder in Path(f"/proc/{pid}/task").iterdir()):
                if state := _read_thread(Path(f"/proc/{pid}/task/{tid}")):
                    states[tid] = state

    def interest(tid: int) -> tuple[bool, ...]:
        return states[tid].doing == _CHILD, states[tid].waits_for != "nothing", tid != main_suspect

    return [states[tid] for tid in sorted(states, key=interest)]


def _read_thread(folder: Path) -> ThreadState | None:
    """Read one thread, or give None if it has ended."""
    try:
        start, _, rest = (folder / "stat").read_text(errors="replace").rpartition(") ")
    except OSError:
        return None
    name, state = start.partition("(")[2], rest[:1]
    if state in "ZX":
        return None
    if state in "Tt":
        return ThreadState(name, "event", "stopped by a signal or a debugger")
    try:
        number, *registers = (folder / "syscall").read_text().split()
    except OSError:
        return ThreadState(name, "event", "waiting")
    if number in ("running", "-1"):
        return ThreadState(name, "nothing", "running without a wait")
    calls = {number: call for call, number in abi.native().calls.items()}
    return _in_call(name, calls.get(int(number), ""), [int(register, 16) for register in registers])


def _in_call(name: str, call: str, arguments: list[int]) -> ThreadState:
    if call not in _WAITS:
        return ThreadState(name, "event", "waiting in a system call")
    waits_for, doing = _WAITS[call]
    if call in TIMEOUT_POINTER:
        for_ever = arguments[TIMEOUT_POINTER[call]] == 0
    elif call in TIMEOUT_MILLISECONDS:
        for_ever = abi.c_int(arguments[TIMEOUT_MILLISECONDS[call]]) < 0
    else:
        for_ever = waits_for == "event"
    if call == "futex" and (arguments[1] & _FUTEX_COMMAND, arguments[2]) == (_FUTEX_WAIT, _LOCKED_WITH_WAITERS):
        return ThreadState(name, "mutex", "waiting for a mutex", for_ever)
    watches_nothing = (call in ("select", "pselect6") and not arguments[0]) or (call == "poll" and not arguments[1])
    if watches_nothing:
        return ThreadState(name, "time", _SLEEPING, for_ever)
    return ThreadState(name, waits_for, doing, for_ever)
