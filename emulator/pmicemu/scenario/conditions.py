"""Conditions on a board, as `expect` and `wait until` take them."""

import operator
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from pmicemu.core.events import Event, ModeChange, OutputChange, PinEdge
from pmicemu.scenario import notation
from pmicemu.scenario.lookup import locate
from pmicemu.words import names, units
from pmicemu.words.errors import UnknownName, UsageError, printable, quoted

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard, AnyChip

_OPERATORS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_SHAPE = re.compile(r"([^\s=!<>]+)\s*(==|!=|<=|>=|=|<|>)\s*([^\s=!<>].*)")
_COUNTS = {"errors": "error", "warnings": "warning"}


class _Subject(NamedTuple):
    name: str
    read: Callable[[], Any]
    wanted: Any
    show: Callable[[Any], str] = str
    chip: str | None = None
    """The chip whose events tell of it, if any do."""
    unit: str = ""
    """That of a field whose raw code is being compared."""


class Condition:
    def __init__(self, text: str, subject: _Subject, compare: Callable[[Any, Any], bool]) -> None:
        self.text = text
        self.name, self.read, self._wanted, self.show, self._chip, _ = subject
        self._compare = compare

    @property
    def is_about_an_output(self) -> bool:
        """Its name is a signal's, and not that of a register field with the same name."""
        return self._chip is not None

    @property
    def instead(self) -> str:
        """The words that follow a value which it does not accept."""
        return f"not {self.show(self._wanted)}" if self._compare is operator.eq else f"though you expect {self.text}"

    def accepts(self, value: Any) -> bool:
        return value is not None and self._compare(value, self._wanted)

    def is_met_by(self, event: Event) -> bool:
        match event:
            case PinEdge(_, chip, name, value) | OutputChange(_, chip, name, value):
                return (chip, name) == (self._chip, self.name) and self.accepts(value)
            case ModeChange(_, chip, mode):
                return (chip, "mode") == (self._chip, self.name) and self.accepts(mode)
        return False


def condition(board: "AnyBoard", text: str) -> Condition:
    match = _SHAPE.fullmatch(text.replace("≥", ">=").replace("≤", "<=").replace("≠", "!=").strip())
    if not match:
        raise UsageError(f"a condition is NAME, one of {' '.join(_OPERATORS)}, and a value, not {quoted(text)}")
    name, symbol, value = match.groups()
    subject = _subject(board, name, value)
    if subject.unit and symbol[0] in "<>":
        raise UsageError(f"{value} would be {subject.name}'s raw code, which has no order; give a unit, {subject.unit}")
    if isinstance(subject.wanted, str) and symbol[0] in "<>":
        raise UsageError(f"{subject.name} is not a number; compare it with = or !=")
    return Condition(f"{subject.name} {symbol} {printable(value)}", subject, _OPERATORS[symbol])


def _signals(chip: "AnyChip") -> list[str]:
    return ["mode", *(pin.name for pin in chip.model.PINS), *chip.model.OUTPUTS]


def _subject(board: "AnyBoard", name: str, value: str) -> _Subject:
    if counted := names.find(name, _COUNTS):
        wanted = units.quantity(value, "", counted)
        return _Subject(counted, lambda: sum(f.severity == _COUNTS[counted] for f in board.findings), wanted)
    try:
        return _signal(board, name, value)
    except UnknownName:
        chips, bare = board.narrow(name)
        if any(names.find(bare, _signals(chip)) for chip in chips):
            raise
    try:
        return _field(board, name, value)
    except UnknownName:
        known = [known for chip in chips for known in (*_signals(chip), *_COUNTS, *chip.model.REGISTERS.by_name)]
        known += [wire for chip in chips for wire in chip.pins.wires.values()]
        raise names.unknown(bare, known, "name") from None


def _signal(board: "AnyBoard", text: str, value: str) -> _Subject:
    # Nobody means the one mode of an expander.
    moving = [chip for chip in board.chips if len(chip.model.MODES) > 1]
    text = f"{moving[0].name}:mode" if text.lower() == "mode" and len(moving) == 1 else board.pin_on(text)
    chip: AnyChip
    chip, name = board.owner(text, "name", _signals)
    if name == "mode":
        return _Subject(name, lambda: chip.mode, names.pick(value, chip.model.MODES, "mode"), chip=chip.name)
    if name not in chip.model.OUTPUTS:
        return _Subject(name, lambda: chip.pins[name], notation.level(name, value), chip=chip.name)
    unit = chip.model.OUTPUTS[name]
    wanted = round(units.quantity(value, unit, name), 9)
    return _Subject(name, lambda: chip.outputs[name], wanted, lambda now: units.show(now, unit), chip.name)


def _field(board: "AnyBoard", text: str, value: str) -> _Subject:
    """As in `set`, a whole number is the raw code, and anything else is what a code means."""
    chip, field = locate(board, text)
    if units.integer(value) is not None or field.is_plain:
        show = "0x{:02x}".format if field.kind.width >= 8 else str
        return _Subject(field.path, lambda: chip.peek(field.path), field.code_for(value), show, unit=field.kind.unit)
    unit = field.kind.unit
    wanted = units.quantity(value, unit, field.path) if unit else field.meaning(field.code_for(value))
    return _Subject(
        field.path,
        lambda: field.meaning(chip.peek(field.path)),
        wanted,
        lambda now: "a reserved code" if now is None else units.show(now, unit),
    )
