"""What a fault asks of the host before the rails start again (SLVSB04A 8.3.7; SLVSA76G 10.1.8 and 10.1.9)."""

from collections.abc import Sequence, Set

from pmicemu.chips.epaper import rules
from pmicemu.chips.epaper.interrupts import Interrupts
from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.blocks import Deglitch

_PG = 0x0F
_LOOKS_ALLOWED = 2  # a host may read PG to log a fault, without waiting for anything


class Lockout:
    """Refuses a start under a fault, and notices a host that then keeps a power pin high and expects the rails back."""

    def __init__(
        self, chip: Chip, interrupts: Interrupts, faults: Sequence[str], pins: Sequence[str], needs_read: bool
    ) -> None:
        self._chip = chip
        self._interrupts = interrupts
        self._locking = faults
        self._pins = pins
        self._needs_read = needs_read
        self.deglitched: dict[str, Deglitch] = {}
        """The pins that the logic sees only through a filter."""
        self._running = False
        self._held: list[str] = []
        self._faults: list[str] = []
        self._looks = 0
        chip.registers.on_read(chip.REGISTERS.by_address[_PG].name, self._looked)
        for pin in pins:
            chip.pins.on_repeat(pin, self._asked_again)

    def may_start(self, could_read: bool) -> bool:
        """If not, the host is told why. It is blamed for an unread flag only if it could have read it."""
        interrupts = self._interrupts
        latched = interrupts.latched(self._locking) if self._needs_read else []
        blocking = latched or interrupts.lasting(self._locking)
        if not blocking:
            self.forget()
            return True
        if could_read and (unread := interrupts.unread(latched)):
            self._chip.report(rules.FAULT_UNREAD, unread[0])
        else:
            self._chip.report(rules.FAULT_PRESENT, blocking[0])
        self._stopped_by(blocking)
        return False

    def faults_began(self, faults: Set[str]) -> None:
        # A pin can be tied high while the host has the rails off by register. Then a fault stops nothing.
        if (self._running or self._held) and (locking := sorted(faults & set(self._locking))):
            self._stopped_by(locking)

    def forget(self) -> None:
        self._held = []

    def update(self, running: bool) -> None:
        """`running` says that the rails are up or on their way up."""
        self._running = running
        if self._held and not all(self._level(pin) for pin in self._held):
            self.forget()

    def finish(self) -> None:
        if self._held and not self._interrupts.lasting(self._faults):
            self._chip.report(rules.NO_NEW_EDGE, f"{self._held[0]} has stayed high since {self._faults[0]}")

    def _level(self, pin: str) -> int:
        return self.deglitched[pin].level if pin in self.deglitched else self._chip.pins[pin]

    def _stopped_by(self, faults: Sequence[str]) -> None:
        self._held = [pin for pin in self._pins if self._level(pin)]
        self._faults, self._looks = list(faults), 0

    @property
    def _host_knows(self) -> bool:
        return bool(self._held) and not (self._needs_read and self._interrupts.unread(self._faults))

    def _asked_again(self) -> None:
        if self._host_knows:
            self.finish()

    def _looked(self) -> None:
        if not self._held:  # the usual case, in a driver's tightest loop
            return
        if self._host_knows and self._chip.registers.aimed and not self._chip.registers.read_in_order:
            self._looks += 1
            if self._looks == _LOOKS_ALLOWED + 1:
                self.finish()
