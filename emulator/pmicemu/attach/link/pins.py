"""The firmware's pins. Each is the board's line of the same number."""

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING

from pmicemu.attach.activity import Activity
from pmicemu.board.lines import Line
from pmicemu.core.events import PinEdge
from pmicemu.hal import link
from pmicemu.hal.micropython.host import no_line, not_an_output

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard

_MOST_EDGES = 4096  # that wait for a reply
_MOST_LINES = 128  # an edge is one byte


class FirmwarePins:
    def __init__(
        self, board: "AnyBoard", activity: Activity, note: Callable[[str], None], on_edge: Callable[[], None]
    ) -> None:
        self.edges: deque[int] = deque(maxlen=_MOST_EDGES)
        self._lines = board.lines
        self._activity = activity
        self._note = note
        self._on_edge = on_edge
        self._flags: dict[int, int] = {}
        self._wake_pins = {
            (chip.name, chip.model.PANEL_POWER.wake_pin) for chip in board.chips if chip.model.PANEL_POWER
        }
        self._stop_watching = board.lines.watch(self._see_edge)

    def close(self) -> None:
        self._stop_watching()

    def take_edges(self) -> bytes:
        return bytes(self.edges.popleft() for _ in range(len(self.edges)))

    def configure(self, number: int, flags: int, level: int) -> int:
        """Set a pin up, and return its level."""
        line = self._line(number)
        if flags & link.OUTPUT and not line.drivable:
            raise not_an_output(number)
        was_output = self._flags.get(number, 0) & link.OUTPUT
        self._flags[number] = flags & ~link.INPUT  # an edge that this causes raises no interrupt
        if flags & (link.PULL_UP | link.PULL_DOWN):
            line.bias(int(bool(flags & link.PULL_UP)))
        else:
            line.bias(None)
        if flags & link.OUTPUT:
            self.drive(number, level)
        elif was_output:
            line.drive(None)
        self._flags[number] = flags
        return line.level

    def drive(self, number: int, level: int) -> None:
        line = self._line(number)
        self._activity.note(f"setting {_label(line)}")
        if line.pin in self._wake_pins:
            self._wake_pins.discard(line.pin)
            self._note_if_awake(line)
        lets_go = level and self._flags.get(number, 0) & link.OPEN_DRAIN and not line.bare
        line.drive(None if lets_go else level)

    def read(self, number: int) -> int:
        line = self._line(number)
        self._activity.note(f"reading {_label(line)}")
        if line.pin is None and not self._flags.get(number, 0) & link.OUTPUT:
            self._note(f"the firmware read GPIO {number}, which is wired to nothing (see --line PIN={number})")
        return line.read()

    def is_wired(self, number: int) -> bool:
        return self._line(number).pin is not None

    def _note_if_awake(self, line: Line) -> None:
        if line.pin and line.level:
            pin = line.pin[1]
            self._note(f"the chip starts awake, which hides a missing wait after {pin} (see --pin {pin}=0)")

    def _line(self, number: int) -> Line:
        if not 0 <= number < min(len(self._lines), _MOST_LINES):
            raise no_line(number)
        return self._lines[number]

    def _see_edge(self, line: Line, edge: PinEdge) -> None:
        if self._flags.get(line.number, 0) & link.INPUT:
            self.edges.append(2 * line.number + edge.level)
            self._on_edge()


def _label(line: Line) -> str:
    return line.name or f"GPIO {line.number}"
