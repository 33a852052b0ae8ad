"""The command's clocks: each is the board's, from an origin of its own."""

import os
import struct
import time
from contextlib import suppress
from pathlib import Path

from pmicemu.attach.program.abi import c_int
from pmicemu.attach.program.caller import Caller, Handler
from pmicemu.attach.program.seccomp import require
from pmicemu.attach.program.virtual.timeline import Timeline

SECOND, MILLISECOND, MICROSECOND = 10**9, 10**6, 10**3
REALTIME, MONOTONIC = 0, 1
ABSOLUTE = 1
"""The flag on a sleep or a timer."""
PAIR = struct.Struct("qq")
"""A timespec or a timeval."""

_HOUR = 3600 * SECOND
# Round origins make a program's sums come out alike each time. The date is never behind, or `make` would complain.
_UPTIME = 1000 * SECOND
_DATE = (time.time_ns() // _HOUR + 1) * _HOUR
ORIGINS = dict.fromkeys((REALTIME, 5, 8, 11), _DATE) | dict.fromkeys((MONOTONIC, 4, 6, 7, 9), _UPTIME)
"""By the numbers in linux/time.h. The rest count a processor's time, and stay the kernel's."""


def read_time(caller: Caller, address: int, unit: int = 1) -> int:
    """Read a timespec as nanoseconds. For a timeval, `unit` is MICROSECOND."""
    seconds, fraction = caller.unpack(PAIR, address)
    require(seconds >= 0 and 0 <= fraction * unit < SECOND)
    return int(seconds * SECOND + fraction * unit)


def pack_time(span: int, unit: int = 1) -> bytes:
    """Make a timespec from nanoseconds. For a timeval, `unit` is MICROSECOND."""
    seconds, rest = divmod(min(max(0, span), (1 << 63) - 1), SECOND)
    return PAIR.pack(seconds, rest // unit)


def write_remainder(caller: Caller, address: int, span: int, unit: int = 1) -> None:
    """Tell the program how much of its time-out is left, if it asked."""
    if address:
        with suppress(OSError):  # as the kernel does, for a time-out in read-only memory
            caller.write(address, pack_time(span, unit))


class ClockCalls:
    """Answers the calls that read a clock."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._caller = timeline.caller
        self._clock = timeline.clock

    def handlers(self) -> dict[str, Handler]:
        reads: dict[str, Handler] = {
            "clock_gettime": self._clock_gettime,
            "gettimeofday": self._gettimeofday,
            "time": self._time,
            "times": self._times,
        }
        return {name: self._as_query(read) for name, read in reads.items()}

    def _as_query(self, read: Handler) -> Handler:
        """Make a read of the clock take time, once a thread does it in a busy loop."""

        def handler(*arguments: int) -> int | None:
            end = self._timeline.busy_loops.count_query(self._caller.pid)
            if end == self._clock.now:
                return read(*arguments)
            return self._timeline.answer_at(end, lambda: read(*arguments))

        return handler

    def _clock_gettime(self, which: int, out: int, *_: int) -> int | None:
        if c_int(which) not in ORIGINS:
            return None
        self._caller.write(out, pack_time(ORIGINS[c_int(which)] + self._clock.now))
        return 0

    def _gettimeofday(self, out: int, zone: int, *_: int) -> int:
        if out:
            self._caller.write(out, pack_time(_DATE + self._clock.now, MICROSECOND))
        if zone:
            self._caller.write(zone, bytes(8))
        return 0

    def _time(self, out: int, *_: int) -> int:
        seconds = (_DATE + self._clock.now) // SECOND
        if out:
            self._caller.write(out, struct.pack("q", seconds))
        return seconds

    def _times(self, out: int, *_: int) -> int:
        if out:
            used = Path(f"/proc/{self._caller.pid}/stat").read_bytes().rpartition(b")")[2].split()[11:15]
            self._caller.write(out, struct.pack("4q", *map(int, used)))
        return (_UPTIME + self._clock.now) * os.sysconf("SC_CLK_TCK") // SECOND
