"""Infers from a read what no model could have known, such as the temperature. That is no difference."""

from collections.abc import Iterator
from typing import NamedTuple

from pmicemu.core.chip.base import Chip
from pmicemu.core.clock import NEVER, QUIET
from pmicemu.core.registers.fields import Access
from pmicemu.core.registers.regmap import Field, Register
from pmicemu.files import images
from pmicemu.traces.replay.hypothesis import Change, Signal
from pmicemu.traces.replay.shadow import ShadowBoard


class Inference(NamedTuple):
    time: int
    signal: Signal
    change: Change
    """At the earliest time that it could have come about."""


def sensed(chip: Chip, field: Field) -> str | None:
    """The environment value that a read-only field measures: the first that has its unit."""
    if field.writable or not field.kind.unit:
        return None
    return next((setting.name for setting in chip.ENV if setting.unit == field.kind.unit), None)


def from_read(
    shadow: ShadowBoard, chip: Chip, address: int, byte: int, bits: int, since: int
) -> Iterator[tuple[Change, int]]:
    """Yield the changes that account for some of `bits`, each with those bits. `since` is the read before."""
    key = (chip.name, address)
    untouched = key not in shadow.written and key not in shadow.seen
    register = chip.REGISTERS.by_address.get(address)
    if register is None:
        if untouched and not chip.REGISTERS.registers:  # plain memory
            yield Change(since, chip.name, "held", "contents", byte, address, bits), bits
        return
    free = {end.spec.name: end for end in shadow.free_pins(chip.name)}
    for field, code in register.codes(byte):
        if not (mask := field.pieces[0].mask) & bits:
            continue
        if (setting := sensed(chip, field)) and (meaning := field.meaning(code)) is not None:
            yield Change(since, chip.name, "env", setting, meaning), mask
        elif field.name in free and not mask & register.stored:
            yield Change(since, chip.name, "pin", field.name, 1 - free[field.name].net.level), mask
    if untouched and (held := bits & _unknown_bits(chip, register, chip.name in shadow.was_reset)):
        # A flag that reads 0 may have been set, and then read, just before the capture began.
        was_cleared = held & register.clear_on_read & ~byte
        time = max(since, 0) if was_cleared else since
        yield Change(time, chip.name, "held", register.name, byte, address, held), held


def moves_by_itself(shadow: ShadowBoard, chip: Chip, address: int) -> int:
    """The bits that a chip may have measured again, on a period whose phase the capture does not show."""
    register, clock = chip.REGISTERS.by_address.get(address), shadow.board.clock
    if register is None or chip.name in shadow.was_reset or not clock.now + QUIET < clock.due < NEVER:
        return 0
    return sum(field.pieces[0].mask for field in register.fields if sensed(chip, field))


def revisions(part: str) -> set[int]:
    """Give the part's known revisions, which are those of its shipped images."""
    shipped = (images.read_shipped(name) for name in images.shipped() if name.partition("-")[0] == part)
    return {image.revision for image in shipped if image.revision is not None}


def could_be_a_fault(shadow: ShadowBoard, change: Change) -> bool:
    """Tell whether this is an unknown revision, or a reading at the end of its scale."""
    chip = shadow.chips[change.chip]
    if _is_revision(chip, change.name):
        return change.value not in revisions(chip.part)
    fields = (field for register in chip.REGISTERS for field in register.fields if sensed(chip, field) == change.name)
    scale = [meaning for field in fields for meaning in field.kind.meanings if isinstance(meaning, int | float)]
    return bool(scale) and change.value in (min(scale), max(scale))


def _is_revision(chip: Chip, register: str) -> bool:
    field = chip.revision_field()
    return field is not None and field.name == register


def _unknown_bits(chip: Chip, register: Register, was_reset: bool) -> int:
    if _is_revision(chip, register.name):
        return 0xFF
    pieces = [piece for field in chip.REGISTERS.non_volatile for piece in field.pieces]
    kept = sum(piece.mask for piece in pieces if piece.address == register.address)
    if was_reset:
        return kept
    # A flag may date from before the capture. That of a fault is news all the same.
    faults = {fault.name for fault in chip.FAULTS}
    flags = [field for field in register.fields if field.kind.access & Access.CLEAR_ON_READ]
    return kept | register.stored | sum(field.pieces[0].mask for field in flags if field.name not in faults)
