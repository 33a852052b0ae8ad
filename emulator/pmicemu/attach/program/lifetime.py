"""Standing between a command and its parent: signals go down, the exit status goes up, nothing is left behind."""

import ctypes
import os
import signal
import subprocess
import time
from collections.abc import Iterator, Set
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from pmicemu.attach.program import family
from pmicemu.attach.program.seccomp import prctl

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER, _PR_GET_CHILD_SUBREAPER = 1, 36, 37
_SI_KERNEL = 0x80
_FROM_KEYBOARD = {signal.SIGINT, signal.SIGQUIT}
STOPPING = {*_FROM_KEYBOARD, signal.SIGHUP, signal.SIGTERM, signal.SIGUSR1, signal.SIGUSR2}
_WAITED_FOR = {*STOPPING, signal.SIGCHLD}
_CHILD_POLL = 0.05  # seconds; a thread that began before `holding_signals` may take a SIGCHLD from us
GRACE = 1.0  # seconds from SIGTERM to SIGKILL


@contextmanager
def holding_signals() -> Iterator["HeldSignals"]:
    """Keep signals for `wait`, and adopt orphans. Enter it before any thread starts."""
    with ExitStack() as stack:
        if signal.getsignal(signal.SIGCHLD) == signal.SIG_IGN:  # the exit status would be lost
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            stack.callback(signal.signal, signal.SIGCHLD, signal.SIG_IGN)
        adopted_orphans = ctypes.c_int()
        prctl(_PR_GET_CHILD_SUBREAPER, ctypes.addressof(adopted_orphans))
        prctl(_PR_SET_CHILD_SUBREAPER, 1)
        stack.callback(prctl, _PR_SET_CHILD_SUBREAPER, adopted_orphans.value)
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _WAITED_FOR)
        stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield HeldSignals(mask)


class HeldSignals(NamedTuple):
    mask: Set[int]
    """The signals that were blocked before."""

    def wait(self, process: subprocess.Popen[bytes], second_signal_kills: bool = False) -> tuple[int, int]:
        """Pass our signals on to the command, until it and all that it started have gone.

        Returns its return code, and the last signal or 0. `second_signal_kills` is for a command that nobody talks to.
        An interactive one, such as gdb, takes many a Ctrl-C.
        """
        last = 0
        while process.poll() is None:
            caught = signal.sigtimedwait(_WAITED_FOR, _CHILD_POLL)
            if caught is None:
                continue
            if caught.si_signo == signal.SIGCHLD:
                if process.poll() is None:
                    _reap_orphans(process.pid)
                continue
            terminal_has_told_it = caught.si_signo in _FROM_KEYBOARD and caught.si_code == _SI_KERNEL
            if second_signal_kills and last:
                family.kill(process.pid)
            elif not terminal_has_told_it:
                os.kill(process.pid, caught.si_signo)
            last = caught.si_signo
        _end_orphans()
        return process.returncode, last

    def signalled(self, within: float) -> int:
        """While no command is running: the signal that asks us to stop, or 0."""
        caught = signal.sigtimedwait(STOPPING, within)
        return caught.si_signo if caught else 0


def die_with_parent() -> None:
    prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _reap_orphans(command: int = 0) -> list[int]:
    """Collect the orphans that have ended, and give those that still run."""
    running = []
    for pid in family.supervised_children():
        if pid != command:
            ended, _ = os.waitpid(pid, os.WNOHANG)
            if not ended:
                running.append(pid)
    return running


def _end_orphans() -> None:
    """End what the command has left, since without us its every open would fail. Each passes its children to us."""
    deadline = time.monotonic() + GRACE
    warned = set()
    while family.supervised_children():
        running = _reap_orphans()
        for pid in running:
            if pid not in warned:
                os.kill(pid, signal.SIGTERM)
                warned.add(pid)
            elif time.monotonic() > deadline:
                os.kill(pid, signal.SIGKILL)
        if running:
            signal.sigtimedwait([signal.SIGCHLD], _CHILD_POLL)
