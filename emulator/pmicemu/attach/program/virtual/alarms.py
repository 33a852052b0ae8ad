"""The command's own timers, on the board's clock. A timerfd is a file that has such a timer."""

import os
import struct
from collections.abc import Callable

from pmicemu.attach.program.caller import Caller
from pmicemu.attach.program.open_files import OpenFile
from pmicemu.attach.program.seccomp import require
from pmicemu.attach.program.virtual.clocks import ABSOLUTE, PAIR, pack_time, read_time
from pmicemu.attach.program.virtual.timeline import Timeline
from pmicemu.core.clock import Timer

_TICKS = struct.Struct("Q")


class Alarm:
    """Calls `notify` once or at intervals. `notify` returns False if the owner has gone, which stops the timer."""

    def __init__(self, timeline: Timeline, notify: Callable[[], bool], origin: int = 0) -> None:
        self._timeline = timeline
        self._notify = notify
        self._origin = origin
        self._timer = Timer(timeline.clock, self._expire)
        self._due = self._interval = 0

    @property
    def left(self) -> int:
        """The nanoseconds until it expires, or 0 if it is stopped."""
        return self._due - self._timeline.clock.now if self._timer.running else 0

    def start(self, delay: int | None, interval: int = 0) -> None:
        """Start the timer, or stop it if `delay` is None."""
        with self._timeline.clock.hold:
            self._interval = interval
            if delay is None:
                self._timer.cancel()
                self._timeline.timers.discard(self._timer)
            else:
                self._due = self._timeline.clock.now + delay
                self._timer.start(delay)
                self._timeline.timers.add(self._timer)

    def get(self, out: int, unit: int = 1) -> int:
        """Write its interval and the time left, as a struct itimerspec or itimerval."""
        self._timeline.caller.write(out, pack_time(self._interval, unit) + pack_time(self.left, unit))
        return 0

    def set(self, flags: int, new: int, old: int, unit: int = 1) -> int:
        """Set it from the struct itimerspec or itimerval at `new`, and write the earlier setting at `old`."""
        interval = value = 0
        if new:
            interval = read_time(self._timeline.caller, new, unit)
            value = read_time(self._timeline.caller, new + PAIR.size, unit)
        if old:
            self.get(old, unit)
        delay = max(0, value - self._origin - self._timeline.clock.now) if flags & ABSOLUTE else value
        self.start(delay if value else None, interval)
        return 0

    def _expire(self) -> None:
        owner_lives = self._notify()
        if owner_lives and self._interval:
            self.start(self._interval, self._interval)
        else:
            self.start(None, self._interval)


class TimerFile(OpenFile):
    """A timerfd. Its first tick is an event, which wakes a reader, and we count those that come before the read."""

    event_size = _TICKS.size

    def __init__(self, timeline: Timeline, origin: int, flags: int) -> None:
        super().__init__()
        self.flags = os.O_RDWR | flags
        self.alarm = Alarm(timeline, self._tick, origin)
        self._missed = 0

    def read_events(self, caller: Caller, fd: int, address: int, length: int) -> int | None:
        require(length >= _TICKS.size)
        if not self.take(caller, fd, _TICKS.size):
            return None
        caller.write(address, _TICKS.pack(1 + self._missed))
        return _TICKS.size

    def forget_ticks(self, caller: Caller, fd: int) -> None:
        """Drop the ticks that have not been read, as Linux does when the timer is set again."""
        self.take(caller, fd, _TICKS.size)

    def _tick(self) -> bool:
        if self.abandoned:
            return False
        if self.unread:
            self._missed += 1
        else:
            self._missed = 0
            self.post(_TICKS.pack(1))
        return True
