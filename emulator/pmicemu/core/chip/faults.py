"""Faults that a user injects: what they are, and when they start and end."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple, Protocol

from pmicemu.core.bus.messages import MAX_LENGTH
from pmicemu.words import names, units
from pmicemu.words.errors import UsageError, quoted


class Fault(NamedTuple):
    name: str
    doc: str
    values: Sequence[str] | range = ()
    """What NAME=VALUE can say, if this fault takes a value."""
    default: str | int | None = None
    lasts: float | None = None
    """Seconds, for a fault that ends by itself unless told otherwise."""
    sweep_mode: str | None = None
    """For a fault that ends by itself: the mode in which a sweep starts it."""

    @property
    def swept(self) -> str:
        """How a sweep injects it, in the words of `pmicemu fault`."""
        return f"{self.name} on mode {self.sweep_mode}" if self.sweep_mode else self.name

    def check(self, value: str | int | None) -> str | int | None:
        if value is None:
            return self.default
        if not self.values:
            raise UsageError(f"{self.name} takes no value, so not {quoted(value)}")
        if not isinstance(self.values, range):
            return names.pick(value, self.values, f"value of {self.name}")
        number = units.integer(value.removesuffix("%")) if isinstance(value, str) else value
        if not isinstance(number, int) or number not in self.values:
            raise UsageError(f"{self.name} takes {self.values[0]} to {self.values[-1]}, not {quoted(value)}")
        return number


NACK_ADDRESS = Fault("NACK_ADDRESS", "The chip does not acknowledge its address.")
NACK_BYTE = Fault(
    "NACK_BYTE", "The chip refuses the nth byte of each write; the pointer is byte 1.", range(1, MAX_LENGTH + 1), 2
)
CORRUPT_READ = Fault("CORRUPT_READ", "One bit of each byte read is flipped; the seed picks which.")
FLAKY_BUS = Fault("FLAKY_BUS", "This percentage of transfers get no ACK; the seed picks which.", range(101), 10)
BUS_STUCK = Fault("BUS_STUCK", "The chip holds the bus low, so transfers to every address time out.")
BUS_FAULTS = (NACK_ADDRESS, NACK_BYTE, CORRUPT_READ, FLAKY_BUS, BUS_STUCK)
BROWN_OUT = Fault("BROWN_OUT", "The supply drops out, and the chip starts again from reset.", lasts=1e-3)


class Chance(Protocol):
    """Decides what the bus faults leave to chance. A replay decides it as its capture did."""

    def refuses(self, percent: int) -> bool:
        """Whether FLAKY_BUS refuses this transfer."""

    def bit_to_flip(self, byte: int) -> int:
        """The bit of this byte, 0 to 7, that CORRUPT_READ flips."""


class SeededChance:
    def __init__(self, random: Random) -> None:
        self._random = random

    def refuses(self, percent: int) -> bool:
        return self._random.randrange(100) < percent

    def bit_to_flip(self, byte: int) -> int:
        return self._random.randrange(8)


class Injection(NamedTuple):
    """A fault with its timing, as `Chip.inject` takes it."""

    name: str
    value: str | int | None = None
    at: float | None = None
    after: float | None = None
    on_transfer: int | None = None
    on_write: str | None = None
    on_mode: str | None = None
    duration: float | None = None
    once: bool = False
