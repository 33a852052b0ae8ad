"""The chips' logic pins on a bridge to a real board: which of the bridge's pins carries which, and their levels."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from pmicemu.attach.virtual_ftdi import host_lines
from pmicemu.board import Board
from pmicemu.board.lines import Line
from pmicemu.core.events import PinEdge
from pmicemu.words.errors import UsageError, quoted


class Header(NamedTuple):
    """The pins that one kind of bridge has to spare."""

    bits: dict[str, int]
    """Each pin's name, and its bit in the bridge's levels."""
    defaults: Sequence[str]
    choices: str
    """All of them, in words."""
    spelling: Callable[[str], str]
    """Turns a name as it was typed into the one in `bits`."""


class Wire(NamedTuple):
    line: str
    """The bridge's pin."""
    mask: int
    pin: str
    """The chip's."""
    ends: tuple[Line, ...]
    from_host: bool


def plan(board: Board, header: Header, changes: Iterable[tuple[str, str]] = ()) -> list[Wire]:
    """Put the board's lines on the default pins in order, and then apply each ([CHIP:]PIN, pin or "none")."""
    # A line that both sides can pull would read its own pull back as the host's.
    one_way = [end for end in board.lines if end.name and end.direction != "both"]
    by_label = dict(zip(host_lines.labels(one_way), header.defaults, strict=False))
    lines = {end: by_label.get(host_lines.label(end), "") for end in one_way}
    for name, line in changes:
        for end in host_lines.called(name, board, one_way):
            lines[end] = _parse(header, name, line)
    wires: dict[str, Wire] = {}
    for end, line in lines.items():
        if line:
            name = host_lines.label(end)
            wire = wires.get(line, Wire(line, 1 << header.bits[line], name, (), end.direction == "in"))
            if wire.pin != name:
                raise UsageError(f"{wire.pin} and {name} are both on {line}; move one, or map it to none")
            wires[line] = wire._replace(ends=(*wire.ends, end))
    return list(wires.values())


def _parse(header: Header, name: str, line: str) -> str:
    if line.lower() == "none":
        return ""
    if header.spelling(line) not in header.bits:
        raise UsageError(f"{name} goes on {header.choices} or none, not {quoted(line)}")
    return header.spelling(line)


class WiredPins:
    """Carries levels between a bridge and the board. The chips' outputs are open-drain, as on the real parts."""

    def __init__(self, board: Board, wires: Sequence[Wire]) -> None:
        self._board = board
        self._inputs = [wire for wire in wires if wire.from_host]
        self._outputs = {end: wire.mask for wire in wires if not wire.from_host for end in wire.ends}
        self._levels: int | None = None
        self._fell = 0
        self._unsubscribe = board.lines.watch(self._note_edge)

    def set_inputs(self, levels: int) -> None:
        # Only changes are passed on, so that a level set from the command line stands until the next edge.
        changed = -1 if self._levels is None else levels ^ self._levels
        self._levels = levels
        with self._board.clock.hold:
            for wire in self._inputs:
                for end in wire.ends if changed & wire.mask else ():
                    end.drive(1 if levels & wire.mask else 0)

    def low_outputs(self) -> int:
        """Give the outputs to pull low. A low pulse that has ended since the last call is still among them."""
        with self._board.clock.hold:
            low, self._fell = self._fell, 0
            for end, mask in self._outputs.items():
                low |= 0 if end.level else mask
        return low

    def close(self) -> None:
        with self._board.clock.hold:
            self._unsubscribe()

    def _note_edge(self, end: Line, edge: PinEdge) -> None:
        if not edge.level:
            self._fell |= self._outputs.get(end, 0)
