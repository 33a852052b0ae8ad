"""A stretch of a capture that can be played again and again, from a frozen match."""

from collections.abc import Set
from contextlib import suppress
from typing import NamedTuple

from pmicemu.core.clock import NEVER, QUIET
from pmicemu.core.events import Event
from pmicemu.core.snapshot import SequenceRunning, Snapshot
from pmicemu.traces.captures.steps import Step
from pmicemu.traces.replay.lessons import Lesson
from pmicemu.traces.replay.match import Match
from pmicemu.traces.replay.story import Mismatch, Story, Symptom

Reach = tuple[int, int]
"""How far a story holds: the step at which it fails, and minus the number of bits that are wrong there."""
THE_END: Reach = (NEVER, 0)

_THAWING = 100  # the effort of thawing a twin, in steps
_BETWEEN_TRIES, _A_TRANSFER = 64, 16  # steps


class Effort:
    """Steps played into a twin. Limits are set in these, so that a verdict does not depend on the machine."""

    def __init__(self) -> None:
        self.spent = 0


class Window(NamedTuple):
    frozen: Snapshot[Match]
    start: int
    steps: list[Step]
    conceded: Set[Symptom]
    """What has been given up on, and is only counted."""
    effort: Effort

    def play(self, story: Story) -> "Playing":
        """Up to the first mismatch."""
        return Playing(self, story).run()

    def narrowed(self, corner: str, leans: tuple[int, ...], leeway: int) -> "Window":
        """With twins in one corner alone, which nothing puts right."""
        matches = [self.frozen.restore() for _ in leans]
        twins = [next(twin for twin in match.twins if twin.corner == corner) for match in matches]
        for twin, lean in zip(twins, leans, strict=True):
            twin.lean = lean
        matches[0].watch(twins, leeway)
        matches[0].follows = False
        return self._replace(frozen=Snapshot(matches[0]))


class Stretch(NamedTuple):
    """The first `length` steps of a window, played."""

    length: int
    end: int
    events: list[Event]
    conceded: list[Mismatch]
    corner: str
    frozen: Snapshot[Match] | None


class Playing:
    def __init__(self, window: Window, story: Story) -> None:
        self.window = window
        self.story = story
        self.match = window.frozen.restore()
        self.match.explained = story.explained
        self.index = 0
        self.open: list[Mismatch] = []
        self.lessons: list[Lesson] = []
        self.idle: list[int] = []
        """The steps after which no transfer was under way, and nothing was about to happen."""
        self._conceded: list[Mismatch] = []
        self._changes = list(reversed(story.changes))
        window.effort.spent += _THAWING * len(self.match.twins)

    @property
    def first(self) -> Mismatch | None:
        return self.open[0] if self.open else None

    @property
    def reach(self) -> Reach:
        if not self.open:
            return THE_END
        step = self.open[0].step
        return step, -sum(mismatch.bits.bit_count() for mismatch in self.open if mismatch.step == step)

    def run(self, until: int = NEVER, beyond: int = 0) -> "Playing":
        """Play the steps before `until`, but only `beyond` more after the first mismatch."""
        steps, match, changes, began = self.window.steps, self.match, self._changes, self.index
        clocks = [twin.board.clock for twin in match.twins]
        until = min(until, len(steps), self.open[0].step + 1 + beyond if self.open else NEVER)
        while (index := self.index) < until:
            if changes:
                self.apply_changes(steps[index].time)
            match.take(steps, index)
            self.index += 1
            if match.mismatches:
                for mismatch in sorted(match.mismatches):
                    (self._conceded if mismatch.symptom in self.window.conceded else self.open).append(mismatch)
                match.mismatches.clear()
                until = min(until, self.open[0].step + 1 + beyond) if self.open else until
            if not match.in_transfer and all(clock.due > match.now + QUIET for clock in clocks):
                self.idle.append(index)
        self.lessons += match.lessons
        match.lessons.clear()
        self.window.effort.spent += (self.index - began) * len(clocks)
        return self

    def apply_changes(self, time: int) -> None:
        while self._changes and self._changes[-1].time <= time:
            self.match.apply(self._changes.pop())

    def cut(self, earliest: int, latest: int, beyond: int = 0) -> Stretch | None:
        """Play on to the first step in this range at which the match can be frozen."""
        next_try = 0
        for target in range(max(1, earliest), latest + 1):
            if self.run(target, beyond).index != target:
                break
            if not self.match.in_transfer and (target >= next_try or self._has_come_to_rest):
                with suppress(SequenceRunning):
                    return self.take(freeze=True)
                next_try = target + _BETWEEN_TRIES
        return None

    @property
    def _has_come_to_rest(self) -> bool:
        return self.idle[-1:] == [self.index - 1] and (not self.idle[1:] or self.idle[-2] < self.index - _A_TRANSFER)

    def take(self, freeze: bool = False) -> Stretch:
        """Hand over what has happened so far."""
        match = self.match
        best, records = match.best, [twin.events for twin in match.twins]
        for twin in match.twins:
            twin.events = []
        try:
            frozen = Snapshot(match) if freeze else None
        except SequenceRunning:
            for twin, events in zip(match.twins, records, strict=True):
                twin.events = events
            raise
        conceded, self._conceded = self._conceded, []
        return Stretch(self.index, match.now, records[match.twins.index(best)], conceded, best.corner, frozen)
