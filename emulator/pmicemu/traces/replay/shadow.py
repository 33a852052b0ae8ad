"""A shadow board is told what the host did, and says what its chips would have answered."""

from collections.abc import Sequence

from pmicemu.board import Board
from pmicemu.core.bus.target import Target
from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.faulty_target import FaultyTarget
from pmicemu.core.chip.nets import STRONG
from pmicemu.core.chip.pins import PinEnd
from pmicemu.core.events import Event, ModeChange, PinEdge
from pmicemu.traces.captures.steps import Received, Sent, Start
from pmicemu.traces.replay.hypothesis import LEAD_IN, Change, holding
from pmicemu.traces.replay.probes import Probe


class _CaptureChance:
    """Decides what the bus faults leave to chance as the capture shows it."""

    refused = False
    real_byte = 0

    def refuses(self, percent: int) -> bool:
        return self.refused

    def bit_to_flip(self, byte: int) -> int:
        difference = byte ^ self.real_byte
        return difference.bit_length() - 1 if difference.bit_count() == 1 else 0


class ShadowBoard:
    """`bias` is 1 to give the chips all the time that the capture allows, -1 to give them the least, or 0."""

    def __init__(self, board: Board, probes: Sequence[Probe], corner: str, bias: int) -> None:
        self.board = board
        self.corner = corner
        self.bias = bias
        self.misses = 0
        self.chips = {chip.name: chip for chip in board}
        self.targets = {address: (chip, target) for chip in board for address, target in chip.targets.items()}
        self.events: list[Event] = []
        self.edges: list[tuple[int, int, int]] = []
        """The time, probe and level of each edge that has yet to be compared."""
        self.was_reset: set[str] = set()
        """The chips that have been off the bus, and so hold nothing from before the capture."""
        self.written: set[tuple[str, int]] = set()
        self.seen: set[tuple[str, int]] = set()
        """The registers that have been read with no write before."""
        self.target: Target | None = None
        self._clock = board.clock
        self.probes = probes
        self._probe_on = {(probe.chip, probe.pin): index for index, probe in enumerate(probes)}
        self.probed = [self.chips[probe.chip].pins.ends[probe.pin] for probe in probes]
        self._address = 0
        self._chance = _CaptureChance()
        self._asleep = {chip.name for chip in board if not chip.registers.answering}
        self._clock.start_early(LEAD_IN)
        for chip in board:
            chip.corner = corner
            chip.injector.chance = self._chance
        board._keep_images()
        for index, probe in enumerate(probes):
            self.follow(index, probe.level)
        board.events.subscribe(self._note)

    def advance(self, time: int) -> None:
        self._clock.advance_to(time)

    # The bus. Its faults are the bus's own, with `_CaptureChance` in place of chance.

    def start(self, step: Start) -> bool:
        """Address a chip. Returns whether the model acknowledges."""
        self.advance(step.time + self.bias * step.slack)
        self._address = step.address
        self._chance.refused = not step.acked
        target = self.board.bus.targets[step.address]
        acked = target.start(step.address, step.read)
        self.target = target if acked and step.acked else None
        return acked

    def write(self, step: Sent) -> bool:
        """Send a byte. Returns whether the model acknowledges."""
        self.advance(step.time - self.bias * step.slack)
        chip, sound_target = self.targets[self._address]
        target = self.board.bus.targets[self._address]
        register = target.next_register
        if step.acked:
            acked = target.write(step.byte)
        else:  # the real chip never took the byte, so the model must not
            is_refused = isinstance(target, FaultyTarget) and target.refuses_next_byte
            acked = not is_refused and getattr(sound_target, "answering", chip.registers.answering)
        if not (acked and step.acked):
            self.target = None
        elif register is not None:
            self.written.add((chip.name, register))
        return acked

    def read(self, step: Received) -> int:
        self._chance.real_byte = step.byte
        return self.board.bus.targets[self._address].read()

    def forget_registers(self) -> None:
        """Take it that the host may have written anything."""
        self.written.clear()
        self.seen.clear()
        self.was_reset.clear()

    # Pins, and what the capture does not show.

    def follow(self, probe: int, level: int) -> None:
        """A probed line is at `level`. That is the board's doing, unless a chip drives it."""
        end = self.probed[probe]
        if end.net.pull != level and not _has_output(end):
            self._pull(end, level)

    def free_pins(self, chip: str) -> list[PinEnd]:
        """The inputs that were not probed, and that no chip drives."""
        probed = {end.net for end in self.probed}
        return [end for end in self.chips[chip].pins.ends.values() if end.net not in probed and is_input(end)]

    def contents(self, chip: str) -> bytearray:
        owner = self.chips[chip]
        return getattr(owner.targets[owner.address], "values", owner.registers.values)

    def apply(self, change: Change) -> None:
        self.advance(change.time)
        chip, name, value = self.chips[change.chip], change.name, change.value
        match change.kind:
            case "held":
                self._hold(chip, change)
            case "env" | "param":
                (chip.env if change.kind == "env" else chip.params)[name] = value or 0
            case "pin":
                self._pull(chip.pins.ends[name], int(value or 0))
            case "request":
                if chip.registers.answering:
                    chip.poke(name, 1)
            case "corner":
                chip.corner = name
            case "fault":
                chip.inject(name, None if value is None else str(value))
            case "load":
                for load in name.split():
                    chip.env[load] = value or 0
            case "recovery":
                chip.clear(name)

    def force(self, chip: str, register: int, byte: int, bits: int) -> None:
        values = self.contents(chip)
        values[register] = values[register] & ~bits | byte & bits

    def _hold(self, chip: Chip, change: Change) -> None:
        chip.image = holding(chip.image, chip, change)
        if (chip.name, change.register) not in self.written:
            self.force(chip.name, change.register, int(change.value or 0), change.bits)
            chip.pins.circuit.run(chip.update)

    def _pull(self, end: PinEnd, level: int) -> None:
        end.net.pull = level
        end.pins.circuit.stir()
        end.pins.circuit.run(end.net.resolve)

    def _note(self, event: Event) -> None:
        self.events.append(event)
        if type(event) is PinEdge and (probe := self._probe_on.get((event.chip, event.pin))) is not None:
            self.edges.append((event.time, probe, event.level))
        elif type(event) is ModeChange:
            was_asleep, asleep = event.chip in self._asleep, not self.chips[event.chip].registers.answering
            (self._asleep.add if asleep else self._asleep.discard)(event.chip)
            if (was_asleep or asleep) and event.time >= 0 and self.chips[event.chip].REGISTERS.registers:
                self._forget(event.chip)

    def _forget(self, chip: str) -> None:
        self.written = {register for register in self.written if register[0] != chip}
        if chip not in self.was_reset:
            self.seen = {register for register in self.seen if register[0] != chip}
            self.was_reset.add(chip)


def is_input(end: PinEnd) -> bool:
    """Whether the level is up to the world outside the chips, at present."""
    return not _has_output(end) and not any(other.drive in STRONG for other in end.net.ends)


def _has_output(end: PinEnd) -> bool:
    return any(isinstance(other, PinEnd) and other.spec.direction == "out" for other in end.net.ends)
