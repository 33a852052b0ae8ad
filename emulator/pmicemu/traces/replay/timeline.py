"""Merges a replay's events into one timeline: the model's, with the probed pins as they really were."""

from collections.abc import Sequence

from pmicemu.board import Board
from pmicemu.core.events import Event, Finding, PinEdge, Transfer
from pmicemu.traces.captures.steps import Level, Step
from pmicemu.traces.replay.hypothesis import Hypothesis
from pmicemu.traces.replay.outcome import Outcome
from pmicemu.traces.replay.probes import Probe
from pmicemu.traces.replay.window import PlayedPart

_AT_ONCE = 1_000_000  # ns: longer than any pin's deglitch time
_A_GUESS = "That is a guess, since not every input was probed."


class Timeline:
    def __init__(self, board: Board, probes: Sequence[Probe], outcome: Outcome) -> None:
        self._addresses = set(board.bus.targets)
        self._outcome = outcome
        self._unseen = {chip.name for chip in board if chip.SIGNATURE} - {probe.chip for probe in probes}
        """Chips that only pass on another device's bytes. With no pin probed, nothing shows that they refused."""
        nets = {probe.channel: board[probe.chip].pins.ends[probe.pin].net for probe in probes}
        ends = [end for chip in board for end in chip.pins.ends.values()]
        self._pins = {n: [(e.pins.chip, e.spec.name) for e in ends if e.net is net] for n, net in nets.items()}
        self._guessed: set[str] = set()
        """The chips that have had a pin guessed."""
        self._doubtful: set[tuple[str, ...]] = set()
        self._caused_by_a_guess: set[tuple[str, ...]] = set()
        """Findings about the very move that was guessed."""

    def events(self, part: PlayedPart, steps: Sequence[Step], hypothesis: Hypothesis) -> list[Event]:
        transfers = [event for event in part.events if type(event) is Transfer]
        self._outcome.transfers += sum(any(s.address in self._addresses for s in t.segments) for t in transfers)
        guesses = [change for change in hypothesis.changes if change.guessed and change.kind == "pin"]
        self._guessed |= {guess.chip for guess in guesses}
        uncertain = self._guessed | self._unseen
        for finding in (event for event in part.events if type(event) is Finding and event.chip in uncertain):
            refused = any(_was_refused_at(finding.time, transfer) for transfer in transfers)
            if refused and finding.chip in self._unseen:
                self._caused_by_a_guess.add(_kind(finding))
            elif refused:
                self._doubtful.add(_kind(finding))
            elif any(0 <= finding.time - guess.time < _AT_ONCE and guess.name in finding.message for guess in guesses):
                self._caused_by_a_guess.add(_kind(finding))
        probed = {pin for pins in self._pins.values() for pin in pins}
        events = [e for e in part.events if e.time >= 0 and not (type(e) is PinEdge and (e.chip, e.pin) in probed)]
        for step in steps[: part.length]:
            if type(step) is Level:
                events += [PinEdge(step.time, chip, pin, step.level) for chip, pin in self._pins[step.channel]]
        return sorted(events, key=lambda event: event.time)

    def conclude(self, findings: Sequence[Finding]) -> None:
        for finding in findings:
            if finding.time >= 0 and _kind(finding) not in self._caused_by_a_guess:
                softened = finding._replace(severity="warning", message=f"{finding.message} {_A_GUESS}")
                self._outcome.findings.append(softened if _kind(finding) in self._doubtful else finding)


def _was_refused_at(time: int, transfer: Transfer) -> bool:
    # The model may have been given the address a little later than the capture has it.
    latest = transfer.time + (transfer.time - transfer.start) // 2
    return transfer.start <= time <= latest and not transfer.segments[-1].acked


def _kind(finding: Finding) -> tuple[str, ...]:
    return finding.chip, finding.rule, finding.message
