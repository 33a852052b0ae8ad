"""Moves a window along a capture. Each part is played until its hypothesis is settled, and is then committed."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import islice

from pmicemu.board import Board
from pmicemu.core.chip.settings import CORNERS
from pmicemu.core.clock import NEVER
from pmicemu.core.events import Event
from pmicemu.core.snapshot import Snapshot
from pmicemu.traces.captures.steps import Capture, End
from pmicemu.traces.replay import feed, measuring
from pmicemu.traces.replay.comparison import Comparison
from pmicemu.traces.replay.diagnosis import Diagnosis, apply_inferences
from pmicemu.traces.replay.hypothesis import LEAD_IN, Hypothesis, Symptom
from pmicemu.traces.replay.outcome import Outcome
from pmicemu.traces.replay.probes import Probe
from pmicemu.traces.replay.shadow import ShadowBoard
from pmicemu.traces.replay.timeline import Timeline
from pmicemu.traces.replay.window import Effort, Playback, PlayedPart, Window

TOLERANCE = 20  # periods of SCL: a chip may act on a byte anywhere in it, or at the STOP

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
    """Make the window at a capture's start. With no `corner`, it has a shadow board in each."""
    if not any(spec.unit == "s" for chip in board for spec in chip.PARAMS):
        kinds = [(corner or CORNERS[1], 0)]
    else:
        kinds = [(corner, 1), (corner, -1)] if corner else [(CORNERS[1], 0), (CORNERS[0], 1), (CORNERS[2], -1)]
    snapshot = Snapshot(board)
    shadows = [ShadowBoard(snapshot.restore(), probes, *kind) for kind in kinds]
    return Window(Snapshot(Comparison(shadows, probes, TOLERANCE, pointers_known)), -LEAD_IN, [], frozenset(), Effort())


