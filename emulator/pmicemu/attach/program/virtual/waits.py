"""Sleeps, timed waits for a futex or a signal, and the wait for a turn at the board."""

import errno
import struct

from pmicemu.attach.program.abi import c_int
from pmicemu.attach.program.caller import Handler, failing
from pmicemu.attach.program.open_files import OpenFiles
from pmicemu.attach.program.seccomp import failure, require
from pmicemu.attach.program.virtual.alarms import TimerFile
from pmicemu.attach.program.virtual.clocks import ABSOLUTE, MONOTONIC, ORIGINS, REALTIME, read_time, write_remainder
from pmicemu.attach.program.virtual.deferred import RESUME_WAIT, Wait
from pmicemu.attach.program.virtual.timeline import Timeline

_FUTEX_COMMAND, _FUTEX_WAIT, _FUTEX_REALTIME = 0x7F, 0, 0x100
_WORD = struct.Struct("i")


class WaitCalls:
    """Answers these calls on the board's clock."""

    def __init__(self, timeline: Timeline, files: OpenFiles) -> None:
        self._timeline = timeline
        self._caller = timeline.caller
        self._clock = timeline.clock
        self._files = files

    def handlers(self) -> dict[str, Handler]:
        return {
            "clock_nanosleep": self._sleep,
            "nanosleep": lambda *rest: self._sleep(MONOTONIC, 0, *rest),
            "sched_yield": self._yield,
            "futex": self._futex,
            "rt_sigtimedwait": self._wait_for_signal,
            "restart_syscall": self._resume,
        }

    def in_turn(self, operation: Handler) -> Handler:
        """Make a call on the board wait until everything else is idle, so that racing threads have a fixed order."""
        timeline = self._timeline

        def handler(fd: int, *rest: int) -> int | None:
            def operate() -> int | None:
                timeline.note_progress()
                return operation(fd, *rest)

            file = self._files.find(self._caller, c_int(fd))
            if file is None:
                return None
            cost = 0 if isinstance(file, TimerFile) else timeline.call_time
            end = timeline.busy_loops.count_query(self._caller.pid, deferred=True, least_cost=cost)
            return timeline.answer_at(end, operate)

        return handler

    def _sleep(self, which: int, flags: int, address: int, remainder: int, *_: int) -> int | None:
        if c_int(which) not in ORIGINS:
            return None
        asked = read_time(self._caller, address)
        deadline = asked - ORIGINS[c_int(which)] if flags & ABSOLUTE else self._clock.now + asked

        def on_signal() -> int:
            if not flags & ABSOLUTE:
                write_remainder(self._caller, remainder, deadline - self._clock.now)
            raise failure(RESUME_WAIT)

        return self._timeline.answer_at(deadline, lambda: 0, on_signal)

    def _yield(self, *_: int) -> None:
        self._timeline.defer(Wait(self._clock.now, on_signal=None))

    def _futex(self, address: int, operation: int, expected: int, timeout: int, *_: int) -> None:
        """Wait until the word changes. We see no FUTEX_WAKE, but a lock changes the word before it wakes anyone."""
        asked = read_time(self._caller, timeout)
        if operation & _FUTEX_COMMAND == _FUTEX_WAIT:
            deadline = self._clock.now + asked
        else:
            deadline = asked - ORIGINS[REALTIME if operation & _FUTEX_REALTIME else MONOTONIC]

        def has_changed(pending: int) -> bool:
            try:
                return self._caller.unpack(_WORD, address) != (c_int(expected),)
            except OSError:
                return True

        require(not has_changed(0), errno.EAGAIN)
        self._timeline.defer(
            Wait(
                deadline,
                on_timeout=failing(errno.ETIMEDOUT),
                is_ready=has_changed,
                on_ready=lambda: 0,
                on_signal=failing(RESUME_WAIT),
            )
        )

    def _wait_for_signal(self, signals: int, info: int, timeout: int, *_: int) -> None:
        """Wait until a wanted signal is pending. The kernel can then make the call without waiting."""
        wanted = int.from_bytes(self._caller.read(signals, 8), "little")
        self._timeline.defer(
            Wait(
                self._clock.now + read_time(self._caller, timeout),
                on_timeout=failing(errno.EAGAIN),
                is_ready=lambda pending: bool(pending & wanted),
                needs_signals=True,
            )
        )

    def _resume(self, *_: int) -> None:
        """Go on with a wait that a signal interrupted, when no handler has run."""
        if wait := self._timeline.deferred.interrupted_wait():
            self._timeline.defer(wait)
