"""Tries possible causes of one mismatch, and scores each."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from pmicemu.traces.captures.steps import Pause
from pmicemu.traces.replay import causes
from pmicemu.traces.replay.causes import Cause
from pmicemu.traces.replay.fitting import Fitter
from pmicemu.traces.replay.hypothesis import Change, Hypothesis, Signal
from pmicemu.traces.replay.onsets import Onsets
from pmicemu.traces.replay.window import PERFECT, Playback, Score

_A_FEW_TRANSFERS = 15  # steps
_FITTED_AHEAD = 2000  # steps


class Fit(NamedTuple):
    """A cause that removes a mismatch."""

    cause: Cause
    onset: int
    """When the cause began."""
    hypothesis: Hypothesis
    """With the cause in it."""
    score: Score


class Trials:
    """The trials for the first mismatch of a playback."""

    def __init__(self, playback: Playback) -> None:
        self.window = playback.window
        self.start = self.window.start
        self.hypothesis = playback.hypothesis
        self.mismatch = playback.mismatches[0]
        just_before = Playback(self.window, self.hypothesis).run(self.mismatch.step)
        self.shadow = just_before.comparison.shadows[0]
        """The board as it was just before the mismatch."""
        self._score = playback.score
        self._tolerance = playback.comparison.tolerance
        self._wrong_bits = _first_wrong_bits(playback)
        self._last_bad_step = playback.mismatches[-1].step
        self._raised_flags = set(self._flags_that_the_real_chips_raised(playback))
        self._onsets = Onsets(playback, self.mismatch)

    def fits(self, candidates: Iterable[Cause], hypothesis: Hypothesis | None = None) -> Iterator[Fit]:
        """Try each cause, and yield those that remove this mismatch, with their best start time."""
        for cause in candidates:
            if fit := self._try(cause, hypothesis or self.hypothesis):
                yield fit

    def ranked(self, candidates: Iterable[Cause]) -> list[Fit]:
        """List the causes that fit, the best first. No more are tried after a perfect one."""
        found = []
        for fit in self.fits(candidates):
            found.append(fit)
            if fit.score == PERFECT:
                break
        return sorted(found, key=lambda fit: fit.score, reverse=True)

    def flagged_faults(self, in_part: bool = False) -> list[Fit]:
        """Try the faults whose own flags a real chip raised. They must remove all mismatches, unless `in_part`."""
        flagged = [
            cause
            for cause in causes.faults(self.shadow, self.mismatch)
            if (cause.main.chip, cause.main.name) in self._raised_flags
        ]
        fits = list(self.fits(flagged))
        if not fits:
            fits = self.ranked(causes.faults_with_pin_moves(self.shadow, self.mismatch, self.start, flagged))
        return [fit for fit in fits if in_part or fit.score.first_bad_step > self._last_bad_step]

    def chip_faults(self) -> list[Fit]:
        """Try each fault that the chips declare, and too much load."""
        overloads = causes.overloads(self.shadow, self.mismatch)
        return list(self.fits([*overloads, *causes.faults(self.shadow, self.mismatch)]))

    def bus_faults(self) -> list[Fit]:
        """Try the bus faults. They are tried first without the inferences, which a faulty bus may have misled."""
        recurs = self._last_bad_step > self.mismatch.step
        candidates = list(causes.bus_faults(self.shadow, self.mismatch, self.start, recurs))
        not_inferred = (change for change in self.hypothesis.changes if not change.is_inferred)
        return list(self.fits(candidates, self.hypothesis.only(not_inferred))) or list(self.fits(candidates))

    def times(self, only_bounded: bool) -> Iterator[Cause]:
        """Yield each time parameter for which some value removes the mismatch.

        With `only_bounded`, leave out a time that could as well be for ever.
        """
        nearby = self.window._replace(steps=self.window.steps[: self.mismatch.step + _FITTED_AHEAD])
        fitter = Fitter(nearby, self.hypothesis, self.shadow.corner, self._tolerance)
        for chip in causes.suspects(self.shadow, self.mismatch):
            for name, setting in chip.params.specs.items():
                if setting.unit != "s":
                    continue
                span = fitter.values_that_remove(self.mismatch, (chip.name, name))
                if span and (span.most or not only_bounded) and fitter.is_harmless((chip.name, name), span.middle):
                    yield Cause((), (Change(self.start, chip.name, "param", name, span.middle),))

    def holds_until_a_pause(self, fit: Fit) -> bool:
        """Tell whether the model agrees until the bus falls silent."""
        if fit.score == PERFECT:
            return True
        following = islice(self.window.steps, self.mismatch.step + 1, fit.score.first_bad_step)
        return any(type(step) is Pause for step in following)

    def holds_for_a_while(self, fit: Fit) -> bool:
        """Tell whether the model agrees for a few transfers. Almost anything can be made to fit one read."""
        return fit.score.first_bad_step > min(self._last_bad_step, self.mismatch.step + _A_FEW_TRANSFERS)

    def _flags_that_the_real_chips_raised(self, playback: Playback) -> Iterator[tuple[str, str]]:
        for mismatch in playback.mismatches:
            chip = mismatch.signal.chip
            for field in causes.differing_fields(self.shadow.chips[chip], mismatch):
                if mismatch.real & field.pieces[0].mask:
                    yield chip, field.name

    def _try(self, cause: Cause, hypothesis: Hypothesis) -> Fit | None:
        """Play the window with the cause at each likely onset, and keep the best."""
        best = None
        for onset in self._onsets.of(cause):
            with_cause = cause.added_to(hypothesis, onset)
            playback = self.window.play(with_cause)
            score = playback.score
            helps = score.first_bad_step > self.mismatch.step or _first_wrong_bits(playback) < self._wrong_bits
            if helps and score > (best.score if best else self._score):
                best = Fit(cause, onset, with_cause, score)
                if score == PERFECT:
                    break
        return best


def _first_wrong_bits(playback: Playback) -> set[tuple[Signal, int]]:
    """Give the bits that are wrong at the first step that has any."""
    first = [mismatch for mismatch in playback.mismatches if mismatch.step == playback.mismatches[0].step]
    return {(mismatch.signal, bit) for mismatch in first for bit in range(8) if mismatch.bits >> bit & 1}
