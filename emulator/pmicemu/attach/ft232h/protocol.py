"""The I²C target's state machine: takes pulses of SCL, drives the board's bus, and says what to send next."""

from contextlib import ExitStack
from enum import Enum, auto

from pmicemu.attach.ft232h import trouble
from pmicemu.attach.ft232h.burst import Pulse, Shape
from pmicemu.attach.ft232h.habits import Habits
from pmicemu.attach.ft232h.line_watch import Report
from pmicemu.attach.ft232h.trouble import CannotFollow
from pmicemu.core.bus.controller import Bus
from pmicemu.core.bus.transaction import Transaction

_ACK = 0
_A_BYTE, _MANY = 8, 64  # pulses


class Phase(Enum):
    LOST = auto()
    """Waiting for a START or STOP to count bits from."""
    ADDRESS = auto()
    WRITE = auto()
    READ = auto()
    """The next pulse to listen to is the host's ACK."""
    FOREIGN = auto()
    """Following bytes that are not for the board."""
    ENDED = auto()
    """After a NACK, which only a START or STOP can follow."""


class Protocol:
    def __init__(self, bus: Bus, report: Report) -> None:
        self.phase = Phase.LOST
        self.to_send: list[int] = []
        """Levels for SDA in the coming pulses. The caller takes them away."""
        self.habits = Habits()
        self._bus = bus
        self._report = report
        self._open = ExitStack()
        self._transaction: Transaction | None = None
        self._byte = self._bits = 0
        self._began_long = False
        self._pulse = Pulse(Shape.BIT, 0)
        self._lingered = False
        """Whether SDA was still high just after the last pulse."""

    @property
    def between_transfers(self) -> bool:
        return self.phase is Phase.ADDRESS and not self._bits and self._transaction is None

    @property
    def to_listen(self) -> int:
        """How many pulses after `to_send` can pass before the board may have to answer, whatever they hold."""
        if self.phase is Phase.READ:
            return 1
        if self.phase is Phase.ENDED or self._bits == 8:
            return 9  # the first of them cannot be part of a byte
        return 8 - self._bits

    def stop(self) -> None:
        """The bus is free, and the next pulse is the first of an address."""
        self.drop()
        self._begin(Phase.ADDRESS)

    def drop(self) -> None:
        self._begin(Phase.LOST)
        self.to_send.clear()
        self._transaction = None
        self._open.close()

    def note_loss(self) -> None:
        """A few stray pulses, as from a host that is powering up, are not held against it."""
        if self.phase is not Phase.ADDRESS:
            self.habits.last_was_whole = False

    def hear(self, pulse: Pulse) -> None:
        """Raises CannotFollow."""
        self._pulse = pulse
        self.habits.note(pulse)
        if pulse.shape is Shape.MISSED:
            raise CannotFollow(trouble.TOO_FAST)
        if pulse.shape in (Shape.START, Shape.STOP):
            self._condition(pulse.shape)
        elif self.phase is Phase.ENDED:
            self._after_nack(pulse)
        elif self._bits == 8 and self._has_gone_at_the_first_hold(pulse):
            raise CannotFollow(trouble.IGNORES_STRETCHING)
        elif self.phase is Phase.READ or self._bits == 8:
            self._acknowledged(pulse.bit == _ACK)
        elif self.phase is not Phase.LOST:
            self._take_bit(pulse)

    def fell(self, sda: int) -> None:
        """SDA in the first sample after the last pulse. It settles whether a long 1 ended in a START."""
        if self.phase is Phase.ADDRESS and self._bits > 1 and self._byte & 3 == 0b10:
            self.habits.note_hold(self._lingered)
        self._lingered = bool(sda)
        if self._pulse == (Shape.LONG, 1) and self.habits.holds_data:
            if self.phase is Phase.LOST and not sda:
                self.stop()
            elif self._began_long and self._bits == 1:
                self._began_long = False
                if not sda:
                    self._begin(Phase.ADDRESS)

    def _has_gone_at_the_first_hold(self, pulse: Pulse) -> bool:
        """SCL is held before each ACK. If the first long pulse of all is there, the host did not wait."""
        habits = self.habits
        if habits.nearly_slow:
            return False
        return pulse.shape is Shape.LONG and habits.last_was_whole is None and habits.short_pulses >= _A_BYTE

    def _condition(self, shape: Shape) -> None:
        if self._bits or self.phase is Phase.READ:
            self._cut_short()
        elif shape is Shape.STOP and self.phase not in (Phase.LOST, Phase.ADDRESS):
            self.habits.last_was_whole = True
        if shape is Shape.STOP:
            self.drop()
        self._begin(Phase.ADDRESS)

    def _cut_short(self) -> None:
        if self.habits.suspect and self.phase is not Phase.ADDRESS:
            raise CannotFollow(trouble.OUT_OF_STEP)
        self.note_loss()
        self._report(trouble.CUT_SHORT)

    def _after_nack(self, pulse: Pulse) -> None:
        # A long pulse is a slow STOP or START, or the idle bus after a STOP that came while SCL was held.
        if pulse.shape is Shape.LONG:
            self._condition(Shape.STOP)
        else:
            self._cut_short()
            self.drop()

    def _acknowledged(self, acked: bool) -> None:
        if not acked:
            self._begin(Phase.ENDED)
        elif self.phase is Phase.READ:
            self._send_byte()
        else:
            self.habits.shared = True
            self._begin(Phase.FOREIGN)

    def _take_bit(self, pulse: Pulse) -> None:
        if not self._bits and pulse.shape is Shape.LONG and self.phase is not Phase.ADDRESS:
            self._began_long = True
        self._byte = self._byte << 1 | pulse.bit
        self._bits += 1
        if self._bits < 8:
            return
        if self._began_long:
            self._guess()
        elif self.phase is not Phase.FOREIGN:
            self._answer()

    def _guess(self) -> None:
        """The first of these eight pulses was a slow bit, START or STOP."""
        ours, spells_an_address = self.phase is Phase.WRITE, self._byte & 0x7F in self._bus.targets
        if not (ours and self.habits.allow_a_guess(_A_BYTE if spells_an_address else _MANY)):
            self.drop()
            self._report(trouble.UNSURE)
            return
        self._report(trouble.TOO_SLOW)
        if spells_an_address:
            # Seven bits that spell one of the board's addresses are far more likely to follow a START than a bit.
            if self._byte < 0x80:
                self._transaction = None
                self._open.close()
            self.phase, self._byte, self._bits, self._began_long = Phase.ADDRESS, self._byte & 0x7F, 7, False
        else:
            self._answer()

    def _answer(self) -> None:
        reading = self.phase is Phase.ADDRESS and bool(self._byte & 1)
        if self.phase is Phase.ADDRESS:
            acked = self._opened().start(self._byte >> 1, reading)
        else:
            acked = self._opened().write(self._byte)
        if not acked:
            self.phase = Phase.FOREIGN  # a real chip on the same bus may answer instead
            return
        self.to_send.append(_ACK)
        self._begin(Phase.READ if reading else Phase.WRITE)
        if reading:
            self._send_byte()

    def _send_byte(self) -> None:
        byte = self._opened().read()
        self.to_send += [byte >> shift & 1 for shift in range(7, -1, -1)]

    def _opened(self) -> Transaction:
        if self._transaction is None:
            self._transaction = self._open.enter_context(Transaction(self._bus, timed=False))
        return self._transaction

    def _begin(self, phase: Phase) -> None:
        self.phase = phase
        self._byte = self._bits = 0
        self._began_long = False
