"""Divides a run into updates: the driver's attempts to power the panel and draw."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from pmicemu.check import power
from pmicemu.check.power import Cycle
from pmicemu.check.record import Record


class Update(NamedTuple):
    start: int
    end: int
    """From the driver's first step for this update to its first for the next. What it prints between is about it."""
    cycles: Sequence[Cycle]
    """More than one if the chip came up again by itself."""

    @property
    def powered_at(self) -> int:
        return self.cycles[0][0].start

    @property
    def has_ended(self) -> bool:
        return not self.cycles[-1][-1].state.rails


def find_updates(record: Record, cycles: Sequence[Cycle], shortest: int) -> list[Update]:
    """A cycle with less than `shortest` of full power is for something else, such as reading the temperature."""
    groups: list[list[Cycle]] = []
    for cycle in cycles:
        if groups and _restarted_by_itself(record, groups[-1][-1], cycle):
            groups[-1].append(cycle)
        else:
            groups.append([cycle])
    groups = [group for group in groups if _is_an_update(group, shortest)]
    borders = [_border(record, earlier[-1][-1].start, later[0][0].start) for earlier, later in pairwise(groups)]
    return [
        Update(start, end, group)
        for (start, end), group in zip(pairwise([0, *borders, record.end + 1]), groups, strict=False)
    ]


def _is_an_update(group: Sequence[Cycle], shortest: int) -> bool:
    time = sum(power.length(power.full_power(cycle)) for cycle in group)
    return time > 0 and (time >= shortest or any(map(power.has_failed, group)))


def _restarted_by_itself(record: Record, earlier: Cycle, later: Cycle) -> bool:
    action = record.last_step(later[0].start, "write", "drive")
    return power.has_failed(earlier) and (action is None or action.time < earlier[-1].start)


def _border(record: Record, rails_off: int, rails_on: int) -> int:
    """The end of the driver's longest pause between two cycles."""
    times = [step.time for step in record.steps if rails_off < step.time < rails_on and step.kind != "wait"]
    _, end = max(pairwise([rails_off, *times, rails_on]), key=lambda pause: pause[1] - pause[0])
    return end
