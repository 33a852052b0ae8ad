"""Moving a window along a capture: each stretch is played until its story is settled, and then handed over."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import islice

from pmicemu.board import Board
from pmicemu.core.chip.settings import CORNERS
from pmicemu.core.clock import NEVER
from pmicemu.core.events import Event
from pmicemu.core.snapshot import Snapshot
from pmicemu.traces.captures.steps import Capture, End
from pmicemu.traces.replay import feed, learning, measuring
from pmicemu.traces.replay.diagnosis import Diagnosis
from pmicemu.traces.replay.match import Match
from pmicemu.traces.replay.narrator import Narrator
from pmicemu.traces.replay.outcome import Outcome
from pmicemu.traces.replay.probes import Probe
from pmicemu.traces.replay.story import LEAD_IN, Story, Symptom
from pmicemu.traces.replay.twin import Twin
from pmicemu.traces.replay.window import Effort, Playing, Stretch, Window

LEEWAY = 20  # periods of SCL: a chip may act on a byte anywhere in it, or at the STOP

# In steps:
_BATCH = 4096
_LARGEST_BATCH = 32768
_LOOKAHEAD = 200
_HISTORY = 24
# How far back a cause may lie, in ns: as far as a power-up takes, or a power-down that nobody watched.
_SHORTEST_PAST, _LONGEST_PAST = 60_000_000, 400_000_000
_MOST_UNEXPLAINED = 12
_FEW = 4  # faults, for them to be worth naming beside a guess


def first_window(board: Board, probes: Sequence[Probe], corner: str | None, pointers_known: bool) -> Window:
    """With no `corner`, there is a twin in each."""
    if not any(spec.unit == "s" for chip in board for spec in chip.PARAMS):
        kinds = [(corner or CORNERS[1], 0)]
    else:
        kinds = [(corner, 1), (corner, -1)] if corner else [(CORNERS[1], 0), (CORNERS[0], 1), (CORNERS[2], -1)]
    frozen = Snapshot(board)
    twins = [Twin(frozen.restore(), probes, *kind) for kind in kinds]
    return Window(Snapshot(Match(twins, probes, LEEWAY, pointers_known)), -LEAD_IN, [], frozenset(), Effort())


class Replay:
    """Events have times from the capture's start. `on_start` is given the board as it was then."""

    def __init__(self, capture: Capture, board: Board, probes: Sequence[Probe], corner: str | None) -> None:
        self.outcome = Outcome()
        self.on_start: Callable[[Board], None] = lambda board: None
        self.on_events: Callable[[list[Event]], None] = lambda events: None
        self._board = board
        self._corner = corner
        steps = feed.from_zero(capture.steps([probe.channel for probe in probes]), capture.start)
        self._feed = feed.with_pauses(feed.without_others(steps, set(board.bus.targets), self.outcome.others))
        self._conceded: set[Symptom] = set()
        self._window = first_window(board, probes, corner, bool(capture.chips))._replace(conceded=self._conceded)
        self._story = Story()
        self._diagnosis = Diagnosis(corner is not None)
        self._measuring = Effort()
        self._done = 0
        self._narrator = Narrator(board, probes, self.outcome)

    def run(self) -> Outcome:
        size = _BATCH
        while True:
            ended, length = self._fill(size), len(self._window.steps)
            playing = Playing(self._window, self._story)
            stretch = None if ended else playing.cut(self._first_cut(size), length - _HISTORY)
            playing.run(self._index_at(stretch.end + _LONGEST_PAST) + _HISTORY if stretch else NEVER, _LOOKAHEAD)
            if playing.open:
                playing.run(beyond=_LOOKAHEAD)
            if playing.lessons:
                self._story = learning.absorb(playing, self._diagnosis, self.outcome)
            elif playing.open:
                if not self._draw_near(playing):
                    self._look_into(playing)
            elif stretch:
                self._hand_over(stretch)
                size = _BATCH
            elif not ended and size < _LARGEST_BATCH:
                size *= 2
            elif not self._run_on(playing, ended):
                return self.outcome

    def _fill(self, size: int) -> bool:
        """Says whether the capture has ended."""
        steps = self._window.steps
        steps += islice(self._feed, max(0, size - len(steps)))
        return not steps or type(steps[-1]) is End

    def _first_cut(self, size: int) -> int:
        """Leave the next window some past, unless no cut could be found that late."""
        if size == _BATCH and not self._done:
            return size // 16  # most is learned and measured at the start, so that is played the most
        steps = self._window.steps
        recent = self._index_at(steps[-1].time - _LONGEST_PAST)
        return max(size // 2, min(recent, size * 15 // 16)) if size == _BATCH else _BATCH // 4

    def _index_at(self, time: int) -> int:
        return bisect_left(self._window.steps, time, key=lambda step: step.time)

    def _draw_near(self, playing: Playing) -> bool:
        """Start the window shortly before the mismatch, since it is about to be played many times."""
        first = playing.open[0]
        recent = self._index_at(max(min(first.since, first.time - _SHORTEST_PAST), first.time - _LONGEST_PAST))
        lulls = [index + 1 for index in playing.idle if _HISTORY // 2 <= index < min(first.step - _HISTORY, recent)]
        stretch = Playing(self._window, self._story).cut(lulls[-1], lulls[-1]) if lulls else None
        if stretch:
            self._hand_over(stretch)
        return stretch is not None

    def _look_into(self, playing: Playing) -> None:
        allowed = 4_000_000 + 300 * self._done
        worthwhile = len(self._conceded) < _MOST_UNEXPLAINED and self._window.effort.spent < allowed
        found = self._diagnosis.explain(playing) if worthwhile else None
        if found is None:
            self.outcome.gave_up |= not worthwhile
            self._conceded.update(
                m.symptom for m in (playing.open[:1] if worthwhile else playing.run(beyond=NEVER).open)
            )
            return
        self._story = found.fit.story
        if found.fit.cause.blamed:
            gone = [mismatch for mismatch in playing.open if mismatch.step < found.fit.reach[0]]
            self.outcome.differ(gone or playing.open[:1], found.alike)
        elif 0 < len(found.alike) <= _FEW:
            self.outcome.doubts.setdefault((found.fit.cause.main.chip, found.fit.cause.main.name), found.alike)

    def _run_on(self, playing: Playing, ended: bool) -> bool:
        """Play to the end, or to where the match can be frozen again. With no way back, nothing is explained."""
        self._hand_over(playing.take())
        while not ended:
            ended, playing.index = self._fill(_BATCH), 0
            stretch = playing.cut(1, len(self._window.steps) - _HISTORY, NEVER) or playing.run(beyond=NEVER).take()
            self.outcome.differ(playing.open)
            self.outcome.gave_up |= bool(playing.open)
            self.outcome.learn(lesson.change for lesson in playing.lessons)
            for record in (playing.open, playing.lessons, playing.idle):
                record.clear()
            self._hand_over(stretch, repeatable=False)
            if stretch.frozen:
                return True
        self._narrator.conclude(playing.match.best.board.findings)
        return False

    def _hand_over(self, stretch: Stretch, repeatable: bool = True) -> None:
        window, outcome = self._window, self.outcome
        if not self._done:
            self.on_start(self._board_at_start(stretch.corner))
        if repeatable:
            self._measure(stretch)
        outcome.end, outcome.corner = stretch.end, stretch.corner
        outcome.differ(stretch.conceded)
        outcome.learn(change for change in self._story.changes if change.time <= stretch.end)
        self.on_events(self._narrator.events(stretch, window.steps, self._story))
        del window.steps[: stretch.length]
        self._done += stretch.length
        self._story = self._story.after(stretch.end)
        self._window = window._replace(frozen=stretch.frozen or window.frozen, start=stretch.end + 1)

    def _board_at_start(self, corner: str) -> Board:
        playing = Playing(self._window, self._story)
        playing.apply_changes(-1)
        twin = next(twin for twin in playing.match.twins if twin.corner == corner)
        twin.advance(0)
        return twin.board

    def _measure(self, stretch: Stretch) -> None:
        measured = self.outcome.measured
        done = {(m.chip, name) for m in measured.values() if m.span.least for name in (m.name, *m.shared_with)}
        sound = [chip for chip in self._board if not chip.faults and chip.name not in self._diagnosis.faulty]
        wanted = [(chip.name, name) for chip in sound for name in chip.MEASURABLE if (chip.name, name) not in done]
        if wanted and self._measuring.spent < 10_000 + self._done // 8:
            steps = self._window.steps[: stretch.length]
            settled = [m.corner for m in measured.values()][:1]
            corners = settled or list(dict.fromkeys([self._corner or CORNERS[1], stretch.corner]))
            window = self._window._replace(steps=steps, effort=self._measuring)
            for found in measuring.measure(window, self._story, corners, wanted):
                if found.span.least or (found.chip, found.name) not in measured:
                    measured[found.chip, found.name] = found
