"""Compares what a panel got with what is right, moment by moment."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from pmicemu.check.record import MILLISECOND, Record
from pmicemu.core.chip.panel import PanelState
from pmicemu.core.chip.power_cycles import Span, summarise
from pmicemu.scenario.conditions import Condition
from pmicemu.words import units

_GLITCH = 2 * MILLISECOND  # as between the writes of a value's two bytes
_ROUNDING = 0.004  # volts. Some chips have steps that are no round numbers
_LEAST_VCOM_SHARE = 0.1  # of the time at full power
_REDRAWN = 0.8  # the share of the usual time that makes up for wrong power before it
_LATENCY = 25 * MILLISECOND  # by which polling and ticks may shorten an update

Cycle = Sequence[Span]
Order = tuple[str, ...]


class Right(NamedTuple):
    """What the run with no fault gave. An empty set allows anything."""

    vcom_output: str | None = None
    vcom: frozenset[float] = frozenset()
    rails: frozenset[tuple[str, float]] = frozenset()
    logic_on: bool = False
    up_orders: frozenset[Order] = frozenset()
    down_orders: frozenset[Order] = frozenset()
    ignored: frozenset[str] = frozenset()
    """The aspects that were wrong there already, and are not reported again."""


class Problem(NamedTuple):
    aspect: str
    """What is wrong: an output, a register, "order", "loss" or "no power"."""
    text: str
    time: int


class Stretch(NamedTuple):
    """A time in which the panel is driven, or the instant at which it loses power."""

    start: int
    end: int
    problem: Problem | None


def full_power(cycle: Cycle) -> list[Span]:
    return [span for span in cycle if span.state.full_power and not span.state.measures_vcom]


def driven(cycle: Cycle) -> list[Span]:
    """The panel is driven at full power with VCOM on. If VCOM hardly ever is, all of full power counts."""
    spans = full_power(cycle)
    with_vcom = [span for span in spans if span.state.vcom is not None]
    if length(with_vcom) > _LEAST_VCOM_SHARE * length(spans):
        return with_vcom
    return spans


def length(spans: Sequence[Span | Stretch]) -> int:
    return sum(span.end - span.start for span in spans)


def has_failed(cycle: Cycle) -> bool:
    return any(span.state.failing for span in cycle)


def stretches(record: Record, cycle: Cycle, right: Right) -> list[Stretch]:
    """Each part of a cycle in which the panel is driven or loses power, with what is wrong in it."""
    order = _wrong_up_order(cycle, right)
    found = []
    for span in driven(cycle):
        for start, end, unmet in _split_by_conditions(record, span):
            problems = [*_wrong_outputs(span.state, record.output_conditions, right), unmet, order]
            wrong = [Problem(*problem, start) for problem in problems if problem and problem[0] not in right.ignored]
            found.append(Stretch(start, end, wrong[0] if wrong else None))
    if length([stretch for stretch in found if stretch.problem]) < min(_GLITCH, length(found) / 2):
        found = [stretch._replace(problem=None) for stretch in found]
    for before, after in pairwise(cycle):
        if before.state.full_power and not after.state.full_power and after.state.failing:
            loss = Problem("loss", "the panel loses power in the middle of an update", after.start)
            found.append(Stretch(after.start, after.start, loss))
    return sorted(found, key=lambda stretch: (stretch.start, stretch.end))


def vcom_comes_last(cycle: Cycle) -> bool:
    """Whether VCOM is still off as the rails reach full power."""
    spans = [span for span in full_power(cycle) if span.end > span.start]
    return not spans or spans[0].state.vcom is None


def problem_between(parts: Sequence[Stretch], start: int, end: int, needed: int, is_early: bool) -> Problem | None:
    """What is wrong with the power in this time. `needed` is how long the driver usually drives the panel.

    Wrong power is made up for if enough right power follows, as when the driver draws again. `is_early` says that
    the driver seems not to have waited for the rails, so that even a slightly shorter time is wrong.
    """
    problem = None
    right_time = 0
    for part in parts:
        if part.end < start or part.start > end:
            continue
        if part.problem:
            problem = problem or part.problem
            right_time = 0
            continue
        right_time += min(part.end, end) - max(part.start, start)
        if right_time >= _REDRAWN * needed:
            problem = None
    if problem:
        return problem
    if not right_time:
        return Problem("no power", "the panel never gets full power", end)
    if is_early and right_time < needed - _GLITCH:
        return Problem("no power", "the panel is driven before its rails are up", end)
    if right_time < min(_REDRAWN * needed, needed - _LATENCY):
        return Problem("no power", f"the panel is driven for {duration(right_time)}, not {duration(needed)}", end)
    return None


def start_of_claim(cycles: Sequence[Cycle], previous_claim: int, claim: int) -> int:
    """When the time that a claim of success is about begins. The rest of the previous claim's cycle is not in it."""
    starts = (cycle[0].start for cycle in cycles if previous_claim <= cycle[0].start <= claim)
    return min(starts, default=previous_claim)


