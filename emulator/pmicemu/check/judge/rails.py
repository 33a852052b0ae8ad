"""Rails that are left on: at the end, after an error, or for far longer than with no fault."""

from collections.abc import Iterator
from itertools import pairwise

from pmicemu.check import power
from pmicemu.check.judge.run import Run, Symptom
from pmicemu.check.power import Cycle
from pmicemu.check.record import SECOND

KIND = "rails-left-on"
_TIME_OUTS = 3 * SECOND  # that a driver may spend with the rails on, beyond twice its usual time
_AFTER_AN_ERROR = SECOND // 2  # beyond the usual time


def judge(run: Run) -> Iterator[Symptom]:
    if not _can_switch_off(run):
        return
    for cycle in run.cycles:
        if text := _left_on(run, cycle):
            if run.case.strikes_once and (_was_switching_off(run, cycle) or not run.reports):
                yield Symptom(KIND, text, run.refused_transfer())
            else:  # some way out of the update has no power-down, so the call that began the cycle is shown
                request = run.record.last_stack(cycle[0].start, "write", "drive")
                yield Symptom(KIND, text, request, has_many_places=True)
            return


def _left_on(run: Run, cycle: Cycle) -> str | None:
    record = run.record
    is_on = bool(cycle[-1].state.rails)
    if is_on and not record.ending.out_of_time:
        return f"the rails are still on when {run.subject} {'fails' if record.ending.status else 'ends'}."
    start, end = cycle[0].start, record.end if is_on else cycle[-1].start
    if run.is_reference:
        if is_on and end - start > max(record.end / 2, _TIME_OUTS):
            return f"the rails are still on after {power.duration(end - start)}."
        return None
    usual = run.reference.longest_cycle
    if end - start > 2 * usual + _TIME_OUTS and not run.case.stuck:
        if is_on:
            return "the rails are never switched off."
        return f"the rails stay on for {power.duration(end - start)}, not {power.duration(usual)}."
    errors = [line.time for line in run.reports if start <= line.time <= end]
    if errors and (idle := _longest_pause(run, errors[0], end)) > usual + _AFTER_AN_ERROR and not run.case.stuck:
        return f"the rails stay on for {power.duration(idle)} after {run.subject} has reported an error."
    return None


def _longest_pause(run: Run, start: int, end: int) -> int:
    times = [step.time for step in run.record.steps if start < step.time < end and step.kind != "wait"]
    return max(after - before for before, after in pairwise([start, *times, end]))


def _was_switching_off(run: Run, cycle: Cycle) -> bool:
    """Whether the refused transfer was the driver's last write, and came with the rails on."""
    began = run.record.fault_began or 0
    later = [step for step in run.record.steps if step.time > began and step.is_action]
    return not later and began > cycle[0].start and run.case.refuses_a_write


def _can_switch_off(run: Run) -> bool:
    """No driver can switch the rails off if it moves no pin of its own, and the chip that it uses does not answer."""
    controls = run.reference.controls or {run.record.panels[run.reference.panel].address}
    return any(address is None or _answers(run, address) for address in controls)


def _answers(run: Run, address: int) -> bool:
    if run.case.stuck or run.case.dead_address == address:
        return False
    kinds = [step.kind for step in run.record.steps if step.address == address]
    return ("refused", "refused") not in pairwise(kinds)
