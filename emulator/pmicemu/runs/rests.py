"""Tells firmware that waits for ever from firmware that has nothing to do. Neither exits.

Both come to rest: they write no register and move no pin. So a rest is suspect only when the run with no fault has
none like it.
"""

from typing import NamedTuple

from pmicemu.board import Board
from pmicemu.board.lines import Line
from pmicemu.core.chip.base import Chip
from pmicemu.core.events import PinEdge, Transfer
from pmicemu.runs.boards import pmics


class Place(NamedTuple):
    """Something that a driver can read."""

    name: str
    """A chip's address in hexadecimal, or the name of a line."""
    register: int | None = None


class Rest(NamedTuple):
    length: int
    """In nanoseconds. The other fields describe its second half, by when what went before it has settled."""
    read: frozenset[Place]
    polled: frozenset[Place]
    """Read more than once."""
    rails_on: bool

    def is_like(self, usual: "Rest") -> bool:
        return self.length <= 2 * usual.length and self.polled <= usual.read and self.rails_on <= usual.rails_on


class _Reads(NamedTuple):
    """The times of the last two reads of a place."""

    earlier: int = 0
    last: int = 0


class Rests:
    """Watches a board, and keeps the longest rest of each kind."""

    def __init__(self, board: Board) -> None:
        self._clock = board.clock
        self._pmics = [chip for chip, _ in pmics(board)]
        self._inputs = {(chip.name, pin.name) for chip in self._pmics for pin in chip.PINS if pin.direction == "in"}
        self._began = 0
        self._reads: dict[Place, _Reads] = {}
        self._longest: dict[tuple[object, ...], Rest] = {}
        board.subscribe(self._see_transfer, Transfer)
        board.subscribe(self._see_edge, PinEdge)
        for line in board.lines:
            line.read_listeners.append(self._see_line_read)

    def until(self, now: int) -> tuple[Rest, ...]:
        """The longest of each kind, and last the one that is going on."""
        return *self._longest.values(), self._current(now)

    def _current(self, now: int) -> Rest:
        middle = (self._began + now) // 2
        return Rest(
            length=now - self._began,
            read=frozenset(place for place, reads in self._reads.items() if reads.last > middle),
            polled=frozenset(place for place, reads in self._reads.items() if reads.earlier > middle),
            rails_on=any(_at_full_power_since(chip, middle) for chip in self._pmics),
        )

    def _end_rest(self, now: int) -> None:
        rest = self._current(now)
        kind = rest.read, rest.polled, rest.rails_on
        if kind not in self._longest or rest.length > self._longest[kind].length:
            self._longest[kind] = rest
        self._began = now
        self._reads = {}

    def _note_read(self, place: Place, now: int) -> None:
        self._reads[place] = _Reads(self._reads.get(place, _Reads()).last, now)

    def _see_transfer(self, transfer: Transfer) -> None:
        for segment in transfer.segments:
            if segment.read or not segment.acked:
                register = segment.registers[0] if segment.read and segment.data else None
                self._note_read(Place(f"0x{segment.address:02x}", register), transfer.time)
            elif len(segment.data) > 1:  # more than a pointer
                self._end_rest(transfer.time)

    def _see_edge(self, edge: PinEdge) -> None:
        if (edge.chip, edge.pin) in self._inputs:
            self._end_rest(edge.time)

    def _see_line_read(self, line: Line) -> None:
        self._note_read(Place(line.name or f"line {line.number}"), self._clock.now)


def _at_full_power_since(chip: Chip, time: int) -> bool:
    for change in reversed(chip.panel_log.changes):
        if not change.state.full_power:
            return False
        if change.time <= time:
            return True
    return False
