"""Sums up the run with no fault, which says what is right and what is ordinary."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from pmicemu.attach.link.calls import Stack
from pmicemu.check import output, power
from pmicemu.check.power import Cycle, Right
from pmicemu.check.record import Record
from pmicemu.check.settings import Settings
from pmicemu.check.updates import Update, find_updates
from pmicemu.core.chip.power_cycles import summarise
from pmicemu.runs.rests import Rest

_SHORTEST_UPDATE = 0.25  # of the longest time at full power
_MOST_VALUES = 4  # of VCOM that are listed
_STEADY = 0.25  # a value that holds for less of an update than this is on its way to the right one


class Reference(NamedTuple):
    panel: int
    """Which of the record's panels is judged."""
    right: Right
    shortest_update: int
    needed: int
    """The least time for which an update drives the panel."""
    waits_with_vcom: bool
    """It switches VCOM on only after the rails are up."""
    power_up: Stack
    """The call that starts the first update's rails."""
    longest_cycle: int
    updates: int
    stays_on: bool
    """It never switches the rails off."""
    claims: int
    repeats_claims: bool
    """It claims success more than once for one update."""
    ordinary: frozenset[str]
    """The shapes of its lines."""
    closing: frozenset[str]
    """The shapes that it prints once in each update, after the drawing."""
    controls: frozenset[int | None]
    exits: bool
    waits: frozenset[Stack]
    idle_waits: frozenset[Stack]
    """If it never exits: where it waits in the second half of the run."""
    keeps_working: bool
    """It still uses the board in the second half of the run."""
    rests: Sequence[Rest]
    known: frozenset[str] = frozenset()
    """The kinds of bug and the rules that it shows already."""


def sum_up(settings: Settings, record: Record, vcom_outputs: Sequence[str | None]) -> Reference:
    """`vcom_outputs` has the name of VCOM for each of the record's panels."""
    index = next((index for index, panel in enumerate(record.panels) if panel.cycles), 0)
    panel = record.panels[index]
    longest = max((power.length(power.full_power(cycle)) for cycle in panel.cycles), default=0)
    shortest_update = round(_SHORTEST_UPDATE * longest)
    updates = find_updates(record, panel.cycles, shortest_update)
    whole = [update for update in updates if update.has_ended] or updates
    cycles = [cycle for update in whole for cycle in update.cycles]
    right = _what_is_right(cycles, vcom_outputs[index])
    times = _driven_times(settings, record, whole, right)
    late_steps = [step for step in record.steps if step.time > record.end / 2 and record.ending.out_of_time]
    final_waits = {task.stack for task in record.ending.tasks}
    return Reference(
        panel=index,
        right=right,
        shortest_update=shortest_update,
        needed=min((time for time in times if time), default=0),
        waits_with_vcom=bool(right.vcom) and all(map(power.vcom_comes_last, cycles)),
        power_up=record.last_stack(whole[0].powered_at, "write", "drive") if whole else (),
        longest_cycle=max((cycle[-1].start - cycle[0].start for cycle in cycles), default=0),
        updates=len(whole),
        stays_on=not any(update.has_ended for update in updates),
        claims=len(output.claims(settings, record)),
        repeats_claims=0 in times,
        ordinary=frozenset(output.shape(line.text) for line in record.lines),
        closing=_closing_shapes(record, whole),
        controls=panel.controls,
        exits=not record.ending.out_of_time,
        waits=frozenset(step.stack for step in record.steps if step.kind == "wait"),
        idle_waits=frozenset(final_waits | {step.stack for step in late_steps if step.kind == "wait"}),
        keeps_working=any(step.kind != "wait" for step in late_steps),
        rests=record.rests,
    )


def _what_is_right(cycles: Sequence[Cycle], vcom_output: str | None) -> Right:
    vcom: set[float] = set()
    rails: set[tuple[str, float]] = set()
    logic_on = bool(cycles)
    for cycle in cycles:
        spans = power.driven(cycle)
        vcom_times, rail_times = Counter[float | None](), Counter[tuple[str, float]]()
        for span in spans:
            vcom_times[span.state.vcom] += span.end - span.start
            rail_times.update(dict.fromkeys(span.state.rails.items(), span.end - span.start))
        steady = _STEADY * power.length(spans)
        vcom |= {value for value, time in vcom_times.items() if time >= steady and value is not None}
        rails |= {value for value, time in rail_times.items() if time >= steady}
        logic_on &= all(span.state.logic_on for span in spans)
    summaries = [summarise("", cycle) for cycle in cycles]
    return Right(
        vcom_output=vcom_output,
        vcom=frozenset(vcom),
        rails=frozenset(rails),
        logic_on=logic_on,
        up_orders=frozenset(summary.up_order for summary in summaries),
        down_orders=frozenset(summary.down_order for summary in summaries if summary.end is not None),
    )


def _driven_times(settings: Settings, record: Record, updates: Sequence[Update], right: Right) -> list[int]:
    """How long the panel is driven as usual: before each claim of success, or else in each update."""
    usual = record._replace(output_conditions={}, unmet=[record.unmet[0]._replace(problem=None)])
    cycles = [cycle for update in updates for cycle in update.cycles]
    parts = [part for cycle in cycles for part in power.stretches(usual, cycle, right)]
    ends = [line.time for line in output.claims(settings, record)] or [update.end for update in updates]
    times = []
    for start, end in zip([0, *ends], ends, strict=False):
        start = power.start_of_claim(cycles, start, end)
        times.append(sum(max(0, min(part.end, end) - max(part.start, start)) for part in parts if not part.problem))
    return times


def _closing_shapes(record: Record, updates: Sequence[Update]) -> frozenset[str]:
    lines = output.own_lines(record)
    totals = Counter(output.shape(line.text) for line in lines)
    most = len(updates) + 1 if record.ending.out_of_time else len(updates)  # the limit may cut an update short
    closing = {shape for shape, total in totals.items() if len(updates) <= total <= most}
    for update in updates:
        spans = power.driven(update.cycles[0])
        middle = (spans[0].start + spans[-1].end) // 2 if spans else update.powered_at
        closing &= {output.shape(line.text) for line in lines if middle <= line.time <= update.end}
    return frozenset(closing if updates else ())


def describe(record: Record, reference: Reference) -> str:
    """What the panel got, to follow "With no fault: "."""
    cycles = record.panels[reference.panel].cycles
    times = [time for cycle in cycles if (time := power.length(power.full_power(cycle)))]
    count = f"{len(cycles)} power cycle{'s' * (len(cycles) != 1)}"
    if not times:
        return f"{count}, never at full power" if cycles else "no power cycle"
    words = [count, f"{'up to ' * (len(times) > 1)}{power.duration(max(times))} at full power"]
    if name := reference.right.vcom_output:
        spans = [span for cycle in cycles for span in power.driven(cycle)]
        values = dict.fromkeys(power.volts(span.state.vcom) for span in spans if span.state.vcom is not None)
        if values:
            words.append(f"{name} {' then '.join(list(values)[:_MOST_VALUES])}")
        else:
            words.append(f"{name} {'floating' if any(span.state.vcom_floats for span in spans) else 'never on'}")
    return ", ".join(words)
