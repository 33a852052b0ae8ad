"""Passes the signals that ask us to stop on to firmware, on any system."""

import signal
import subprocess
import sys
import time
from contextlib import suppress
from typing import Any, Self

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGBREAK")
_STOPPING = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]


class CaughtSignals:
    """`launch.Signals` describes what is public."""

    mask: frozenset[int] = frozenset()

    def __init__(self) -> None:
        self._caught = 0
        self._process: subprocess.Popen[Any] | None = None

    def __enter__(self) -> Self:
        wanted = [number for number in _STOPPING if signal.getsignal(number) != signal.SIG_IGN]
        self._handlers = {number: signal.signal(number, self._catch) for number in wanted}
        return self

    def __exit__(self, *error: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def wait(self, process: subprocess.Popen[Any], second_signal_kills: bool = False) -> tuple[int, int]:
        """Nobody talks to firmware with Ctrl-C, so a second signal always kills it."""
        self._process = process
        if self._caught:
            process.kill()
        return process.wait(), self._caught

    def signalled(self, within: float) -> int:
        time.sleep(within)
        return self._caught

    def _catch(self, number: int, frame: object) -> None:
        is_second, self._caught = bool(self._caught), number
        if self._process is None:
            return
        if is_second or sys.platform == "win32":
            self._process.kill()
        else:
            self._process.send_signal(number)


def die_of(number: int) -> None:
    """End as the command did, so that a shell sees the same. On Windows, exit as a POSIX shell would report it."""
    if sys.platform == "win32":
        sys.exit(128 + number)
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(OSError):  # SIGKILL has no handler to reset
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [number])
    signal.raise_signal(number)
