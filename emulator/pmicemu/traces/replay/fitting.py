"""Finds, by bisection, the values of a time parameter under which one corner fits a capture. Times are in seconds."""

from collections.abc import Callable
from functools import cache
from math import sqrt
from typing import NamedTuple

from pmicemu.core.clock import NEVER
from pmicemu.traces.captures.steps import Level, Start
from pmicemu.traces.replay.hypothesis import Change, Hypothesis, Mismatch, Signal
from pmicemu.traces.replay.window import Playback, Window

Parameter = tuple[str, str]
"""A chip and one of its parameters."""

_SHORTEST, _LONGEST = 1e-6, 1.0
_ROUNDS = 12
_PRECISION = 0.005
_NEARBY = 16  # steps


class Span(NamedTuple):
    """The values that fit. None stands for no bound."""

    least: float | None
    most: float | None

    @property
    def middle(self) -> float:
        """A round number, well inside."""
        low = self.least or (self.most or _SHORTEST) * 0.9
        high = self.most or low * 1.1
        middle = sqrt(low * high)
        rounded = (float(f"{middle:.{digits}g}") for digits in (2, 3))
        return next((value for value in rounded if low <= value <= high), middle)


class Fitter:
    """`tolerance` is how far a pin's edge may be from the model's, in periods of SCL."""

    def __init__(self, window: Window, hypothesis: Hypothesis, corner: str, tolerance: int) -> None:
        loose = any(type(step) is Start and not step.bit_time for step in window.steps)
        self._window = window.narrowed(corner, (1, -1) if loose else (0,), tolerance)._replace(unexplained=frozenset())
        self._hypothesis = hypothesis
        playback = Playback(self._window, hypothesis).run(beyond=NEVER)
        self.chips = playback.comparison.shadows[0].chips
        self.mismatches = playback.mismatches
        self.fitted: dict[Parameter, float] = {}
        self._channels = {Signal(p.chip, "pin", p.pin): p.channel for p in playback.comparison.probes}

    def value(self, time: Parameter) -> float:
        return self.fitted.get(time, self.chips[time[0]].params[time[1]])

    def keep(self, time: Parameter, value: float) -> None:
        self.fitted[time] = value
        self.mismatches = self._play(time, value, NEVER)

    def values_that_remove(self, mismatch: Mismatch, time: Parameter) -> Span | None:
        """Search for the values that remove a mismatch and its neighbours of the same kind."""
        begin, until = self._episode(mismatch)
        earlier = {(other.step, other.symptom) for other in self.mismatches if other.step < begin}

        @cache
        def first(value: float) -> Mismatch | None:
            found = (
                m for m in self._play(time, value, until) if m.signal == mismatch.signal and m.bits & mismatch.bits
            )
            return next((m for m in found if (m.step, m.symptom) not in earlier), None)

        def falls_short(value: float) -> bool:
            found = first(value)
            return bool(found and found.step >= begin and found.bits & mismatch.bits & ~(found.real ^ mismatch.real))

        for extreme in self._extremes(time):
            near, far, tried = max(self.value(time), _SHORTEST), extreme, extreme
            for _ in range(0 if falls_short(extreme) else _ROUNDS):
                if first(tried) is None:
                    inner = _edge(lambda value: first(value) is None, tried, near)
                    outer = None if tried == extreme else _edge(lambda value: first(value) is None, tried, far)
                    return Span(inner, outer) if extreme > near else Span(outer, inner)
                near, far = (tried, far) if falls_short(tried) else (near, tried)
                tried = sqrt(near * far)
        return None

    def is_harmless(self, time: Parameter, value: float) -> bool:
        """Whether a value brings no new kind of mismatch."""
        return {m.symptom for m in self._play(time, value, NEVER)} <= {m.symptom for m in self.mismatches}

    def first_sign(self, time: Parameter) -> Mismatch | None:
        """Find the first mismatch that an endless time would cause."""
        return self._first_new(time, self._extremes(time)[1], NEVER)

    def span(self, time: Parameter, sign: Mismatch) -> Span:
        """Find how far the time can be from its value, going by the capture up to `sign`."""

        def holds(value: float) -> bool:
            return self._first_new(time, value, sign.step + _NEARBY) is None

        value, (shortest, longest) = max(self.value(time), _SHORTEST), self._extremes(time)
        return Span(None if holds(shortest) else _edge(holds, value, shortest), _edge(holds, value, longest))

    def _episode(self, mismatch: Mismatch) -> tuple[int, int]:
        """The steps from the first of a run of such mismatches to a little after the capture has moved on."""
        alike = [m.step for m in self.mismatches if m.signal == mismatch.signal and m.bits & mismatch.bits]
        begin = end = max((step for step in alike if step <= mismatch.step), default=mismatch.step)
        for step in reversed(alike):
            begin = step if begin - _NEARBY <= step < begin else begin
        for step in alike:
            end = step if end < step <= end + _NEARBY else end
        steps, channel = self._window.steps, self._channels.get(mismatch.signal)
        edges = (n for n, later in enumerate(steps[end:], end) if type(later) is Level and later.channel == channel)
        return begin, (end if channel is None else next(edges, len(steps))) + _NEARBY

    def _extremes(self, time: Parameter) -> tuple[float, float]:
        low, high = self.chips[time[0]].params.specs[time[1]].limits or (0, 3600)
        return max(low, _SHORTEST), min(high, max(_LONGEST, 10 * self.value(time)))

    def _first_new(self, time: Parameter, value: float, until: int) -> Mismatch | None:
        known = {(m.step, m.symptom) for m in self.mismatches}
        found = self._play(time, value, until, NEVER if known else 0)
        return next((m for m in found if (m.step, m.symptom) not in known), None)

    def _play(self, time: Parameter, value: float, until: int, beyond: int = NEVER) -> list[Mismatch]:
        values = self.fitted | {time: value}
        changes = [Change(self._window.start, chip, "param", name, given) for (chip, name), given in values.items()]
        return Playback(self._window, self._hypothesis.plus(changes)).run(until, beyond).mismatches


def _edge(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    """The value nearest to `outside` that `holds`, given that `inside` does. It is most often close to `inside`."""
    nearby = inside * (1.04 if outside > inside else 0.96)
    if min(inside, outside) < nearby < max(inside, outside):
        inside, outside = (nearby, outside) if holds(nearby) else (inside, nearby)
    while abs(inside / outside - 1) > _PRECISION:
        middle = sqrt(inside * outside)
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside
