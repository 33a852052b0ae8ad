"""The small notations that options and commands share."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pmicemu.core.chip import injector
from pmicemu.core.chip.faults import Injection
from pmicemu.words import names, units
from pmicemu.words.errors import UnknownName, UsageError, quoted

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard, AnyChip

FAULT_SYNTAX = (
    "NAME[=VALUE] [at TIME | after TIME | on transfer N | on write REGISTER | on mode MODE] [for TIME] [once]"
)
_CLAUSES = {
    "at": "at",
    "after": "after",
    "on transfer": "on_transfer",
    "on write": "on_write",
    "on mode": "on_mode",
    "for": "duration",
}


def assignment(text: str, example: str) -> tuple[str, str]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals and value):
        raise UsageError(f"{quoted(text)} should be NAME=VALUE, such as {example}")
    return name, value


def level(name: str, text: str) -> int:
    levels = {"0": 0, "1": 1, "low": 0, "high": 1}
    if text.lower() not in levels:
        raise UsageError(f"{quoted(name)} takes 0 or 1, not {quoted(text)}")
    return levels[text.lower()]


def join_units(words: Sequence[str]) -> list[str]:
    """Put `10 ms` and `NAME = VALUE` back together, after a split on spaces."""
    joined: list[str] = []
    for word in words:
        last = joined[-1] if joined else ""
        if last and (last.endswith("=") or word.startswith("=") or (last[-1].isdigit() and units.is_unit(word))):
            joined[-1] += word
        else:
            joined.append(word)
    return joined


def join_values(words: Sequence[str]) -> list[str]:
    """Take `NAME 1` as `NAME=1`: no name starts like a number."""
    joined: list[str] = []
    for word in words:
        if joined and "=" not in joined[-1] and re.fullmatch(r"[-+−.0-9][^=:]*", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def fault_names(chip: "AnyChip") -> list[str]:
    return [fault.name for fault in chip.model.all_faults()]


def injections(board: "AnyBoard", text: str) -> "list[tuple[AnyChip, Injection]]":
    """A fault in FAULT_SYNTAX, checked, for each chip that has it."""
    first, *words = join_units(text.split()) or [""]
    name, _, value = first.partition("=")
    timing: dict[str, Any] = {}
    while words:
        if words[0].lower() == "once":
            timing["once"] = True
            del words[0]
            continue
        length = 2 if words[0].lower() == "on" else 1
        clause = names.pick(" ".join(words[:length]), [*_CLAUSES, "once"], "fault timing")
        if len(words) <= length or _CLAUSES[clause] in timing:
            raise UsageError(f"a fault is written {FAULT_SYNTAX}, not {quoted(text)}")
        argument, words = words[length], words[length + 1 :]
        number = units.integer(argument) if clause == "on transfer" else None
        timing[_CLAUSES[clause]] = argument if number is None else number
    owners: Sequence[tuple[AnyChip, str]] = board.owners(name, "fault", fault_names)
    planned, refusals = [], []
    for chip, found in owners:
        try:
            planned.append((chip, injector.check(chip.model, Injection(found, value or None, **timing))))
        except UnknownName as error:  # a trigger's mode or register picks out the chips that have it
            refusals.append(error)
    if not planned:
        raise refusals[0]
    return planned


def inject(planned: "list[tuple[AnyChip, Injection]]") -> None:
    for chip, injection in planned:
        chip.inject(**injection._asdict())
