"""An I²C controller written from the bus's timing table, as SLVSB04A 7.6 gives it, with no code from the target.

Times are nanoseconds. Each is a (least, most) pair, and is drawn anew every time that it is used.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from pmicemu.attach.virtual_ftdi.net import Net
from pmicemu.attach.virtual_ftdi.simulation import Process, Simulation
from pmicemu.core.bus.messages import Message, Read

Span = tuple[int, int]
Result = list[bytes] | tuple[int, int]
"""The data of each Read, or the address and the number of the byte that got no ACK, or TIMED_OUT."""
TIMED_OUT = (-1, -1)


class Table(NamedTuple):
    low: int
    high: int
    start_setup: int
    start_hold: int
    stop_setup: int
    bus_free: int
    data_setup: int
    longest_rise: int


STANDARD_MODE = Table(4700, 4000, 4700, 4000, 4000, 4700, 250, 1000)
FAST_MODE = Table(1300, 600, 600, 600, 600, 1300, 100, 300)


class Waveform(NamedTuple):
    table: Table
    low: Span
    high: Span
    data_hold: Span
    start_setup: Span
    start_hold: Span
    stop_setup: Span
    bus_free: Span
    pauses: float = 0
    """The chance that any low phase, idle time or high phase within a byte grows by milliseconds."""
    stretchable: bool = True
    time_out: int | None = None
    """The longest stretch that it waits for. After that it lets go of both lines, with no STOP."""
    after_stretch: int = 0
    """How much longer the pulse after a stretch is, as when software polls SCL."""


class _TimedOut(Exception):
    pass


def table_for(rate: float) -> Table:
    return STANDARD_MODE if rate <= 100e3 else FAST_MODE


def minimum(rate: float) -> Waveform:
    """Every time at the least that the table allows, with no hold time."""
    table = table_for(rate)
    times = (table.low, table.high, 0, table.start_setup, table.start_hold, table.stop_setup, table.bus_free)
    low, high, data_hold, start_setup, start_hold, stop_setup, bus_free = ((time, time) for time in times)
    return Waveform(table, low, high, data_hold, start_setup, start_hold, stop_setup, bus_free)


def even(rate: float) -> Waveform:
    """What a hardware controller does: everything takes half a period."""
    half = (round(0.5e9 / rate), round(0.5e9 / rate))
    return Waveform(table_for(rate), half, half, (half[0] // 4, half[0] // 4), half, half, half, half)


def slack(rate: float, rise: int = 0) -> Waveform:
    """Uneven, with long pauses. Within half a period of SCL's rise, it falls again or SDA shows a START or STOP."""
    table, period = table_for(rate), round(1e9 / rate)
    top = period // 2
    return Waveform(
        table,
        low=(table.low, 2 * period),
        high=(table.high, top),
        data_hold=(0, table.low - table.data_setup - table.longest_rise),
        start_setup=(table.start_setup, top),
        start_hold=(table.start_hold, 2 * period),
        stop_setup=(table.stop_setup, top - rise),
        bus_free=(table.bus_free, 2 * period),
        pauses=0.02,
    )


