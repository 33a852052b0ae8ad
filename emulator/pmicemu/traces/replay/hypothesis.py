"""A hypothesis: what a capture does not show, as a list of changes to the board. Also the mismatches that test it."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from pmicemu.core.chip.image import Image
from pmicemu.core.chip.part import Part
from pmicemu.core.clock import NEVER, QUIET

LEAD_IN = 2 * QUIET
"""A replay begins this long before its capture, so that a chip can be brought to the state that it was found in."""


class Change(NamedTuple):
    time: int
    chip: str
    kind: Literal["held", "env", "pin", "request", "param", "corner", "fault", "load", "recovery"]
    """A "request" is a write of 1 to a field, a "load" is too much current, and a "recovery" is a fault's end."""
    name: str
    """For a load, the names of one or more environment values, with spaces between."""
    value: float | str | None = None
    register: int = 0
    bits: int = 0
    """A change of the kind "held" says that these bits of `register` had `value`."""
    guessed: bool = False
    """It fits the capture, which does not show it outright."""

    @property
    def key(self) -> tuple[object, ...]:
        """What it does, whenever that is."""
        return self.chip, self.kind, self.name, self.value

    @property
    def is_inferred(self) -> bool:
        """A read shows it outright."""
        return self.kind in ("held", "env", "pin") and not self.guessed


def holding(image: Image, part: Part, held: Change) -> Image:
    """Give the image of a chip that wakes with these bits, as far as an image has them."""
    registers, revision = part.REGISTERS, part.revision_field()
    is_revision = revision is not None and held.name == revision.name
    byte, values = int(held.value or 0), bytearray(256)
    for field in registers.non_volatile:
        field.insert(values, image.defaults[field.name])
    values[held.register] = values[held.register] & ~held.bits | byte & held.bits
    defaults = {field.name: field.extract(values) for field in registers.non_volatile}
    return image._replace(defaults=defaults, revision=byte if is_revision else image.revision)


class Signal(NamedTuple):
    """Something that can be observed of a chip."""

    chip: str
    kind: Literal["read", "ack", "pin"]
    subject: int | str
    """A register's address; the number of a written byte, or 0 for the address; or a pin's name."""


class Symptom(NamedTuple):
    """What two mismatches have in common if they are of one kind."""

    signal: Signal
    bits: int
    real: int


class Mismatch(NamedTuple):
    """Something that a real chip did, and that the model does in no corner."""

    time: int
    step: int
    signal: Signal
    real: int
    model: int
    bits: int
    registers: bytes = b""
    """For a read: all that the chip held, as far as is known."""
    since: int = NEVER
    """For a read: when the register was last read."""

    @property
    def symptom(self) -> Symptom:
        return Symptom(self.signal, self.bits, self.real & self.bits)


class Hypothesis(NamedTuple):
    changes: tuple[Change, ...] = ()
    """In time order."""
    explained: frozenset[tuple[int, Signal]] = frozenset()
    """The reads, by time, from which nothing more may be inferred: the changes have to account for them now."""

    def plus(self, changes: Iterable[Change]) -> "Hypothesis":
        return self._replace(changes=tuple(sorted((*self.changes, *changes), key=lambda change: change.time)))

    def only(self, changes: Iterable[Change]) -> "Hypothesis":
        return self._replace(changes=tuple(changes))

    def after(self, time: int) -> "Hypothesis":
        changes = tuple(change for change in self.changes if change.time > time)
        return Hypothesis(changes, frozenset(read for read in self.explained if read[0] >= time))
