"""Chooses the hypothesis that explains a mismatch: the one under which the model agrees with the capture the longest.

A guess at what the capture cannot show is no difference, so it wins a tie with a fault or a parameter.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from pmicemu.traces.replay import causes
from pmicemu.traces.replay.causes import Cause
from pmicemu.traces.replay.hypothesis import Change, Hypothesis, Symptom
from pmicemu.traces.replay.inferences import Inference, could_be_a_fault
from pmicemu.traces.replay.outcome import Outcome
from pmicemu.traces.replay.trials import Fit, Trials
from pmicemu.traces.replay.window import PERFECT, Playback, Score

_RUNNERS_UP = 2
_FURTHER_GUESSES = 2


class Explanation(NamedTuple):
    fit: Fit
    alike: list[Change]
    """The faults and parameters that fit as well. The cause's own is the first, if it has one."""


class _PastGuess(NamedTuple):
    """How a guess went last time."""

    lead: int
    """The nanoseconds by which it came before the mismatch."""
    gain: int
    """The steps for which it held."""


class Diagnosis:
    def __init__(self, corner_is_given: bool) -> None:
        self._corner_is_given = corner_is_given
        self._injected: set[tuple[str, str]] = set()
        self._past_guesses: dict[Symptom, dict[Cause, _PastGuess]] = {}
        """A host does the same things again and again, so what was guessed for a symptom is tried first."""
        self._last_guesses: list[Fit] = []
        """The last guess and its runners-up, since it may turn out to be wrong."""

    @property
    def faulty(self) -> set[str]:
        """The chips that have been given a fault."""
        return {chip for chip, _ in self._injected}

    def explain(self, playback: Playback) -> Explanation | None:
        """Find the best cause of the playback's first mismatch."""
        past_guesses = self._past_guesses.get(playback.mismatches[0].symptom, {})
        if repeated := _repeat_a_guess(playback, past_guesses):
            self._last_guesses = [repeated]
            return Explanation(repeated, [])

        trials = Trials(playback)
        guesses = trials.ranked(past_guesses)
        found = _best(guesses[:1] or trials.flagged_faults())
        if found is None:
            guesses = self._guesses(trials)
            found = _best(guesses[:1]) if past_guesses and guesses else self._guess_or_fault(trials, guesses)
            if found is None or found.fit.cause.blamed:
                score_to_beat = found.fit.score if found else playback.score
                found = self._backtrack(trials, score_to_beat) or found
        if found:
            self._remember(found.fit, guesses, trials)
        return found

    def _remember(self, fit: Fit, guesses: list[Fit], trials: Trials) -> None:
        cause = fit.cause
        if cause.blamed:
            self._last_guesses = []
            if cause.blamed.kind in ("fault", "load"):
                self._injected.add((cause.blamed.chip, cause.blamed.name))
            return
        self._last_guesses = [fit, *(guess for guess in guesses if guess is not fit)]
        if cause.main.kind == "pin" and cause.latest is None:
            mismatch = trials.mismatch
            past_guess = _PastGuess(mismatch.time - fit.onset, fit.score.first_bad_step - mismatch.step)
            self._past_guesses.setdefault(mismatch.symptom, {})[cause._replace(replaces=())] = past_guess

    def _guesses(self, trials: Trials) -> list[Fit]:
        """Rank the guesses: the last one at another time, and each new one."""
        candidates = [fit.cause._replace(replaces=fit.cause.at(fit.onset)) for fit in self._undoable(trials)[:1]]
        candidates += causes.guesses(trials.shadow, trials.mismatch, trials.start, self._injected)
        return trials.ranked(candidates)

    def _guess_or_fault(self, trials: Trials, guesses: list[Fit]) -> Explanation | None:
        """Weigh the best guess against the faults and the parameters."""
        guess = guesses[0] if guesses else None
        next_guesses: list[Fit] = []
        if guess and not trials.holds_until_a_pause(guess):
            next_guesses = self._guesses(Trials(trials.window.play(guess.hypothesis)))
        guessing_works = any(map(trials.holds_until_a_pause, [*guesses[:1], *next_guesses[:1]]))

        rivals = []
        if not (guess and guessing_works) or could_be_a_fault(trials.shadow, guess.cause.main):
            rivals = trials.chip_faults()
        bus_faults = trials.bus_faults()
        # A bus fault or a time can excuse almost anything, so they count only where guessing comes to a stop.
        if not (guessing_works or next_guesses):
            settings = causes.settings(trials.shadow, trials.mismatch, trials.start, self._corner_is_given)
            times = trials.times(only_bounded=any(fit.score == PERFECT for fit in rivals))
            rivals += [*bus_faults, *trials.fits(settings), *trials.fits(times)]
        rivals = list(filter(trials.holds_for_a_while, rivals))
        if not (rivals or guess):
            rivals = trials.flagged_faults(in_part=True)
        return _best([*guesses[:1], *rivals], bus_faults)

    def _backtrack(self, trials: Trials, score_to_beat: Score) -> Explanation | None:
        """Try a runner-up in place of the last guess, with a few more guesses after it."""
        last = self._undoable(trials)
        for runner_up in last[1 : 1 + _RUNNERS_UP]:
            cause = runner_up.cause._replace(replaces=last[0].cause.at(last[0].onset))
            playback = trials.window.play(cause.added_to(trials.hypothesis, runner_up.onset))
            fit: Fit | None = Fit(cause, runner_up.onset, playback.hypothesis, playback.score)
            for _ in range(_FURTHER_GUESSES):
                if fit and fit.score <= score_to_beat and fit.score != PERFECT:
                    fit = self._next_guess(trials, fit)
            if fit and fit.score >= score_to_beat and fit.score.first_bad_step > trials.mismatch.step:
                return Explanation(fit, [])
        return None

    def _next_guess(self, trials: Trials, fit: Fit) -> Fit | None:
        """Give the best guess for the first mismatch that `fit` leaves."""
        later = Trials(trials.window.play(fit.hypothesis))
        guesses = later.ranked(causes.guesses(later.shadow, later.mismatch, later.start, self._injected))
        return guesses[0] if guesses else None

    def _undoable(self, trials: Trials) -> list[Fit]:
        """Give the last guesses, unless one began before the window and so cannot be taken back."""
        times = [change.time for fit in self._last_guesses for change in fit.cause.at(fit.onset)]
        return self._last_guesses if all(time >= trials.start for time in times) else []