def power_down_problem(cycle: Cycle, right: Right) -> Problem | None:
    """What is wrong with how the driver ended a cycle."""
    if not full_power(cycle):
        return None
    for before, after in pairwise(cycle):
        if before.state.logic_on and not after.state.logic_on and after.state.rails and "logic" not in right.ignored:
            return Problem("logic", "the panel's logic supply goes off while its rails are still on", after.start)
    order = summarise("", cycle).down_order
    if right.down_orders and not cycle[-1].state.rails and order not in right.down_orders:
        text = f"the rails go off in the order {' '.join(order)}, not {' '.join(min(right.down_orders))}"
        return Problem("down order", text, full_power(cycle)[-1].end)
    return None


def duration(nanoseconds: float) -> str:
    return units.show(float(f"{nanoseconds / 1e9:.3g}"), "s")


def volts(value: float) -> str:
    return units.show(round(value, 3), "V")


def _split_by_conditions(record: Record, span: Span) -> Iterator[tuple[int, int, tuple[str, str] | None]]:
    first = max(bisect_right(record.unmet, span.start, key=lambda unmet: unmet.time) - 1, 0)
    start, problem = span.start, record.unmet[first].problem
    for unmet in record.unmet[first + 1 :]:
        if unmet.time >= span.end:
            break
        yield start, unmet.time, problem
        start, problem = unmet
    yield start, span.end, problem


def _wrong_outputs(
    state: PanelState, conditions: Mapping[str, Sequence[Condition]], right: Right
) -> Iterator[tuple[str, str]]:
    """Each output that is wrong, with the words for it. An --expect takes the place of what is usual."""
    values: dict[str, float | None] = dict(state.rails)
    usual = {rail: [value for name, value in right.rails if name == rail] for rail in state.rails}
    if right.vcom_output:
        values[right.vcom_output] = state.vcom
        usual[right.vcom_output] = list(right.vcom)
    for name, value in values.items():
        if name in conditions:
            instead = [wanted.instead for wanted in conditions[name] if not _meets(wanted, value or 0)]
        else:
            instead = [f"not {volts(min(usual[name]))}"] if usual[name] and value not in usual[name] else []
        if instead and value is None:
            yield name, f"{name} {'floats' if state.vcom_floats else 'is never on'} while the panel is driven"
        elif instead and value is not None:
            yield name, f"the panel gets {name} {volts(value)}, {instead[0]}"
    if right.logic_on and not state.logic_on:
        yield "logic", "the panel is driven with its logic supply off"


def _meets(wanted: Condition, value: float) -> bool:
    nearby = (round(value + step, 2) for step in (0, -_ROUNDING, _ROUNDING))
    return wanted.accepts(round(value, 9)) or any(map(wanted.accepts, nearby))


def _wrong_up_order(cycle: Cycle, right: Right) -> tuple[str, str] | None:
    order = summarise("", cycle).up_order
    if not right.up_orders or order in right.up_orders or has_failed(cycle):
        return None
    return "up order", f"the rails come on in the order {' '.join(order)}, not {' '.join(min(right.up_orders))}"
