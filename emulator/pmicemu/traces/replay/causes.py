"""Lists the possible causes of a mismatch, going by what the models declare."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.faults import CORRUPT_READ, FLAKY_BUS, NACK_ADDRESS, NACK_BYTE, Fault
from pmicemu.core.chip.part import MISSING_REGISTER
from pmicemu.core.chip.settings import CORNERS
from pmicemu.core.registers.fields import Access
from pmicemu.core.registers.regmap import Field
from pmicemu.traces.replay.hypothesis import LEAD_IN, Change, Hypothesis, Mismatch
from pmicemu.traces.replay.inferences import sensed
from pmicemu.traces.replay.shadow import ShadowBoard, is_input
from pmicemu.words.errors import UsageError

_PULSE = 1_000_000  # ns: longer than any pin's deglitch time
_OVERLOAD = 0.5  # amperes: more than any rail gives
_A_STEP = 6  # of a sensor's, to set off a chip that watches for change


class Cause(NamedTuple):
    changes: tuple[Change, ...]
    """With times from the onset."""
    before: tuple[Change, ...] = ()
    """What has to be so already, with times on the board's clock."""
    latest: int | None = None
    """The last onset that makes sense."""
    replaces: tuple[Change, ...] = ()

    def at(self, onset: int) -> tuple[Change, ...]:
        return *self.before, *(change._replace(time=onset + change.time) for change in self.changes)

    def added_to(self, hypothesis: Hypothesis, onset: int) -> Hypothesis:
        return hypothesis.only(change for change in hypothesis.changes if change not in self.replaces).plus(
            self.at(onset)
        )

    @property
    def main(self) -> Change:
        return (self.changes or self.before)[0]

    @property
    def blamed(self) -> Change | None:
        """What makes it a difference from the model, if anything does."""
        return next((c for c in (*self.before, *self.changes) if c.kind in ("fault", "load", "param", "corner")), None)


def suspects(shadow: ShadowBoard, mismatch: Mismatch) -> list[Chip]:
    """The chip that differed, and those that its wires lead to."""
    own = shadow.chips[mismatch.signal.chip]
    wires = set(own.pins.wires.values())
    return [own, *(chip for chip in shadow.board if chip is not own and wires & set(chip.pins.wires.values()))]


def differing_fields(chip: Chip, mismatch: Mismatch) -> list[Field]:
    _, kind, address = mismatch.signal
    if kind != "read":
        return []
    fields = [*chip.REGISTERS.joined, *(field for register in chip.REGISTERS for field in register.fields)]
    return [f for f in fields if any(piece.address == address and piece.mask & mismatch.bits for piece in f.pieces)]


def guesses(
    shadow: ShadowBoard, mismatch: Mismatch, start: int, injected: Collection[tuple[str, str]]
) -> Iterator[Cause]:
    """Yield the causes that the capture cannot show, and that are no difference. `start` is that of the window."""
    for chip in suspects(shadow, mismatch):
        yield from (Cause((Change(0, chip.name, "recovery", f),)) for f in chip.faults if (chip.name, f) in injected)
        yield from _environment_changes(chip, mismatch)
        yield from pin_moves(shadow, chip, mismatch, start)
        yield from _earlier_writes(shadow, chip, mismatch, start)


def pin_moves(shadow: ShadowBoard, chip: Chip, mismatch: Mismatch, start: int) -> Iterator[Cause]:
    """Yield what the host may have done on pins that were not probed, or before the capture began."""

    def move(pins: list[str], level: int, time: int = 0) -> tuple[Change, ...]:
        return tuple(Change(time, chip.name, "pin", pin, level, guessed=True) for pin in pins)

    own = chip.name == mismatch.signal.chip
    free = {end.spec.name: end for end in shadow.free_pins(chip.name) if own or end.spec.direction == "in"}
    groups: dict[tuple[str, int], list[str]] = {}  # numbered pins often move as one
    for name, end in free.items():
        groups.setdefault((name.rstrip("0123456789"), end.net.level), []).append(name)
    together = [pins for pins in groups.values() if len(pins) > 1 and not chip.pins.is_expander]
    for pins in [*together, *([name] for name in free)]:
        level = free[pins[0]].net.level
        yield Cause(move(pins, 1 - level))
        if level:
            yield Cause(move(pins, 0) + move(pins, 1, _PULSE))
    if start >= 0 or chip.pins.is_expander:
        return
    for probe, end in zip(shadow.probes, shadow.probed, strict=True):
        if probe.chip == chip.name and is_input(end):
            yield Cause(move([probe.pin], probe.level), move([probe.pin], 1 - probe.level, -LEAD_IN), latest=-1)
    for field in (field for register in chip.REGISTERS for field in register.fields):
        if field.kind.access & (Access.SELF_CLEARING | Access.REQUEST):
            yield Cause((Change(0, chip.name, "request", field.path, guessed=True),), latest=-1)


