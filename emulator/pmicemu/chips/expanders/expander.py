"""What the expanders share: two ports of eight pins, a pointer with rules of its own, and a RESET pin if any."""

from abc import ABC, abstractmethod
from typing import ClassVar

from pmicemu.chips.expanders.pointer import SteppedPointer
from pmicemu.chips.expanders.registers import Ports
from pmicemu.core import findings
from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.nets import STRONG, WEAK, Drive
from pmicemu.core.chip.pins import Pin, Pins
from pmicemu.core.findings import Rule

IN_RESET = Rule("access-in-reset", "warning", "The chip was addressed while {subject}; release RESET first.")
RESET = Pin("RESET", "in", 1, "Low holds every register at its default")


def port_pins(ports: Ports) -> list[Pin]:
    return [
        Pin(name, "io", 0, f"Bit {bit} of port {port}", push_pull=True)
        for port, names in ports.items()
        for bit, name in enumerate(names)
    ]


class Port:
    """Eight pins as a byte."""

    def __init__(self, suffix: str, names: list[str], pins: Pins) -> None:
        self.suffix = suffix
        self._ends = [pins.ends[name] for name in names]
        self.reference: int | None = None
        """The levels that a change is measured from; None until the chip has first looked."""
        self.latched = 0
        """The inputs whose change is kept until it is read."""

    @property
    def levels(self) -> int:
        return sum(end.net.level << bit for bit, end in enumerate(self._ends))

    def drive(self, driven: int, levels: int, pulled: int, pulled_up: int = 0xFF) -> None:
        for bit, end in enumerate(self._ends):
            if driven >> bit & 1:
                end.set(STRONG[levels >> bit & 1])
            else:
                end.set(WEAK[pulled_up >> bit & 1] if pulled >> bit & 1 else Drive.NONE)

    def changed(self) -> int:
        if self.reference is None:
            self.reference = self.levels
        return self.levels ^ self.reference

    def check_read(self) -> None:
        """A read does not say which bit the host wants, so only a wire that is losing a signal is worth a finding."""
        for end in self._ends:
            if end.net.name and end.net.was_let_go:
                end.net.check_read()


class Expander(Chip, ABC):
    ADDRESS = 0x20
    PORTS: ClassVar[Ports]

    @classmethod
    def all_rules(cls) -> dict[Rule, str]:
        """Any value may go in any register that exists, so most rules for registers do not apply."""
        rules = [findings.BUS_TOO_FAST, findings.MISSING_READ, findings.MISSING_WRITE, findings.POINTER_ONLY]
        return dict.fromkeys(rules + ([IN_RESET, findings.PROBE_UNANSWERED] if RESET in cls.PINS else []), "")

    def build(self) -> None:
        self.ports = [Port(suffix, names, self.pins) for suffix, names in self.PORTS.items()]
        self._target = SteppedPointer(self.registers, self.locate, self.step)
        self.targets = {self.address: self._target}

    def locate(self, pointer: int) -> int:
        return pointer

    @abstractmethod
    def step(self, pointer: int) -> int: ...

    @abstractmethod
    def drive(self, port: Port) -> None:
        """Set the pins from the registers."""

    @abstractmethod
    def sample(self, port: Port) -> bool:
        """Set the registers from the pins. Says whether the port interrupts."""

    @abstractmethod
    def signal(self, interrupts: list[bool]) -> None:
        """Show each port's interrupt on the pins."""

    def update(self) -> None:
        self.registers.answering = RESET not in self.PINS or bool(self.pins[RESET.name])
        if not self.registers.answering:
            self.reset_registers()
            self._target.pointer = 0
            for port in self.ports:
                port.reference, port.latched = None, 0
        for port in self.ports:
            self.drive(port)
        self.signal([self.sample(port) for port in self.ports])

    def refused(self) -> None:
        self.report_refusal(IN_RESET, "RESET was low")