class Controller:
    def __init__(self, simulation: Simulation, scl: Net, sda: Net, waveform: Waveform, seed: int = 0) -> None:
        self.waveform = waveform
        self.stretches: list[int] = []
        """Each time that SCL stayed low after this controller had released it."""
        self.violations: list[str] = []
        """What others did against the specification."""
        self._simulation = simulation
        self._scl = scl
        self._sda = sda
        self._random = Random(seed)
        self._sda_moved = self._scl_fell = -(1 << 60)
        sda.watchers.append(self._note_sda)
        scl.watchers.append(self._note_scl)

    def transfer(self, messages: Sequence[Message]) -> Process[Result]:
        try:
            result = yield from self._messages(messages)
            yield from self.stop()
        except _TimedOut:
            self.let_go()
            yield from self._scl.until(1)  # no START can be made on a held clock
            yield self._draw(self.waveform.bus_free)
            return TIMED_OUT
        return result

    def start(self, repeated: bool = False) -> Process[None]:
        if repeated:
            yield from self._rise(1)
            yield self._draw(self.waveform.start_setup)
        self._sda.open_drain(self, 0)
        yield self._draw(self.waveform.start_hold)
        self._scl.open_drain(self, 0)

    def stop(self) -> Process[None]:
        yield from self._rise(0)
        yield self._draw(self.waveform.stop_setup)
        self._sda.open_drain(self, 1)
        yield self._rise_time(self._sda) + self._draw(self.waveform.bus_free) + self._pause(30, weight=10)

    def write(self, byte: int) -> Process[bool]:
        """Returns the ACK."""
        for shift in range(7, -1, -1):
            if (yield from self.bit(byte >> shift & 1, may_pause=shift < 7)) != byte >> shift & 1:
                self.violations.append("SDA was pulled low during the controller's own bit")
        return not (yield from self.bit(1))

    def read(self, ack: bool) -> Process[int]:
        byte = 0
        for _ in range(8):
            byte = byte << 1 | (yield from self.bit(1))
        yield from self.bit(int(not ack))
        return byte

    def bit(self, level: int, may_pause: bool = True) -> Process[int]:
        yield from self._rise(level)
        rose, seen = self._simulation.now, self._sda.level
        yield self._draw(self.waveform.high) + (self._pause(3) if may_pause else 0)
        if self._sda_moved > rose:
            self.violations.append("SDA moved while SCL was high")
        if self._scl_fell > rose:
            self.violations.append("SCL was pulled low before its time")
        self._scl.open_drain(self, 0)
        return seen

    def let_go(self) -> None:
        """What a reset of the host does."""
        self._sda.open_drain(self, 1)
        self._scl.open_drain(self, 1)

    def _messages(self, messages: Sequence[Message]) -> Process[Result]:
        replies = []
        for index, message in enumerate(messages):
            yield from self.start(repeated=index > 0)
            reading = isinstance(message, Read)
            data = b"" if isinstance(message, Read) else message.data
            for position, byte in enumerate([message.address << 1 | reading, *data]):
                if not (yield from self.write(byte)):
                    return message.address, position
            if isinstance(message, Read):
                reply = bytearray()
                for left in range(message.length, 0, -1):
                    reply.append((yield from self.read(ack=left > 1)))
                replies.append(bytes(reply))
        return replies

    def _rise(self, level: int) -> Process[None]:
        """The low phase, with SDA set to `level`, up to the moment that SCL is high."""
        hold = self._draw(self.waveform.data_hold)
        if hold:
            yield hold
        self._sda.open_drain(self, level)
        yield self._draw(self.waveform.low) - hold + self._pause(20)
        self._scl.open_drain(self, 1)
        due = self._simulation.now + self._scl.rise
        if self.waveform.time_out is not None and self.waveform.stretchable:
            yield from self._scl.until_or(1, self._simulation.now + self.waveform.time_out)
            if not self._scl.level:
                raise _TimedOut
        elif self.waveform.stretchable:
            yield from self._scl.until(1)
        else:
            yield self._scl.rise
        if self._simulation.now > due:
            self.stretches.append(self._simulation.now - due)
        if self._simulation.now - self._sda_moved < self.waveform.table.data_setup:
            self.violations.append("SDA was not set up before SCL rose")
        if self.waveform.after_stretch and self._simulation.now > due:
            yield self.waveform.after_stretch

    @staticmethod
    def _rise_time(net: Net) -> int:
        return 0 if net.level else net.rise

    def _draw(self, span: Span) -> int:
        # The ends of a range are where a target breaks, so they come up often.
        return self._random.choice((*span, self._random.randint(*span)))

    def _pause(self, milliseconds: int, weight: int = 1) -> int:
        paused = self._random.random() < self.waveform.pauses * weight
        return round(milliseconds * 1e6 * self._random.random() ** 4) if paused else 0

    def _note_sda(self, level: int) -> None:
        self._sda_moved = self._simulation.now

    def _note_scl(self, level: int) -> None:
        if not level:
            self._scl_fell = self._simulation.now
