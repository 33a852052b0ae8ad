"""Wrong power that the driver did not report."""

from collections.abc import Iterator

from pmicemu.attach.link.calls import Stack
from pmicemu.check import output, power
from pmicemu.check.case import Trouble
from pmicemu.check.judge.run import Run, Symptom
from pmicemu.check.power import Problem
from pmicemu.check.updates import Update

KIND = "wrong-power"


def judge(run: Run) -> Iterator[Symptom]:
    if not run.reference.updates:
        return
    if run.is_reference:
        yield from _against_expectations(run)
    if run.settings.success and run.reference.claims:
        yield from _false_claims(run)
    elif not run.is_reference:
        yield from _unreported(run)
    yield from _wrong_power_down(run)


def _against_expectations(run: Run) -> Iterator[Symptom]:
    """With no fault, every --expect must hold in every update, and whenever VCOM is on at full power."""
    right = run.right
    cycles = [
        cycle
        for cycle in run.cycles
        if any(cycle in update.cycles for update in run.updates)
        or any(span.state.vcom is not None for span in power.full_power(cycle))
    ]
    while True:
        parts = (part for cycle in cycles for part in power.stretches(run.record, cycle, right))
        problem = next((part.problem for part in parts if part.problem), None)
        if problem is None:
            return
        yield _symptom(run, problem, "")
        if problem.aspect == "loss":
            return
        right = right._replace(ignored=right.ignored | {problem.aspect})


def _false_claims(run: Run) -> Iterator[Symptom]:
    """A line that --success matches says that the last cycle was right, whatever else was printed."""
    previous = 0
    for claim in run.claims:
        start = power.start_of_claim(run.cycles, previous, claim.time)
        problem = run.problem_between(start, claim.time)
        is_a_repeat = run.reference.repeats_claims and previous > 0 and start == previous
        is_known = run.is_reference and problem and problem.aspect != "no power"
        if problem and not (is_a_repeat or is_known):
            yield _symptom(run, problem, run.prints(claim))
            return
        previous = claim.time


def _unreported(run: Run) -> Iterator[Symptom]:
    """The driver stands for each update that it ends as usual, unless it reports a problem with it."""
    updates = [update for update in run.updates if _is_finished(run, update)]
    problems = [(update, run.problem_in(update)) for update in updates]
    right_ones = sum(problem is None for _, problem in problems)
    if right_ones >= _promised_updates(run, len(updates)):
        return
    for update, problem in problems:
        if problem and _ends_as_usual(run, update) and not run.reported_between(update.start, update.end):
            yield _symptom(run, problem, run.says_nothing)
            return
    may_decline = run.case.trouble is Trouble.CLIMATE
    is_still_trying = run.record.ending.out_of_time and run.reference.exits
    if not (run.reports or may_decline or is_still_trying or _is_waiting(run)):
        text = "the panel never gets full power" if not updates else "the panel gets no power for an update"
        yield _symptom(run, Problem("no power", text, run.record.end), run.says_nothing)


def _is_waiting(run: Run) -> bool:
    """Whether the limit ended the run with the driver in some wait of its own, which `hangs` judges."""
    ending = run.record.ending
    return ending.out_of_time and not any(map(run.record.rests[-1].is_like, run.reference.rests))


def _is_finished(run: Run, update: Update) -> bool:
    if not run.record.ending.out_of_time or run.reference.stays_on or update is not run.updates[-1]:
        return True
    return update.has_ended and _ends_as_usual(run, update)


def _promised_updates(run: Run, attempts: int) -> int:
    if run.reference.closing:
        shapes = [output.shape(line.text) for line in run.record.lines]
        closed = min(shapes.count(shape) for shape in run.reference.closing)
        is_cut_short = run.record.ending.out_of_time and run.updates and not run.updates[-1].has_ended
        return closed - 1 if is_cut_short and not run.reference.stays_on else closed
    if run.reference.keeps_working:  # so the limit decides how many there are
        return max(attempts, run.reference.updates - 1, 1)
    return run.reference.updates


def _ends_as_usual(run: Run, update: Update) -> bool:
    """A driver that leaves out a line which it prints after every good update has noticed something."""
    printed = {output.shape(line.text) for line in run.record.lines if update.powered_at <= line.time <= update.end}
    return run.reference.closing <= printed


def _wrong_power_down(run: Run) -> Iterator[Symptom]:
    for update in run.updates:
        if any(map(power.has_failed, update.cycles)):
            continue
        problem = power.power_down_problem(update.cycles[-1], run.right)
        if problem and not run.reported_between(update.start, update.end):
            yield _symptom(run, problem, "" if run.is_reference else run.says_nothing)
            return


def _symptom(run: Run, problem: Problem, response: str) -> Symptom:
    return Symptom(KIND, f"{problem.text}. {response}".rstrip(), _blame(run, problem), problem.aspect)


def _blame(run: Run, problem: Problem) -> Stack:
    record = run.record
    if run.case.trouble is Trouble.BUS:
        return run.refused_transfer()
    if problem.aspect == "loss":
        return record.last_stack(problem.time, "wait") or record.last_stack(problem.time, "write", "drive")
    if problem.aspect == "no power":
        return run.reference.power_up
    writes = [step for step in record.steps if step.kind == "write" and step.time <= problem.time]
    setting = [step for step in writes if step.name.startswith(problem.aspect)]
    return setting[-1].stack if setting else record.last_stack(problem.time, "write", "drive")