def _earlier_writes(shadow: ShadowBoard, chip: Chip, mismatch: Mismatch, start: int) -> Iterator[Cause]:
    """Yield the writes before the capture that would explain a pin, by its own bit in a register."""
    name, _, subject = mismatch.signal
    pins = {subject, *(field.name for field in differing_fields(chip, mismatch))} & chip.pins.keys()
    for register in chip.REGISTERS if name == chip.name and name not in shadow.was_reset else ():
        bits = sum(field.pieces[0].mask for field in register.fields if field.name in pins) & register.stored
        if bits and (name, register.address) not in shadow.written | shadow.seen:
            byte = chip.registers.values[register.address] ^ bits
            yield Cause((), (Change(start, name, "held", register.name, byte, register.address, bits, guessed=True),))


def _environment_changes(chip: Chip, mismatch: Mismatch) -> Iterator[Cause]:
    values: list[tuple[str, object]] = []
    for field in differing_fields(chip, mismatch) if chip.name == mismatch.signal.chip else ():
        # The chip may have measured something into a register that the host can also write.
        if field.writable and field.kind.unit and (meaning := field.meaning(field.extract(mismatch.registers))):
            values += [(setting.name, meaning) for setting in chip.ENV if setting.unit == field.kind.unit]
    for field in (field for register in chip.REGISTERS for field in register.fields):
        if name := sensed(chip, field):
            scale = [meaning for meaning in field.kind.meanings if isinstance(meaning, int | float)]
            now = chip.env[name]
            values += [(name, value) for value in (now + _A_STEP, now - _A_STEP, max(scale), min(scale))]
    for name, value in values:
        with suppress(UsageError):
            yield Cause((Change(0, chip.name, "env", name, chip.env.specs[name].check(str(value)), guessed=True),))


def faults(shadow: ShadowBoard, mismatch: Mismatch) -> Iterator[Cause]:
    for chip in suspects(shadow, mismatch):
        for fault in chip.FAULTS:
            values = [fault.default] if isinstance(fault.values, range) or not fault.values else fault.values
            if fault.name not in chip.faults:
                yield from (Cause((Change(0, chip.name, "fault", fault.name, value),)) for value in values)


def overloads(shadow: ShadowBoard, mismatch: Mismatch) -> Iterator[Cause]:
    """Yield too much load on each of several rails whose bits differ. One such rail has a fault of its own."""
    chip = shadow.chips[mismatch.signal.chip]
    rails = [field.name.partition("_")[0] for field in differing_fields(chip, mismatch)]
    loads = [setting.name for setting in chip.ENV if setting.unit == "A" and setting.name.partition("_")[0] in rails]
    if len(loads) > 1:
        yield Cause((Change(0, chip.name, "load", " ".join(loads), _OVERLOAD),))


def bus_faults(shadow: ShadowBoard, mismatch: Mismatch, start: int, recurs: bool) -> Iterator[Cause]:
    """Yield the bus faults that could cause the mismatch.

    `recurs` says whether more mismatches follow. One wrong bit at the very end is no sign of a noisy bus.
    """
    name, kind, nth = mismatch.signal
    likely: list[tuple[Fault, int | str | None, int | None]] = []
    if kind == "ack" and not mismatch.real:
        likely = [(NACK_BYTE, nth, None)] if nth else [(NACK_ADDRESS, None, None), (FLAKY_BUS, None, None)]
    elif kind == "read" and (mismatch.real ^ mismatch.model).bit_count() == 1:
        likely = [(CORRUPT_READ, None, None if recurs else start)]
    for fault, value, latest in likely:
        if fault.name not in shadow.chips[name].faults:
            yield Cause((Change(0, name, "fault", fault.name, value),), latest=latest)


def faults_with_pin_moves(
    shadow: ShadowBoard, mismatch: Mismatch, start: int, faults: Iterable[Cause]
) -> Iterator[Cause]:
    """Yield each flagged fault together with a pin's unseen move, since the flag can be the first sign of both."""
    chip = shadow.chips[mismatch.signal.chip]
    flags = {field.name for field in differing_fields(chip, mismatch)}
    for fault in (fault for fault in faults if fault.main.name in flags):
        for cause in pin_moves(shadow, chip, mismatch, start):
            yield cause._replace(before=(*cause.before, *fault.at(start)))


def settings(shadow: ShadowBoard, mismatch: Mismatch, start: int, corners: bool) -> Iterator[Cause]:
    """Yield the corners, and the parameters that are choices. Times are fitted instead."""
    for corner in CORNERS if corners else ():
        yield Cause((), tuple(Change(start, chip.name, "corner", corner) for chip in shadow.board))
    for chip in suspects(shadow, mismatch):
        for name, setting in chip.params.specs.items():
            values = range(len(setting.choices)) or ([mismatch.real] if setting is MISSING_REGISTER else [])
            for value in (value for value in values if value != chip.params[name]):
                yield Cause((), (Change(start, chip.name, "param", name, value),))
