"""Timed waits for descriptors: poll, select, epoll and message queues. We poll our own copies of the descriptors."""

import errno
import os
import re
import select
import struct
from collections.abc import Callable, Sequence
from pathlib import Path

from pmicemu.attach.program.abi import c_int
from pmicemu.attach.program.caller import Handler, failing, restart
from pmicemu.attach.program.seccomp import failure, require
from pmicemu.attach.program.virtual.clocks import (
    MICROSECOND,
    MILLISECOND,
    ORIGINS,
    REALTIME,
    read_time,
    write_remainder,
)
from pmicemu.attach.program.virtual.deferred import REPEAT_CALL, RESUME_WAIT, Wait
from pmicemu.attach.program.virtual.timeline import Timeline

_POLLFD = struct.Struct("iHH")
_ADDRESS = struct.Struct("Q")
_MOST_DESCRIPTORS = 8192  # as many as one read of the program's memory can hold
# The events that put a descriptor in each of select's three sets, from Linux's fs/select.c.
_SET_EVENTS = (select.POLLIN | select.POLLHUP | select.POLLERR, select.POLLOUT | select.POLLERR, select.POLLPRI)


class PollCalls:
    """Answers these calls on the board's clock. After a signal, each ends or goes on as it does in Linux."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._caller = timeline.caller
        self._clock = timeline.clock

    def handlers(self) -> dict[str, Handler]:
        return {
            "poll": self._poll,
            "ppoll": self._ppoll,
            "select": self._select,
            "pselect6": self._pselect,
            "epoll_wait": lambda fd, _, __, timeout, *___: self._epoll(fd, c_int(timeout) * MILLISECOND, 0),
            "epoll_pwait": lambda fd, _, __, timeout, mask, ___: self._epoll(fd, c_int(timeout) * MILLISECOND, mask),
            "epoll_pwait2": self._epoll_pwait2,
            "mq_timedreceive": lambda fd, *rest: self._message_queue(fd, select.POLLIN, timeout=rest[3]),
            "mq_timedsend": lambda fd, *rest: self._message_queue(fd, select.POLLOUT, timeout=rest[3]),
        }

    def _poll(self, array: int, count: int, timeout: int, *_: int) -> None:
        if 0 <= c_int(count) <= _MOST_DESCRIPTORS:
            is_ready, write_result = self._watch_array(array, c_int(count))
            deadline = self._clock.now + c_int(timeout) * MILLISECOND
            self._defer(Wait(deadline, write_result, is_ready, write_result, failing(RESUME_WAIT)), mask=0)

    def _ppoll(self, array: int, count: int, timeout: int, mask: int, *_: int) -> None:
        if 0 <= c_int(count) <= _MOST_DESCRIPTORS:
            is_ready, write_result = self._watch_array(array, c_int(count))
            self._defer_with_remainder(timeout, 1, is_ready, write_result, mask)

    def _select(self, count: int, readable: int, writable: int, urgent: int, timeout: int, *_: int) -> None:
        is_ready, write_result = self._watch_sets(c_int(count), (readable, writable, urgent))
        self._defer_with_remainder(timeout, MICROSECOND, is_ready, write_result, mask=0)

    def _pselect(self, count: int, readable: int, writable: int, urgent: int, timeout: int, mask_pair: int) -> None:
        is_ready, write_result = self._watch_sets(c_int(count), (readable, writable, urgent))
        mask = self._caller.unpack(_ADDRESS, mask_pair)[0] if mask_pair else 0
        self._defer_with_remainder(timeout, 1, is_ready, write_result, mask)

    def _epoll(self, fd: int, span: int, mask: int) -> None:
        """Wait until the set is ready. The kernel can then make the call without waiting."""
        self._defer(Wait(self._clock.now + span, is_ready=self._watch_one(c_int(fd), select.POLLIN)), mask)

    def _epoll_pwait2(self, fd: int, events: int, count: int, timeout: int, mask: int, *_: int) -> None:
        self._epoll(fd, read_time(self._caller, timeout), mask)

    def _message_queue(self, fd: int, events: int, timeout: int) -> None:
        """Wait until the queue is ready. The kernel can then make the call without waiting."""
        deadline = read_time(self._caller, timeout) - ORIGINS[REALTIME]
        with self._caller.borrow(c_int(fd)) as copy:
            blocking = os.get_blocking(copy)
        if blocking:
            is_ready = self._watch_one(c_int(fd), events)
            self._timeline.defer(Wait(deadline, failing(errno.ETIMEDOUT), is_ready, on_signal=restart))

    def _watch_one(self, fd: int, events: int) -> Callable[[int], bool]:
        return lambda pending: bool(self._events(fd, events, pending))

    def _watch_array(self, array: int, count: int) -> tuple[Callable[[int], bool], Handler]:
        """Give the test for an array of struct pollfd, and the handler that writes what the last test found."""
        entries = list(_POLLFD.iter_unpack(self._caller.read(array, count * _POLLFD.size)))
        found = [0] * count

        def is_ready(pending: int) -> bool:
            for index, (fd, events, _) in enumerate(entries):
                if fd >= 0:
                    found[index] = self._events(fd, events, pending)
            return any(found)

        def write_result() -> int:
            packed = (_POLLFD.pack(fd, events, found[index]) for index, (fd, events, _) in enumerate(entries))
            self._caller.write(array, b"".join(packed))
            return count - found.count(0)

        return is_ready, write_result

    def _watch_sets(self, count: int, addresses: Sequence[int]) -> tuple[Callable[[int], bool], Handler]:
        """Give the test for select's three sets, and the handler that writes what the last test found."""
        require(count >= 0)
        count = min(count, _MOST_DESCRIPTORS)
        size = (count + 63) // 64 * 8
        members: list[tuple[int, int]] = []  # the number of a set, and a descriptor in it
        for which, address in enumerate(addresses):
            if address:
                bits = int.from_bytes(self._caller.read(address, size), "little")
                members += [(which, fd) for fd in range(count) if bits >> fd & 1]
        found: dict[tuple[int, int], int] = {}

        def is_ready(pending: int) -> bool:
            found.clear()
            for which, fd in members:
                events = self._events(fd, _SET_EVENTS[which], pending)
                if events & (_SET_EVENTS[which] | select.POLLNVAL):
                    found[which, fd] = events
            return bool(found)

        def write_result() -> int:
            require(not any(events & select.POLLNVAL for events in found.values()), errno.EBADF)
            results = [0, 0, 0]
            for which, fd in found:
                results[which] |= 1 << fd
            for address, bits in zip(addresses, results, strict=True):
                if address:
                    self._caller.write(address, bits.to_bytes(size, "little"))
            return len(found)

        return is_ready, write_result

    def _defer_with_remainder(
        self, timeout: int, unit: int, is_ready: Callable[[int], bool], write_result: Handler, mask: int
    ) -> None:
        """Defer a call that writes back how much of its time-out is left. So it can simply be repeated."""
        deadline = self._clock.now + read_time(self._caller, timeout, unit)

        def finish() -> int | None:
            write_remainder(self._caller, timeout, deadline - self._clock.now, unit)
            return write_result()

        def on_signal() -> int:
            write_remainder(self._caller, timeout, deadline - self._clock.now, unit)
            raise failure(REPEAT_CALL)

        self._defer(Wait(deadline, finish, is_ready, finish, on_signal), mask)

    def _defer(self, wait: Wait, mask: int) -> None:
        """Defer the call. `mask` is the address of the signals that it blocks meanwhile, or 0."""
        blocked = int.from_bytes(self._caller.read(mask, 8), "little") if mask else None
        self._timeline.defer(wait._replace(mask=blocked, needs_signals=True))

    def _events(self, fd: int, wanted: int, pending: int) -> int:
        """Give the events that one of the program's descriptors has now."""
        try:
            if pending and wanted & select.POLLIN and self._reads_signal(fd, pending):
                return select.POLLIN
            with self._caller.borrow(fd) as copy:
                poll = select.poll()
                poll.register(copy, wanted)
                return sum(events for _, events in poll.poll(0))
        except OSError:
            return select.POLLNVAL

    def _reads_signal(self, fd: int, pending: int) -> bool:
        """Tell whether this is a signalfd for a pending signal, or an epoll set that has such a signalfd.

        A copy cannot tell: it would report our signals, not the program's.
        """
        info = Path(f"/proc/{self._caller.pid}/fdinfo/{fd}").read_text()
        if mask := re.search(r"^sigmask:\s*(\w+)", info, re.MULTILINE):
            return bool(int(mask[1], 16) & pending)
        for member in map(int, re.findall(r"^tfd:\s*(\d+)", info, re.MULTILINE)):
            if self._caller.target(member) == "anon_inode:[signalfd]" and self._reads_signal(member, pending):
                return True
        return False
