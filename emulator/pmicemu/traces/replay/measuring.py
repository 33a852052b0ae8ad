"""What a capture measures of the times that the models assume: the values under which one corner fits it closely."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pmicemu.core.chip.settings import CORNERS
from pmicemu.traces.replay.fitting import Fitter, Parameter, Span
from pmicemu.traces.replay.hypothesis import Hypothesis, Symptom
from pmicemu.traces.replay.window import Window

_TOLERANCE = 2  # periods of SCL
_MOST_FITTED = 4
_TELLS_NOTHING = 10  # times the model's value, for a time that is only known to be shorter


class Measurement(NamedTuple):
    """In seconds, as the parameter takes them in `corner`."""

    chip: str
    name: str
    corner: str
    value: float
    span: Span
    factor: float
    """What the corner multiplies the parameter by."""
    shared_with: tuple[str, ...] = ()
    """The capture shows only a sum of this time and these, which are taken as they are."""


def measure(
    window: Window, hypothesis: Hypothesis, corners: Sequence[str], wanted: Sequence[Parameter]
) -> list[Measurement]:
    """The first instance of each time, in whichever of `corners` fits as it is, or else can be made to fit best."""
    # A time that starts at a guess is no measurement.
    hypothesis = hypothesis.only(
        change for change in hypothesis.changes if not (change.guessed and change.kind != "env")
    )
    fitters = {}
    for corner in corners:
        fitters[corner] = fitter = Fitter(window, hypothesis, corner, _TOLERANCE)
        if not fitter.mismatches:
            return list(_spans(fitter, corner, wanted))
    for fitter in fitters.values():
        _fit(fitter, wanted)
    corner = min(fitters, key=lambda corner: len(fitters[corner].mismatches))
    return list(_spans(fitters[corner], corner, wanted))


def _fit(fitter: Fitter, wanted: Sequence[Parameter]) -> None:
    """Do away with each mismatch in turn, by the first parameter that can."""
    tried: set[Symptom] = set()
    while len(tried) < _MOST_FITTED and (
        mismatch := next((m for m in fitter.mismatches if m.symptom not in tried), None)
    ):
        tried.add(mismatch.symptom)
        for time in wanted:
            span = None if time in fitter.fitted else fitter.values_that_remove(mismatch, time)
            if span and span.most and fitter.is_harmless(time, span.middle):
                fitter.keep(time, span.middle)
                break


def _spans(fitter: Fitter, corner: str, wanted: Sequence[Parameter]) -> Iterator[Measurement]:
    found: dict[object, Measurement] = {}
    for time in sorted(wanted, key=lambda time: time not in fitter.fitted):
        (chip, name), value = time, fitter.value(time)
        if (sign := fitter.first_sign(time)) is None:
            continue
        if (place := (sign.signal, sign.step)) in found:
            found[place] = found[place]._replace(shared_with=(*found[place].shared_with, name))
        elif (span := fitter.span(time, sign)).least or (span.most or 0) < _TELLS_NOTHING * value:
            factor = fitter.chips[chip].params.specs[name].spread[CORNERS.index(corner)]
            found[place] = Measurement(chip, name, corner, value, span, factor)
    yield from found.values()