class Replay:
    """Events have times from the capture's start. `on_start` is given the board as it was then."""

    def __init__(self, capture: Capture, board: Board, probes: Sequence[Probe], corner: str | None) -> None:
        self.outcome = Outcome()
        self.on_start: Callable[[Board], None] = lambda board: None
        self.on_events: Callable[[list[Event]], None] = lambda events: None
        self._board = board
        self._corner = corner
        self._is_timed = capture.is_timed
        steps = feed.from_zero(capture.steps([probe.channel for probe in probes]), capture.start)
        self._feed = feed.with_pauses(feed.without_others(steps, set(board.bus.targets), self.outcome.others))
        self._unexplained: set[Symptom] = set()
        self._window = first_window(board, probes, corner, bool(capture.chips))._replace(unexplained=self._unexplained)
        self._hypothesis = Hypothesis()
        self._diagnosis = Diagnosis(corner is not None)
        self._measuring = Effort()
        self._done = 0
        self._timeline = Timeline(board, probes, self.outcome)

    def run(self) -> Outcome:
        size = _BATCH
        while True:
            ended, length = self._fill(size), len(self._window.steps)
            playback = Playback(self._window, self._hypothesis)
            part = None if ended else playback.cut(self._first_cut(size), length - _HISTORY)
            playback.run(self._index_at(part.end + _LONGEST_PAST) + _HISTORY if part else NEVER, _LOOKAHEAD)
            if playback.mismatches:
                playback.run(beyond=_LOOKAHEAD)
            if playback.inferences:
                self._hypothesis = apply_inferences(playback, self.outcome)
            elif playback.mismatches:
                if not self._trim_window(playback):
                    self._diagnose(playback)
            elif part:
                self._commit(part)
                size = _BATCH
            elif not ended and size < _LARGEST_BATCH:
                size *= 2
            elif not self._play_on(playback, ended):
                if not self._is_timed:
                    self._drop_differences_of_timing()
                return self.outcome

    def _drop_differences_of_timing(self) -> None:
        """Keep only the differences in bits that the host writes. A status bit depends on when it is read."""
        for key, difference in list(self.outcome.differences.items()):
            signal = difference.first.signal
            register = self._board[signal.chip].REGISTERS.by_address.get(int(signal.subject))
            if signal.kind == "read" and register and not difference.first.bits & register.stored:
                del self.outcome.differences[key]

    def _fill(self, size: int) -> bool:
        """Read steps until the window has `size` of them. Returns whether the capture has ended."""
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

    def _trim_window(self, playback: Playback) -> bool:
        """Start the window shortly before the mismatch, since it is about to be played many times."""
        first = playback.mismatches[0]
        recent = self._index_at(max(min(first.since, first.time - _SHORTEST_PAST), first.time - _LONGEST_PAST))
        idle_steps = [
            index + 1 for index in playback.idle if _HISTORY // 2 <= index < min(first.step - _HISTORY, recent)
        ]
        part = Playback(self._window, self._hypothesis).cut(idle_steps[-1], idle_steps[-1]) if idle_steps else None
        if part:
            self._commit(part)
        return part is not None

    def _diagnose(self, playback: Playback) -> None:
        allowed = 4_000_000 + 300 * self._done
        worthwhile = len(self._unexplained) < _MOST_UNEXPLAINED and self._window.effort.spent < allowed
        found = self._diagnosis.explain(playback) if worthwhile else None
        if found is None:
            self.outcome.gave_up |= not worthwhile
            self._unexplained.update(
                m.symptom for m in (playback.mismatches[:1] if worthwhile else playback.run(beyond=NEVER).mismatches)
            )
            return
        self._hypothesis = found.fit.hypothesis
        if found.fit.cause.blamed:
            gone = [mismatch for mismatch in playback.mismatches if mismatch.step < found.fit.score.first_bad_step]
            self.outcome.differ(gone or playback.mismatches[:1], found.alike)
        elif 0 < len(found.alike) <= _FEW:
            self.outcome.lookalike_faults.setdefault(
                (found.fit.cause.main.chip, found.fit.cause.main.name), found.alike
            )

    def _play_on(self, playback: Playback, ended: bool) -> bool:
        """Play to the end, or to where a snapshot can be taken again. With no way back, nothing is explained."""
        self._commit(playback.take())
        while not ended:
            ended, playback.index = self._fill(_BATCH), 0
            part = playback.cut(1, len(self._window.steps) - _HISTORY, NEVER) or playback.run(beyond=NEVER).take()
            self.outcome.differ(playback.mismatches)
            self.outcome.gave_up |= bool(playback.mismatches)
            self.outcome.learn(inference.change for inference in playback.inferences)
            for record in (playback.mismatches, playback.inferences, playback.idle):
                record.clear()
            self._commit(part, repeatable=False)
            if part.snapshot:
                return True
        self._timeline.conclude(playback.comparison.best.board.findings)
        return False

    def _commit(self, part: PlayedPart, repeatable: bool = True) -> None:
        window, outcome = self._window, self.outcome
        if not self._done:
            self.on_start(self._board_at_start(part.corner))
        if repeatable and self._is_timed:
            self._measure(part)
        outcome.end, outcome.corner = part.end, part.corner
        outcome.differ(part.unexplained)
        outcome.learn(change for change in self._hypothesis.changes if change.time <= part.end)
        self.on_events(self._timeline.events(part, window.steps, self._hypothesis))
        del window.steps[: part.length]
        self._done += part.length
        self._hypothesis = self._hypothesis.after(part.end)
        self._window = window._replace(snapshot=part.snapshot or window.snapshot, start=part.end + 1)

    def _board_at_start(self, corner: str) -> Board:
        playback = Playback(self._window, self._hypothesis)
        playback.apply_changes(-1)
        shadow = next(shadow for shadow in playback.comparison.shadows if shadow.corner == corner)
        shadow.advance(0)
        return shadow.board

    def _measure(self, part: PlayedPart) -> None:
        measured = self.outcome.measured
        done = {(m.chip, name) for m in measured.values() if m.span.least for name in (m.name, *m.shared_with)}
        sound = [chip for chip in self._board if not chip.faults and chip.name not in self._diagnosis.faulty]
        wanted = [(chip.name, name) for chip in sound for name in chip.MEASURABLE if (chip.name, name) not in done]
        if wanted and self._measuring.spent < 10_000 + self._done // 8:
            steps = self._window.steps[: part.length]
            settled = [m.corner for m in measured.values()][:1]
            corners = settled or list(dict.fromkeys([self._corner or CORNERS[1], part.corner]))
            window = self._window._replace(steps=steps, effort=self._measuring)
            for found in measuring.measure(window, self._hypothesis, corners, wanted):
                if found.span.least or (found.chip, found.name) not in measured:
                    measured[found.chip, found.name] = found
