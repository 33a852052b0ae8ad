"""Compares a capture with several shadow boards at once. What any of them answers is no difference.

A real chip is somewhere between the fast corner and the slow one, so each of its bits agrees with one of them.
"""

from collections.abc import Sequence

from pmicemu.core.bus.controller import FAST_MODE
from pmicemu.core.bus.messages import Message, Read, Write
from pmicemu.core.chip.base import Chip
from pmicemu.core.events import Segment, Transfer
from pmicemu.core.findings import BUS_TOO_FAST
from pmicemu.traces.captures.steps import Gap, Level, Received, Sent, Start, Step, Stop
from pmicemu.traces.replay import inferences
from pmicemu.traces.replay.hypothesis import LEAD_IN, Change, Mismatch, Signal
from pmicemu.traces.replay.inferences import Inference
from pmicemu.traces.replay.pin_comparison import PinComparison
from pmicemu.traces.replay.probes import Probe
from pmicemu.traces.replay.shadow import ShadowBoard
from pmicemu.words import units

_RATE_MARGIN = 1.03  # for the clocks of the host and the analyser
_QUOTED = 64  # steps of a transfer, for a finding to quote
_POLLS = 2000  # steps, to look through for the end of a run of NACKs


class Comparison:
    """`tolerance` is how far a pin's edge may be from the model's, in periods of SCL."""

    def __init__(
        self, shadows: Sequence[ShadowBoard], probes: Sequence[Probe], tolerance: int, pointers_known: bool
    ) -> None:
        self.probes = probes
        self.now = -LEAD_IN
        self.lines = PinComparison([probe.level for probe in probes], [], 0)
        self.watch(shadows, tolerance)
        self.explained: frozenset[tuple[int, Signal]] = frozenset()
        self.mismatches: list[Mismatch] = []
        self.inferences: list[Inference] = []
        self.follows = True
        """Whether a shadow that differs is put into the real chip's state."""
        self._probe_of = {probe.channel: index for index, probe in enumerate(probes)}
        self._pointed = set(shadows[0].targets) if pointers_known else set()
        self._last_read: dict[Signal, int] = {}
        self._known_since = -LEAD_IN
        self._last_probe: int | None = None
        self._messages: list[tuple[Start, bytearray, list[int | None]]] = []
        self._refused = False
        self._chip: Chip | None = None

    @property
    def best(self) -> ShadowBoard:
        """The shadow that has been closest so far; the first of equals."""
        misses = [shadow.misses + self.lines.differing(index, self.now) for index, shadow in enumerate(self.shadows)]
        return self.shadows[misses.index(min(misses))]

    @property
    def in_transfer(self) -> bool:
        return bool(self._messages)

    def watch(self, shadows: Sequence[ShadowBoard], tolerance: int) -> None:
        """Compare with these shadows from now on."""
        levels = [line.level for line in self.lines.lines]
        self.shadows, self.tolerance = list(shadows), tolerance
        self.lines = PinComparison(
            levels, [[end.net.level for end in shadow.probed] for shadow in shadows], max(0, self.now)
        )
        self.lines.tolerance = tolerance * shadows[0].board.bus.bit_time

    def apply(self, change: Change) -> None:
        for shadow in self.shadows:
            shadow.apply(change)

    def take(self, steps: Sequence[Step], index: int) -> None:
        step, edges = steps[index], []
        self.now = step.time
        if type(step) is Received:
            self._received(step, index)
        elif type(step) is Sent:
            self._sent(step, index)
        elif type(step) is Start:
            self._start(step, steps, index)
        else:
            for shadow in self.shadows:
                shadow.advance(step.time)
            if type(step) is Stop:
                self._stop(step)
            elif type(step) is Gap:
                self._forget_registers(step.time)
            elif type(step) is Level:
                probe = self._probe_of[step.channel]
                edges.append((step.time, -1, probe, step.level))
                for shadow in self.shadows:
                    shadow.follow(probe, step.level)
        for number, shadow in enumerate(self.shadows):
            if shadow.edges:
                edges += [(time, number, probe, level) for time, probe, level in shadow.edges]
                shadow.edges.clear()
        if edges or self.lines.due:
            now = min(step.time, *(shadow.board.clock.now for shadow in self.shadows))
            for since, probe, level in self.lines.compare(edges, now):
                signal = Signal(self.probes[probe].chip, "pin", self.probes[probe].pin)
                self.mismatches.append(Mismatch(since, index, signal, level, 1 - level, 1))

    def _forget_registers(self, time: int) -> None:
        self._pointed.clear()
        self._last_read.clear()
        self._known_since = time + 1
        for shadow in self.shadows:
            shadow.forget_registers()

    def _start(self, step: Start, steps: Sequence[Step], index: int) -> None:
        first, self._refused = not self._messages, not step.acked
        self._messages.append((step, bytearray(), []))
        self._chip = self.shadows[0].targets[step.address][0] if step.address in self.shadows[0].targets else None
        if first:
            request = self._request(step, steps, index)
            for shadow in self.shadows:
                shadow.board.bus.under_way = request
        if self._chip is None:
            for shadow in self.shadows:
                shadow.target = None
            return
        if step.bit_time:
            self.lines.tolerance = self.tolerance * step.bit_time
        answers = [shadow.start(step) for shadow in self.shadows]
        if 0 < step.bit_time * _RATE_MARGIN < 1e9 / FAST_MODE:
            rate = units.show(float(f"{1e9 / step.bit_time:.1g}"), "Hz")
            for shadow in self.shadows:
                shadow.chips[self._chip.name].report(BUS_TOO_FAST, f"about {rate}")
        self._compare_acks(step, index, self.shadows, answers, 0)
        if step.read and step.address not in self._pointed and self._chip.name not in self.shadows[0].was_reset:
            for shadow in self.shadows:  # the pointer was set before the capture began
                shadow.target = None

    def _request(self, step: Start, steps: Sequence[Step], index: int) -> list[Message]:
        """What the host asked for, if that is known. With no ACK any transfer looks like a probe, and few are."""
        messages: list[Message] = []
        for later in steps[index : index + _QUOTED]:
            if type(later) is Stop:
                break
            if type(later) is Start:
                messages.append(Read(later.address, 0) if later.read else Write(later.address))
            elif isinstance(last := messages[-1], Read):
                messages[-1] = Read(last.address, last.length + (type(later) is Received))
            elif type(later) is Sent:
                messages[-1] = Write(last.address, last.data + bytes([later.byte]))
        scanning = self._last_probe not in (None, step.address)
        self._last_probe = step.address if not step.acked or messages == [Write(step.address)] else None
        if step.acked or scanning or step.address not in self.shadows[0].targets or _polls(step, steps, index):
            return messages
        return []

    def _sent(self, step: Sent, index: int) -> None:
        if not self._messages:
            return
        start, data, registers = self._messages[-1]
        listening = [shadow for shadow in self.shadows if shadow.target]
        target = listening[0].target if listening else None
        data.append(step.byte)
        registers.append(target.next_register if target else None)
        self._refused = not step.acked
        if listening:
            self._pointed.add(start.address)
            answers = [shadow.write(step) for shadow in listening]
            self._compare_acks(step, index, listening, answers, len(data))

    def _compare_acks(
        self, step: Start | Sent, index: int, shadows: list[ShadowBoard], answers: list[bool], nth: int
    ) -> None:
        if self._chip and (not step.acked) in answers:
            for shadow, answer in zip(shadows, answers, strict=True):
                shadow.misses += answer != step.acked
            if step.acked not in answers:
                signal = Signal(self._chip.name, "ack", nth)
                self.mismatches.append(Mismatch(step.time, index, signal, step.acked, not step.acked, 1))

    def _received(self, step: Received, index: int) -> None:
        if not self._messages:
            return
        _, data, registers = self._messages[-1]
        chip, register, bits, answers = self._chip, None, 0xFF, []
        for shadow in self.shadows:
            if target := shadow.target:
                shadow.advance(step.time + shadow.bias * step.slack)
                register = target.next_register if register is None else register
                answers.append((shadow, answer := shadow.read(step)))
                bits &= answer ^ step.byte
        data.append(step.byte)
        registers.append(register)
        if chip is None or register is None:
            return
        signal, key = Signal(chip.name, "read", register), (chip.name, register)
        learned = self._learn(answers[0][0], chip.name, register, step, bits) if bits else 0
        for shadow, answer in answers:
            shadow.misses += bool((answer ^ step.byte) & ~learned)
            if key not in shadow.written:
                shadow.seen.add(key)
        since, self._last_read[signal] = self._last_read.get(signal, -LEAD_IN), step.time
        if bits & ~learned:
            values = bytearray(answers[0][0].contents(chip.name))
            values[register] = step.byte
            model = answers[0][1] & ~learned | step.byte & learned
            found = Mismatch(step.time, index, signal, step.byte, model, bits & ~learned, bytes(values), since)
            self.mismatches.append(found)
        if bits and (self.follows or learned):
            cleared = chip.REGISTERS.by_address[register].clear_on_read if register in chip.REGISTERS.by_address else 0
            for shadow, _ in answers:
                shadow.force(chip.name, register, step.byte, (bits | learned) & ~cleared)

    def _learn(self, shadow: ShadowBoard, name: str, register: int, step: Received, bits: int) -> int:
        """Make the inferences that this read allows. Returns the bits that they account for."""
        chip, signal = shadow.chips[name], Signal(name, "read", register)
        if (step.time, signal) in self.explained:
            return inferences.moves_by_itself(shadow, chip, register)
        learned, since = 0, self._last_read.get(signal, self._known_since - 1) + 1
        for change, mask in list(inferences.from_read(shadow, chip, register, step.byte, bits, since)):
            self.inferences.append(Inference(step.time, signal, change))
            self.apply(change)
            learned |= mask
        return learned

    def _stop(self, step: Stop) -> None:
        if not self._messages:
            return
        last = self._messages[-1][0]
        segments = tuple(
            Segment(
                start.address,
                start.read,
                bytes(data),
                start.acked and not (start is last and self._refused),
                tuple(where),
            )
            for start, data, where in self._messages
        )
        transfer = Transfer(step.time, self._messages[0][0].began, segments)
        self._messages.clear()
        for shadow in self.shadows:
            for address in {segment.address for segment in segments} & shadow.targets.keys():
                shadow.board.bus.targets[address].stop()
            shadow.target = shadow.board.bus.under_way = None
            shadow.board.events.emit(transfer)


def _polls(step: Start, steps: Sequence[Step], index: int) -> bool:
    """Whether the host tries this address until it answers, and then sends nothing."""
    for ahead in range(index + 1, min(len(steps) - 1, index + _POLLS)):
        later = steps[ahead]
        if type(later) is Start and (later.acked or later.address != step.address):
            return type(steps[ahead + 1]) is Stop
    return False
