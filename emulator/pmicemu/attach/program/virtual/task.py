"""One thread, as /proc shows it. See proc_pid_stat(5) and proc_pid_status(5)."""

import os
import re
from typing import NamedTuple

LONGEST_WORK = 2.0
"""The seconds of processor time that a thread may use without sleeping, before the clock moves without it."""
_LONGEST_WORK_AFTER_A_SPIN = 0.02
_SIGNALS = re.compile(rb"\nSigPnd:\t(\w+)\nShdPnd:\t(\w+)\nSigBlk:\t(\w+)")
# Each of these files changes whenever the thread has run. The first is ten times as quick, but some kernels lack it.
_RUN_COUNTERS = "schedstat" if os.path.exists("/proc/self/schedstat") else "status"
# Fields of the stat file, counted from the state.
_CHILD_FAULTS, _USER_TIME, _SYSTEM_TIME, _THREADS = 8, 11, 12, 17

RUNNING, SLEEPING, UNINTERRUPTIBLE, STOPPED, TRACED, ZOMBIE, GONE = b"R", b"S", b"D", b"T", b"t", b"Z", b""


class Signals(NamedTuple):
    """Sets of signals, with signal N as bit N - 1."""

    pending: int = 0
    blocked: int = 0


class Task:
    """A thread. `state`, and what is derived from the stat file, are as of the last `refresh`."""

    def __init__(self, tid: int, keep_open: bool = False) -> None:
        self.tid = tid
        self.folder = f"/proc/{tid}/task/{tid}/"
        self._keep_open = keep_open
        self._open: dict[str, int] = {}
        self.process = self.number("Tgid")
        self.state = RUNNING
        self.blocked_on_output = False
        """It waits for whoever reads our output. That does not count as idle."""
        self.rank: int | None = None
        """Of two threads that are due at the same time, the lower rank goes first. `order` sets it."""
        self.lineage: tuple[int, ...] = ()
        """(2, 1) is the first thread started by the second thread that the main thread started."""
        self.threads_started = 0
        self._stat: list[bytes] = []
        self._counters = b""
        self._counters_when_asleep: bytes | None = None
        self._work_began: float | None = None
        self._has_spun = False

    def read(self, name: str) -> bytes:
        """Read one of its files in /proc. The result is empty if the thread has gone, or we may not read the file."""
        try:
            if name not in self._open:
                self._open[name] = os.open(self.folder + name, os.O_RDONLY)
            return os.pread(self._open[name], 16384, 0)
        except (FileNotFoundError, ProcessLookupError, PermissionError):
            return b""
        finally:
            if not self._keep_open:
                self.close()

    def close(self) -> None:
        """Close the files that `read` has kept open."""
        while self._open:
            os.close(self._open.popitem()[1])

    def number(self, field: str) -> int:
        """Read a number from its status file, or give 0 if there is none."""
        match = re.search(rb"\n%b:\t(\d+)" % field.encode(), self.read("status"))
        return int(match[1]) if match else 0

    def children(self) -> list[int]:
        """Read the ids of its child processes, oldest first."""
        return [int(pid) for pid in self.read("children").split()]

    def signals(self) -> Signals:
        """Read which signals are pending for it or its process, and which it blocks."""
        match = _SIGNALS.search(self.read("status"))
        if match is None:
            return Signals()
        own, shared, blocked = (int(field, 16) for field in match.groups())
        return Signals(own | shared, blocked)

    def refresh(self) -> None:
        """Read its stat file again."""
        before = self.state
        self._stat = self.read("stat").rpartition(b") ")[2].split(None, _THREADS + 1)
        self.state = self._stat[0] if self._stat else GONE
        if self.state != before:
            self._counters_when_asleep = None
            self.blocked_on_output = False

    @property
    def has_ended(self) -> bool:
        return self.state in (ZOMBIE, GONE)

    @property
    def is_only_thread(self) -> bool:
        return bool(self._stat) and self._stat[_THREADS] == b"1"

    @property
    def processor_time(self) -> float:
        """The seconds for which it has run."""
        if not self._stat:
            return 0
        ticks = int(self._stat[_USER_TIME]) + int(self._stat[_SYSTEM_TIME])
        return ticks / os.sysconf("SC_CLK_TCK")

    def has_run(self) -> bool:
        """Refresh, and tell whether it has run since `mark_asleep`."""
        self.refresh()
        self._counters = self.read(_RUN_COUNTERS)
        return self._counters != self._counters_when_asleep

    def mark_asleep(self) -> None:
        """Remember that it was asleep when `has_run` last read its counters."""
        self._counters_when_asleep = self._counters
        self.restart_work_time()

    def single_thread_token(self) -> bytes | None:
        """Give a token if it is asleep, with no other thread and no child. It changes once it has had a child."""
        self.refresh()
        self.restart_work_time()
        if self.state != SLEEPING or not self.is_only_thread or self.read("children"):
            return None
        return self._stat[_CHILD_FAULTS]

    def restart_work_time(self) -> None:
        """Let `is_spinning` count from zero again."""
        self._work_began = None

    def is_spinning(self) -> bool:
        """Tell whether it has run for so long without sleeping that it may be in a loop, waiting for another thread."""
        if self._work_began is None:
            self._work_began = self.processor_time
        allowed = _LONGEST_WORK_AFTER_A_SPIN if self._has_spun else LONGEST_WORK
        spinning = self.processor_time - self._work_began > allowed
        self._has_spun |= spinning
        return spinning
