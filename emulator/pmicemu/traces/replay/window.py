"""A window: the next steps of a capture, which can be played again and again from a snapshot."""

from collections.abc import Set
from contextlib import suppress
from typing import NamedTuple

from pmicemu.core.clock import NEVER, QUIET
from pmicemu.core.events import Event
from pmicemu.core.snapshot import SequenceRunning, Snapshot
from pmicemu.traces.captures.steps import Step
from pmicemu.traces.replay.comparison import Comparison
from pmicemu.traces.replay.hypothesis import Hypothesis, Mismatch, Symptom
from pmicemu.traces.replay.inferences import Inference


class Score(NamedTuple):
    """How well a hypothesis fits. A greater score is better."""

    first_bad_step: int
    minus_wrong_bits: int
    """Minus the number of bits that are wrong at that step."""


PERFECT = Score(NEVER, 0)

_RESTORING = 100  # the effort of restoring a shadow board, in steps
_BETWEEN_TRIES, _A_TRANSFER = 64, 16  # steps


class Effort:
    """Steps played into a shadow. Limits are set in these, so that a verdict does not depend on the machine."""

    def __init__(self) -> None:
        self.spent = 0


class Window(NamedTuple):
    snapshot: Snapshot[Comparison]
    start: int
    steps: list[Step]
    unexplained: Set[Symptom]
    """The symptoms for which no cause was found. They are only counted."""
    effort: Effort

    def play(self, hypothesis: Hypothesis) -> "Playback":
        """Play up to the first mismatch."""
        return Playback(self, hypothesis).run()

    def narrowed(self, corner: str, biases: tuple[int, ...], tolerance: int) -> "Window":
        """Give the window with shadow boards in one corner only. They are not corrected after a mismatch."""
        comparisons = [self.snapshot.restore() for _ in biases]
        shadows = [
            next(shadow for shadow in comparison.shadows if shadow.corner == corner) for comparison in comparisons
        ]
        for shadow, bias in zip(shadows, biases, strict=True):
            shadow.bias = bias
        comparisons[0].watch(shadows, tolerance)
        comparisons[0].follows = False
        return self._replace(snapshot=Snapshot(comparisons[0]))


class PlayedPart(NamedTuple):
    """The first `length` steps of a window, played."""

    length: int
    end: int
    events: list[Event]
    unexplained: list[Mismatch]
    corner: str
    snapshot: Snapshot[Comparison] | None


class Playback:
    """One playing of a window under one hypothesis."""

    def __init__(self, window: Window, hypothesis: Hypothesis) -> None:
        self.window = window
        self.hypothesis = hypothesis
        self.comparison = window.snapshot.restore()
        self.comparison.explained = hypothesis.explained
        self.index = 0
        self.mismatches: list[Mismatch] = []
        self.inferences: list[Inference] = []
        self.idle: list[int] = []
        """The steps after which no transfer was under way, and nothing was about to happen."""
        self._unexplained: list[Mismatch] = []
        self._changes = list(reversed(hypothesis.changes))
        window.effort.spent += _RESTORING * len(self.comparison.shadows)

    @property
    def score(self) -> Score:
        if not self.mismatches:
            return PERFECT
        step = self.mismatches[0].step
        wrong_bits = sum(mismatch.bits.bit_count() for mismatch in self.mismatches if mismatch.step == step)
        return Score(step, -wrong_bits)

    def run(self, until: int = NEVER, beyond: int = 0) -> "Playback":
        """Play the steps before `until`, but only `beyond` more after the first mismatch."""
        steps, comparison, changes, began = self.window.steps, self.comparison, self._changes, self.index
        clocks = [shadow.board.clock for shadow in comparison.shadows]
        until = min(until, len(steps), self.mismatches[0].step + 1 + beyond if self.mismatches else NEVER)
        while (index := self.index) < until:
            if changes:
                self.apply_changes(steps[index].time)
            comparison.take(steps, index)
            self.index += 1
            if comparison.mismatches:
                for mismatch in sorted(comparison.mismatches):
                    (self._unexplained if mismatch.symptom in self.window.unexplained else self.mismatches).append(
                        mismatch
                    )
                comparison.mismatches.clear()
                until = min(until, self.mismatches[0].step + 1 + beyond) if self.mismatches else until
            if not comparison.in_transfer and all(clock.due > comparison.now + QUIET for clock in clocks):
                self.idle.append(index)
        self.inferences += comparison.inferences
        comparison.inferences.clear()
        self.window.effort.spent += (self.index - began) * len(clocks)
        return self

    def apply_changes(self, time: int) -> None:
        while self._changes and self._changes[-1].time <= time:
            self.comparison.apply(self._changes.pop())

    def cut(self, earliest: int, latest: int, beyond: int = 0) -> PlayedPart | None:
        """Play on to the first step in this range at which a snapshot can be taken."""
        next_try = 0
        for target in range(max(1, earliest), latest + 1):
            if self.run(target, beyond).index != target:
                break
            if not self.comparison.in_transfer and (target >= next_try or self._has_come_to_rest):
                with suppress(SequenceRunning):
                    return self.take(with_snapshot=True)
                next_try = target + _BETWEEN_TRIES
        return None

    @property
    def _has_come_to_rest(self) -> bool:
        return self.idle[-1:] == [self.index - 1] and (not self.idle[1:] or self.idle[-2] < self.index - _A_TRANSFER)

    def take(self, with_snapshot: bool = False) -> PlayedPart:
        """Give what has been played so far, and start a new record."""
        comparison = self.comparison
        best, records = comparison.best, [shadow.events for shadow in comparison.shadows]
        for shadow in comparison.shadows:
            shadow.events = []
            for chip in shadow.board:
                chip.panel_log.restart()  # replay does not use it, and it would make each snapshot larger
        try:
            snapshot = Snapshot(comparison) if with_snapshot else None
        except SequenceRunning:
            for shadow, events in zip(comparison.shadows, records, strict=True):
                shadow.events = events
            raise
        unexplained, self._unexplained = self._unexplained, []
        return PlayedPart(
            self.index, comparison.now, records[comparison.shadows.index(best)], unexplained, best.corner, snapshot
        )
