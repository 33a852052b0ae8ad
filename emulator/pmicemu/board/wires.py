"""Joining a board's pins as its file says, and putting them on the host's lines."""

from collections.abc import Mapping
from functools import partial

from pmicemu.board.lines import LocalLine
from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.circuit import WIRE_WITHOUT_PIN
from pmicemu.core.chip.model import Wiring
from pmicemu.core.chip.nets import Net
from pmicemu.core.chip.pins import PinEnd
from pmicemu.core.chip.selection import Selection
from pmicemu.core.events import OutputChange
from pmicemu.files.board_format import MOST_LINES, Entry, Schematic, Wire
from pmicemu.words import names
from pmicemu.words.errors import UnknownName, UsageError, quoted

_FEWEST_LINES = 64
_PULLS = {"up": 1, "down": 0, "none": None}
_SCHEMATIC_PULLS = {"3V3": "up", "+3V3": "up", "3.3V": "up", "GND": "down"}
_LOGIC_HIGH = 1.65  # volts: half of a 3.3 V supply


class Wires:
    def __init__(self, board: Selection[Chip], wiring: Wiring, schematic: Schematic) -> None:
        self._board = board
        # A chip that was added on top of the file must not make the file's own names ambiguous.
        self._drawn = Selection[Chip]()
        self._drawn.chips = [chip for chip in board if any(chip.address == one.address for one in schematic.chips)]
        self._wiring = wiring
        self._line_count = schematic.lines
        self._numbers: dict[Net, int] = {}
        self._pins = [end for chip in board for end in chip.pins.ends.values()]
        for chip in board:
            for end in chip.pins.ends.values():
                end.net.report = partial(chip.report, source="the board's wiring")
        wiring.circuit.has_wires = bool(schematic.wires)
        for wire in schematic.wires:
            self._lay(wire)

    def lines(self, moved: Mapping[str, int]) -> list[LocalLine]:
        """With no line numbers at all, the host has a line for each pin that is not wired to another."""
        nets = {name: _find(self._board, self._board.pin_on(name)).net for name in moved}
        for net in nets.values():
            self._numbers.pop(net, None)
        for name, number in moved.items():
            self._number(nets[name], number, MOST_LINES)
        if self._numbers or self._line_count:
            pins = {self._numbers[pin.net]: pin for pin in reversed(self._pins) if pin.net in self._numbers}
            count = max(self._line_count or _FEWEST_LINES, max(pins, default=0) + 1)
        else:
            pins = dict(enumerate(pin for pin in self._pins if len(pin.net.ends) == 1))
            count = len(pins)
        line = partial(LocalLine, self._wiring.clock, self._wiring.circuit)
        return [line(n, self._name(pins[n]), pins[n]) if n in pins else line(n) for n in range(count)]

    def start(self) -> None:
        """What floats at power-on has not been let go by anyone."""
        for pin in self._pins:
            pin.net.was_let_go = False

    def report_unlisted_pins(self) -> None:
        """Warn of each wire that has the name of a pin, where that pin is on no wire."""
        wires = list({pin.net.name for pin in self._pins} - {""})
        for chip in self._drawn:
            for name, pin in chip.pins.ends.items():
                if not (pin.net.name or chip.pins.is_expander) and (wire := names.find(name, wires)):
                    pin.net.report(WIRE_WITHOUT_PIN, wire)

    def finish(self) -> None:
        """The host has gone: report the inputs that it left floating."""
        for net in dict.fromkeys(pin.net for pin in self._pins):
            if not net.was_let_go:  # that one has been reported
                net.check_inputs()

    def _lay(self, wire: Wire) -> None:
        net = Net([], None)
        net.name = wire.place.key
        if wire.pull is not None:
            self._pull(net, wire.pull)
        with wire.place.blamed():
            for name in wire.pins:
                pin = _find(self._drawn, name)
                if pin.net.name:
                    raise UsageError(f"{pin.title} is already on the wire {pin.net.name}; a pin is on one wire")
                if not net.ends:
                    net.report = pin.net.report
                net.join(pin)
        if wire.line is not None:
            with wire.line.blamed():
                self._number(net, wire.line.value, self._line_count or MOST_LINES)

    def _name(self, pin: PinEnd) -> str:
        shared = sum(pin.spec.name in chip.pins.ends for chip in self._board) > 1
        return pin.net.name or (pin.title if shared else pin.spec.name)

    def _pull(self, net: Net, entry: Entry) -> None:
        given = entry.take('"up", "down", "none" or an output such as "V3P3"', str).strip()
        if kind := names.find(_SCHEMATIC_PULLS.get(given.upper(), given), _PULLS):
            net.pull = _PULLS[kind]
            return
        with entry.blamed():
            try:
                chip, output = self._drawn.owner(given, "pull", _supplies)
            except UnknownName:
                choices = [*_PULLS, *(output for chip in self._drawn for output in _supplies(chip))]
                raise names.unknown(given, choices, "pull") from None
        net.feed(output, on=False)
        self._wiring.events.subscribe(partial(_follow_supply, net, chip, output), OutputChange)

    def _number(self, net: Net, number: object, count: int) -> None:
        if type(number) is not int or not 0 <= number < count:
            raise UsageError(f"the host's lines are 0 to {count - 1}, not {quoted(number)}")
        for other, taken in self._numbers.items():
            if taken == number and other is not net:
                both = " and ".join(one.name or one.ends[0].title for one in (other, net))
                raise UsageError(f"{both} are both on line {number}; only a wire in a board file joins pins")
        self._numbers[net] = number


def _follow_supply(net: Net, chip: Chip, output: str, change: OutputChange) -> None:
    if (change.chip, change.output) == (chip.name, output) and net.supply:  # unless a user has set the pin
        net.feed(output, on=change.value >= _LOGIC_HIGH, asleep=not chip.registers.answering)


def _find(chips: Selection[Chip], name: str) -> PinEnd:
    chip, found = chips.owner(name, "pin", lambda chip: chip.pins)
    return chip.pins.ends[found]


def _supplies(chip: Chip) -> list[str]:
    return [name for name, unit in chip.OUTPUTS.items() if unit == "V"]