def apply_inferences(playback: Playback, outcome: Outcome) -> Hypothesis:
    """Add the playback's inferences to its hypothesis, each at the earliest time that it could have come about."""
    window, hypothesis = playback.window, playback.hypothesis
    # What the registers held at the start comes last, since the other inferences may make it needless.
    inferences = [inference for inference in playback.inferences if inference.change.kind != "held"]
    inferences = inferences or playback.inferences

    def makes_it_worse(chosen: list[Inference]) -> bool:
        return window.play(hypothesis.plus(inference.change for inference in chosen)).score < playback.score

    # A flag or a level that is put back in time may move a probed pin, which the capture shows that it did not.
    if playback.comparison.probes and makes_it_worse(inferences):
        inferences = inferences[:1]
        if makes_it_worse(inferences):
            return _with_reads_explained(hypothesis, inferences)

    extended = _with_reads_explained(hypothesis, inferences).plus(inference.change for inference in inferences)
    for inference in inferences:
        change = inference.change
        is_new = (change.chip, change.name) not in outcome.lookalike_faults
        if is_new and could_be_a_fault(playback.comparison.shadows[0], change):
            without_it = window.play(extended.only(other for other in extended.changes if other is not change))
            outcome.lookalike_faults[change.chip, change.name] = _faults_that_score(without_it, window.play(extended))
    return extended


def _with_reads_explained(hypothesis: Hypothesis, inferences: list[Inference]) -> Hypothesis:
    reads = {(inference.time, inference.signal) for inference in inferences}
    return hypothesis._replace(explained=hypothesis.explained | reads)


def _faults_that_score(playback: Playback, as_well_as: Playback) -> list[Change]:
    if not playback.mismatches:
        return []
    trials = Trials(playback)
    return _blamed(fit for fit in (*trials.chip_faults(), *trials.bus_faults()) if fit.score >= as_well_as.score)


def _repeat_a_guess(playback: Playback, past_guesses: Mapping[Cause, _PastGuess]) -> Fit | None:
    """Find a past guess that does about as well as last time, with the same timing."""
    mismatch, window = playback.mismatches[0], playback.window
    for cause, past in past_guesses.items():
        onset = max(window.start, mismatch.time - past.lead)
        hypothesis = cause.added_to(playback.hypothesis, onset)
        score = window.play(hypothesis).score
        if score.first_bad_step - mismatch.step > past.gain * 3 // 4:
            return Fit(cause, onset, hypothesis, score)
    return None


def _best(fits: Sequence[Fit], others: Sequence[Fit] = ()) -> Explanation | None:
    """Choose the first fit with the best score. Any of `others` that does as well is named beside it."""
    if not fits:
        return None
    best = max(fits, key=lambda fit: fit.score)
    return Explanation(best, _blamed(fit for fit in (*fits, *others) if fit.score >= best.score))


def _blamed(fits: Iterable[Fit]) -> list[Change]:
    """List what these fits blame, each once."""
    changes = (fit.cause.blamed for fit in fits)
    return list({change.key: change for change in changes if change}.values())
