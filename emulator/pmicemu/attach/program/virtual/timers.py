"""Answers the calls on timers: alarm and setitimer, POSIX timers, and timerfd."""

import ctypes
import errno
import os
import signal
import struct
from contextlib import suppress
from itertools import count
from pathlib import Path

from pmicemu.attach.program import abi
from pmicemu.attach.program.abi import c_int
from pmicemu.attach.program.caller import Handler
from pmicemu.attach.program.open_files import OpenFiles
from pmicemu.attach.program.seccomp import LIBC, require
from pmicemu.attach.program.virtual.alarms import Alarm, TimerFile
from pmicemu.attach.program.virtual.clocks import MICROSECOND, ORIGINS, SECOND
from pmicemu.attach.program.virtual.timeline import Timeline

_ITIMER_REAL = 0
_SIGEVENT = struct.Struct("Qiii")
_SIGEV_SIGNAL, _SIGEV_NONE, _SIGEV_THREAD_ID = 0, 1, 4
_SIGINFO = struct.Struct("iii4xiiQ96x")
_SI_TIMER = -2
_FIRST_ID = 1 << 24  # well above those that the kernel gives to timers of processor time
_START_TIME, _START_STACK = 22, 28


class _Process:
    """The timers that belong to a process."""

    def __init__(self, timeline: Timeline, pid: int) -> None:
        self.pid = pid
        self._start_time = _stat(pid, _START_TIME)
        self.alarm = Alarm(timeline, self._send_alarm)
        self.timers: dict[int, Alarm] = {}

    @property
    def lives(self) -> bool:
        # The start time tells it from a later process with the same pid.
        return self._start_time is not None and _stat(self.pid, _START_TIME) == self._start_time

    def _send_alarm(self) -> bool:
        if lives := self.lives:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGALRM)
        return lives

    def send(self, timer: int, number: int, value: int, thread: int) -> bool:
        """Send a POSIX timer's signal to the process, or to one thread. Return whether it still exists."""
        if not self.lives:
            return False
        target = (self.pid, thread) if thread else (self.pid,)
        call = abi.native().calls["rt_tgsigqueueinfo" if thread else "rt_sigqueueinfo"]
        info = _SIGINFO.pack(number, 0, _SI_TIMER, timer, 0, value)
        return bool(LIBC.syscall(*map(ctypes.c_long, (call, *target, number)), info) == 0)


def _stat(pid: int, field: int) -> bytes | None:
    """Read a field of /proc/PID/stat, numbered as in proc_pid_stat(5)."""
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[field - 3]
    return None


class TimerCalls:
    """Answers these calls on the board's clock. Timers of processor time are left to the kernel."""

    def __init__(self, timeline: Timeline, files: OpenFiles) -> None:
        self._timeline = timeline
        self._caller = timeline.caller
        self._files = files
        self._processes: dict[int, _Process] = {}
        self._ids = count(_FIRST_ID)

    def handlers(self) -> dict[str, Handler]:
        def real(act: Handler) -> Handler:
            """Make a handler that calls `act` with the process's ITIMER_REAL."""

            def handler(which: int, *rest: int) -> int | None:
                return act(self._process().alarm, *rest) if c_int(which) == _ITIMER_REAL else None

            return handler

        def posix(act: Handler) -> Handler:
            """Make a handler that calls `act` with the POSIX timer that the call names."""

            def handler(timer: int, *rest: int) -> int | None:
                alarm = self._process().timers.get(c_int(timer))
                return act(alarm, *rest) if alarm else None

            return handler

        return {
            "alarm": self._alarm,
            "setitimer": real(lambda alarm, new, old, *_: alarm.set(0, new, old, MICROSECOND)),
            "getitimer": real(lambda alarm, out, *_: alarm.get(out, MICROSECOND)),
            "timer_create": self._create,
            "timer_settime": posix(lambda alarm, flags, new, old, *_: alarm.set(flags, new, old)),
            "timer_gettime": posix(lambda alarm, out, *_: alarm.get(out)),
            "timer_getoverrun": posix(lambda *_: 0),
            "timer_delete": self._delete,
            "timerfd_create": self._create_file,
            "timerfd_settime": self._set_file,
            "timerfd_gettime": lambda fd, out, *_: file.alarm.get(out) if (file := self._file(fd)) else None,
        }

    def _process(self) -> _Process:
        pid = self._caller.process
        if pid not in self._processes or not self._processes[pid].lives:
            self._processes[pid] = _Process(self._timeline, pid)
        return self._processes[pid]

    def _alarm(self, seconds: int, *_: int) -> int:
        alarm = self._process().alarm
        left = alarm.left
        alarm.start((seconds & 0xFFFFFFFF) * SECOND or None)
        return max((left + SECOND // 2) // SECOND, int(left > 0))

    def _create(self, which: int, event: int, out: int, *_: int) -> int | None:
        if c_int(which) not in ORIGINS:
            return None
        process, id = self._process(), next(self._ids)
        value, number, how, thread = self._caller.unpack(_SIGEVENT, event) if event else (id, signal.SIGALRM, 0, 0)
        require(how == _SIGEV_NONE or (how in (_SIGEV_SIGNAL, _SIGEV_THREAD_ID) and 0 < number <= signal.SIGRTMAX))

        stack = _stat(process.pid, _START_STACK)

        def notify() -> bool:
            if _stat(process.pid, _START_STACK) != stack:  # it has called execve, which ends these timers
                return False
            signal_number = 0 if how == _SIGEV_NONE else number
            return process.send(id, signal_number, value, thread if how == _SIGEV_THREAD_ID else 0)

        self._caller.write(out, struct.pack("i", id))
        process.timers[id] = Alarm(self._timeline, notify, ORIGINS[c_int(which)])
        return 0

    def _delete(self, id: int, *_: int) -> int | None:
        alarm = self._process().timers.pop(c_int(id), None)
        if alarm is None:
            return None
        alarm.start(None)
        return 0

    def _create_file(self, which: int, flags: int, *_: int) -> int | None:
        if c_int(which) not in ORIGINS or c_int(flags) & ~(os.O_NONBLOCK | os.O_CLOEXEC):
            return None
        self._files.reap()
        return self._files.hand_over(self._caller, TimerFile(self._timeline, ORIGINS[c_int(which)], c_int(flags)))

    def _set_file(self, fd: int, flags: int, new: int, old: int, *_: int) -> int | None:
        if (file := self._file(fd)) is None:
            return None
        require(new, errno.EFAULT)
        file.alarm.set(flags, new, old)
        file.forget_ticks(self._caller, c_int(fd))
        return 0

    def _file(self, fd: int) -> TimerFile | None:
        file = self._files.find(self._caller, c_int(fd))
        return file if isinstance(file, TimerFile) else None
