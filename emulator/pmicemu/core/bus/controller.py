"""The I²C bus: carries whole transfers to targets, charges their wire time, and reports each one."""

import errno
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pmicemu.core.bus.messages import MAX_BLOCK, Message, Read, Write
from pmicemu.core.bus.target import Target
from pmicemu.core.clock import Clock
from pmicemu.core.events import EventStream, Segment, Transfer
from pmicemu.words.errors import BusStuck, Nack, UsageError

FAST_MODE = 400_000
SLOWEST, FASTEST = 1_000, 5_000_000
BYTES = tuple(bytes([byte]) for byte in range(256))

_Fields = tuple[Any, ...]
"""A Write or a Read, or a bare tuple of its fields, which is much cheaper to make."""
_make = tuple.__new__  # a named tuple, at a third of the cost of its constructor


class Bus:
    def __init__(self, clock: Clock, events: EventStream, scl: float = FAST_MODE) -> None:
        self.clock = clock
        self.events = events
        self.targets: dict[int, Target] = {}
        self.on_too_fast: Callable[[int], None] = lambda address: None
        self.explain_absence: Callable[[int], str] = lambda address: ""
        self.held_by: set[str] = set()
        """The chips that hold the bus low. While one does, no transfer reaches any chip."""
        self.under_way: Iterable[_Fields] | None = None
        """From a START to its STOP: the messages that the host has asked for."""
        self._watchers = events.listeners[Transfer]
        self.scl = scl

    @property
    def scl(self) -> float:
        """The clock rate in hertz."""
        return self._scl

    @scl.setter
    def scl(self, hertz: float) -> None:
        if not SLOWEST <= hertz <= FASTEST:
            raise UsageError(f"the bus clock is 1 kHz to 5 MHz, not {hertz:g} Hz")
        self._scl = hertz
        self.too_fast = hertz > FAST_MODE
        self.bit_time = round(1e9 / hertz)
        self._byte_time = 9 * self.bit_time
        self._address_time = 10 * self.bit_time  # with its START

    @property
    def busy(self) -> bool:
        return self.under_way is not None

    @property
    def request(self) -> list[Message]:
        """The transfer under way, if there is one."""
        return [Read(*fields) if len(fields) == 3 else Write(*fields) for fields in self.under_way or ()]

    @contextmanager
    def kept_busy(self) -> Iterator[None]:
        """Count as busy meanwhile, with no transfer of our own."""
        self.under_way = ()
        try:
            yield
        finally:
            self.under_way = None

    def carry(self, messages: Sequence[_Fields]) -> list[bytes]:
        """One whole transfer, already checked. Returns the data of each Read.

        A written byte takes effect as it ends, and one that is read as it begins. `Clock.advance` and
        `with clock.hold` are spelt out, since this is the path of nearly every host.
        """
        clock, byte_time = self.clock, self._byte_time
        replies: list[bytes] = []
        addressed: list[Target] = []
        hold = clock.hold
        hold.acquire()
        log: list[Segment] | None = [] if self._watchers else None
        began = now = clock.now
        self.under_way = messages
        try:
            for message in messages:
                address, reading = message[0], len(message) == 3
                data, acked = b"", False
                registers: tuple[int | None, ...] = ()
                clock.now = now = now + self._address_time
                if clock.due <= now:
                    clock.run_overdue()
                try:
                    if self.held_by:
                        raise BusStuck
                    if address not in self.targets:
                        raise Nack(address, 0, self.explain_absence(address))
                    target = self.targets[address]  # only now, since a bus fault may just have begun
                    if target not in addressed:
                        addressed.append(target)
                    if self.too_fast:
                        self.on_too_fast(address)
                    if not (acked := target.start(address, reading)):
                        raise BusStuck if self.held_by else Nack(address)
                    if reading:
                        _, left, counted = message
                        while left or counted:
                            if log is not None:
                                registers += (target.next_register,)
                            data += BYTES[target.read()]
                            clock.now = now = now + byte_time
                            if clock.due <= now:
                                clock.run_overdue()
                            left -= 1
                            if counted:
                                left, counted = left + _block_length(data[0]), False
                        replies.append(data)
                        continue
                    for byte in message[1]:
                        clock.now = now = now + byte_time
                        if clock.due <= now:
                            clock.run_overdue()
                        if log is not None:
                            registers += (target.next_register,)
                        data += BYTES[byte]
                        if not (acked := target.write(byte)):
                            raise Nack(address, len(data))
                finally:
                    if log is not None:
                        log.append(_make(Segment, (address, reading, data, acked, registers)))
            return replies
        finally:
            try:
                clock.now = now = now + self.bit_time
                if clock.due <= now:
                    clock.run_overdue()
                for target in addressed:
                    target.stop()
                self.under_way = None
                if log:
                    self.events.emit(_make(Transfer, (now, began, tuple(log))))
            finally:
                self.under_way = None
                hold.release()


def _block_length(count: int) -> int:
    if not 1 <= count <= MAX_BLOCK:
        raise OSError(errno.EPROTO, f"an SMBus block has 1 to {MAX_BLOCK} bytes, not {count}")
    return count
