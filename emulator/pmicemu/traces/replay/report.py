"""A replay's outcome as plain values, each with its words. Times are in seconds, on the capture's own scale."""

from collections.abc import Iterator, Sequence
from typing import Any

from pmicemu.board import Board
from pmicemu.core import describe
from pmicemu.core.chip.base import Chip
from pmicemu.traces.records import Record
from pmicemu.traces.replay.causes import differing_fields
from pmicemu.traces.replay.hypothesis import Change, holding
from pmicemu.traces.replay.measuring import Measurement
from pmicemu.traces.replay.outcome import Difference, Learned, Outcome
from pmicemu.words import units


class Report:
    def __init__(self, outcome: Outcome, board: Board, origin: int) -> None:
        self._outcome = outcome
        self._board = board
        self._origin = origin

    def differences(self) -> list[Record]:
        return [self._difference(d) for d in sorted(self._outcome.differences.values(), key=lambda d: d.first.time)]

    def learned(self) -> list[Record]:
        records = []
        for chip in self._board:
            known = [learned for learned in self._outcome.learned.values() if learned.first.chip == chip.name]
            for name, value, words in (*_held(chip, known), *self._moved(chip, known)):
                alike = [self._option(change) for change in self._outcome.lookalike_faults.get((chip.name, name), ())]
                words += f"; or as with {either(alike)}" if alike else ""
                records.append({"chip": chip.name, "name": name, "value": value, "or": alike, "text": words})
        return records

    def measured(self) -> list[Record]:
        return [self._measurement(measurement) for measurement in self._outcome.measured.values()]

    def _difference(self, difference: Difference) -> Record:
        mismatch = difference.first
        name, kind, subject = mismatch.signal
        chip, fields = self._board[name], {}
        real: Any = mismatch.real
        model: Any = mismatch.model
        if kind == "read":
            register = chip.REGISTERS.by_address.get(int(subject))
            subject = register.name if register else f"0x{subject:02x}"
            ours = bytearray(mismatch.registers)
            ours[int(mismatch.signal.subject)] = model
            for field in differing_fields(chip, mismatch):
                if len(field.pieces) == 1:
                    label = chip.pins.wires.get(field.name) or field.name
                    fields[label] = {
                        "real": field.show(field.extract(mismatch.registers)),
                        "model": field.show(field.extract(ours)),
                    }
            words = f"{subject} read 0x{real:02x}, and 0x{model:02x} in the model"
            shown = [f"{label} {both['real']}, not {both['model']}" for label, both in fields.items()]
            words += f" ({'; '.join(shown)})" if shown else ""
        elif kind == "pin":
            words = f"{subject} was {_LEVELS[real]}, and {_LEVELS[model]} in the model"
        else:
            subject = f"byte {subject} of a write" if subject else "the address"
            real, model = _ACKS[real], _ACKS[model]
            words = f"{subject} got {real}, and {model} in the model"
        words += f", {difference.count} times" if difference.count > 1 else ""
        causes = [self._option(change) for change in difference.causes]
        place = {"time": (self._origin + mismatch.time) / 1e9, "chip": name, "kind": kind, "name": subject}
        values = {"real": real, "model": model, "fields": fields, "count": difference.count}
        return place | values | {"causes": causes, "text": words}

    def _moved(self, chip: Chip, known: list[Learned]) -> Iterator[tuple[str, Any, str]]:
        for learned in known:
            change, name = learned.last, learned.last.name
            when = f"at about {describe.timestamp(self._origin + learned.first.time)} s"
            when = "before the capture" if learned.first.time < 0 else when
            if change.kind == "env":
                ends = dict.fromkeys(units.show(v, chip.env.specs[name].unit) for v in (learned.least, learned.most))
                yield name, change.value, f"{name} {'taken as' if change.guessed else 'was'} {' to '.join(ends)}"
            elif change.kind == "pin":
                label = chip.pins.wires.get(name) or name
                more = (
                    f", and moved {learned.count - 1} more time{'s' * (learned.count > 2)}" if learned.count > 1 else ""
                )
                yield name, change.value, f"{label} taken to go {_LEVELS[int(learned.first.value or 0)]} {when}{more}"
            elif change.kind == "request":
                yield name, 1, f"{name} taken to have been written {when}"
            elif change.kind == "recovery":
                yield name, None, f"{name} taken to end {when}"

    def _measurement(self, found: Measurement) -> Record:
        least, most = (None if v is None else float(f"{v * found.factor:.3g}") for v in found.span)
        model = self._board[found.chip].params[found.name]
        span = f"{units.show(least, 's')} to " if least and least != most else "" if least else "at most "
        words = f"{found.name} took {span}{units.show(most or 0, 's')}; the model's is {units.show(model, 's')}"
        if found.shared_with:
            words += f" (only a sum shows, so this takes {' and '.join(found.shared_with)} as the model has them)"
        says_more = found.value != model or bool(least and most and most < _CLOSE * least)
        option = self._option(Change(0, found.chip, "param", found.name, found.value)) if says_more else None
        record = {"chip": found.chip, "name": found.name, "least": least, "most": most, "corner": found.corner}
        return record | {"shared_with": list(found.shared_with), "option": option, "text": words}

    def _option(self, change: Change) -> str:
        """Give the change as it is typed on a command line."""
        if change.kind == "corner":
            return f"--corner {change.name}"
        if change.kind == "load":
            amperes = units.show(change.value or 0, "A").replace(" ", "")
            return " ".join(f"--env {name}={amperes}" for name in change.name.split())
        owners = [c for c in self._board if change.name in (*c.params, *(fault.name for fault in c.all_faults()))]
        name = f"{change.chip}:{change.name}" if len(owners) > 1 else change.name
        if change.kind == "fault":
            return name if change.value is None else f"{name}={change.value}"
        setting = self._board[change.chip].params.specs[change.name]
        number = float(f"{change.value:.3g}")
        value = setting.choices[int(number)] if setting.choices else units.show(number, setting.unit)
        return f"--param {name}={value.replace(' ', '').replace('µ', 'u')}"


_CLOSE = 1.6  # the ratio of a time's bounds, for it to count as known
_LEVELS = ("low", "high")
_ACKS = ("NACK", "ACK")


def _held(chip: Chip, known: list[Learned]) -> Iterator[tuple[str, Any, str]]:
    image, registers = chip.image, chip.REGISTERS
    kept = {piece.address for field in registers.non_volatile for piece in field.pieces}
    for learned in (learned for learned in known if learned.last.kind == "held"):
        change = learned.last
        before, image = image, holding(image, chip, change)
        if not registers.registers:
            yield change.name, None, f"{learned.count} bytes of its contents were not the model's"
        elif change.register not in kept or before == image:
            byte = int(change.value or 0)
            yield change.name, byte, f"{change.name} {'is' if before != image else 'began as'} 0x{byte:02x}"
    for field in registers.non_volatile:
        if (code := image.defaults[field.name]) != chip.image.defaults[field.name]:
            yield field.name, field.meaning(code), f"{field.name} was {field.show(code)}"


def either(choices: Sequence[str]) -> str:
    return " or ".join([", ".join(choices[:-1]), choices[-1]] if choices[1:] else choices)
