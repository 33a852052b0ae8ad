"""A printed temperature that is not the panel's."""

import re
from collections.abc import Iterator
from itertools import pairwise

from pmicemu.attach.link.calls import Stack
from pmicemu.check import output
from pmicemu.check.case import Trouble
from pmicemu.check.judge.run import Run, Symptom
from pmicemu.check.record import Line

KIND = "wrong-temperature"
_TOLERANCE = 1.0  # the chips give whole degrees
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")


def judge(run: Run) -> Iterator[Symptom]:
    pattern = run.settings.temperature
    thermistor_fails = run.case.trouble is Trouble.CLIMATE and run.case.fault
    if pattern is None or thermistor_fails or not run.record.temperatures:
        return
    lines = output.matching(pattern, run.record)
    readings = [(line, value) for line in lines if (value := _value(pattern, line)) is not None]
    if run.is_reference and run.reference.updates and not readings:
        yield Symptom(KIND, "no line matches --temperature with a number in it.", ())
    starts = [0, *(line.time + 1 for line, _ in readings)]
    for (line, value), (start, _) in zip(readings, pairwise(starts), strict=True):
        real = [celsius for time, celsius in run.record.temperatures if time <= line.time][-1]
        if abs(value - real) > _TOLERANCE and not run.reported_between(start, line.time):
            text = f"the panel is at {real:g} °C. {run.prints(line)}"
            is_the_bus = run.case.trouble is Trouble.BUS
            yield Symptom(KIND, text, run.refused_transfer() if is_the_bus else _last_reading(run, line))
            return


def _value(pattern: re.Pattern[str], line: Line) -> float | None:
    """The number in the pattern's first group, or else the last number in the match."""
    match = pattern.search(line.text)
    if not match:
        return None
    numbers = _NUMBER.findall(match[1] or "" if pattern.groups else match[0])
    return float(numbers[-1]) if numbers else None


def _last_reading(run: Run, line: Line) -> Stack:
    register = run.record.panels[run.reference.panel].temperature_register
    reads = [step for step in run.record.steps if (step.kind, step.name) == ("read", register)]
    return next((step.stack for step in reversed(reads) if step.time <= line.time), ())
