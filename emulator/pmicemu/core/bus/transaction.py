"""The bus byte by byte, for a host on a wire."""

from collections.abc import Iterator

from pmicemu.core.bus.controller import Bus
from pmicemu.core.bus.messages import (
    MAX_LENGTH,
    Message,
    Read,
    Write,
)
from pmicemu.core.bus.target import Target
from pmicemu.core.events import Segment, Transfer

_RELEASED = 0xFF  # what a host reads when nobody drives SDA


class Transaction:
    """The bus, byte by byte, from a START to the STOP. Nobody else reaches the board inside the `with`.

    `timed` charges each bit to the board's clock; turn it off where the bytes cross a wire and take their own
    time.
    """

    def __init__(self, bus: Bus, *, timed: bool = True) -> None:
        self._bus = bus
        self._hold = bus.clock.hold
        self._timed = timed
        self._segments: list[_OpenSegment] = []
        self._addressed: list[Target] = []
        self._target: Target | None = None

    def __enter__(self) -> "Transaction":
        self._hold.__enter__()
        self._bus.under_way = self
        self._began = self._bus.clock.now
        return self

    def __exit__(self, *_: object) -> None:
        bus = self._bus
        try:
            self._pass(1)
            for target in self._addressed:
                target.stop()
            bus.under_way = None
            if self._segments and bus.events.listeners[Transfer]:
                segments = tuple(segment.close() for segment in self._segments)
                bus.events.emit(Transfer(bus.clock.now, self._began, segments))
        finally:
            bus.under_way = None
            self._hold.__exit__(None, None, None)

    def __iter__(self) -> Iterator[Message]:
        """The messages so far."""
        return (segment.as_message() for segment in self._segments)

    def start(self, address: int, read: bool) -> bool:
        """A START or repeated START, and the address byte. Returns the ACK."""
        self._pass(10)
        segment = _OpenSegment(address, read)
        self._segments.append(segment)
        del self._segments[:-MAX_LENGTH]  # a host on a wire need never send a STOP
        target = None if self._bus.held_by else self._bus.targets.get(address)
        if target is not None:
            if target not in self._addressed:
                self._addressed.append(target)
            if self._bus.too_fast:
                self._bus.on_too_fast(address)
            segment.acked = target.start(address, read)
        self._target = target if segment.acked else None
        return segment.acked

    def write(self, byte: int) -> bool:
        """Takes effect as the byte ends. Returns the ACK."""
        self._pass(9)
        if self._target is None:
            return False
        segment = self._segments[-1]
        segment.add(byte, self._target.next_register)
        segment.acked = self._target.write(byte)
        if not segment.acked:
            self._target = None
        return segment.acked

    def read(self) -> int:
        """Takes effect as the byte begins, so call it only once the host has asked for that byte."""
        byte = _RELEASED
        if self._target is not None:
            self._pass(0)
            register = self._target.next_register
            byte = self._target.read()
            self._segments[-1].add(byte, register)
        self._pass(9)
        return byte

    def _pass(self, bits: int) -> None:
        if self._timed:
            self._bus.clock.advance(bits * self._bus.bit_time)
        else:
            self._bus.clock.catch_up()


class _OpenSegment:
    __slots__ = ("acked", "address", "data", "read", "registers")

    def __init__(self, address: int, read: bool) -> None:
        self.address = address
        self.read = read
        self.acked = False
        self.data = bytearray()
        self.registers: list[int | None] = []

    def add(self, byte: int, register: int | None) -> None:
        if len(self.data) <= 8 * MAX_LENGTH:
            self.data.append(byte)
            self.registers.append(register)

    def as_message(self) -> Message:
        return Read(self.address, len(self.data)) if self.read else Write(self.address, bytes(self.data))

    def close(self) -> Segment:
        return Segment(self.address, self.read, bytes(self.data), self.acked, tuple(self.registers))
