"""A hang, a deadlock or an endless retry. It is judged from the second half of a run that the limit ended."""

from collections import Counter
from collections.abc import Iterable, Iterator

from pmicemu.attach.link.calls import SourceLine, Stack, Task
from pmicemu.attach.link.source_lines import look_up, source_lines
from pmicemu.check.judge.run import Run, Symptom
from pmicemu.check.record import Step
from pmicemu.runs.rests import Rest

KIND = "hang"
_POLLS = 10  # fewer reads than this in half a run are no busy wait

Place = tuple[SourceLine, ...]


def judge(run: Run) -> Iterator[Symptom]:
    ending = run.record.ending
    if not ending.out_of_time:
        return
    if ending.stalled:
        stack = ending.tasks[0].stack if ending.tasks else ()
        yield Symptom(KIND, f"{run.subject} runs for ever with no call and no wait.", stack)
        return
    late = [step for step in run.record.steps if step.time > run.record.end / 2]
    uses = [step for step in late if step.kind != "wait"]
    symptom = _deadlock(run, late) or (_endless_loop(run, late, uses) if uses else _endless_wait(run))
    if symptom:
        yield symptom


def _deadlock(run: Run, late: list[Step]) -> Symptom | None:
    active = {step.task for step in late if step.kind != "wait"}
    for task in run.record.ending.tasks:
        if task.waits_for == "mutex" and task.for_ever and task.name not in active:
            return Symptom(KIND, f"{run.subject} waits for a mutex for ever.", task.stack)
    return None


def _endless_loop(run: Run, late: list[Step], uses: list[Step]) -> Symptom | None:
    """The driver keeps using the board. That is right only for one that never exits, in its usual loop."""
    reference = run.reference
    only_reads = all(step.kind in ("read", "look") for step in uses)
    if run.is_reference:
        is_endless = only_reads and len(uses) >= _POLLS and not any(update.has_ended for update in run.updates)
    elif reference.exits:
        is_endless = True
    elif only_reads:
        is_endless = not any(run.record.rests[-1].polled <= rest.read for rest in _long_rests(run))
    else:
        waits = [step.stack for step in late if step.kind == "wait"] + [task.stack for task in run.record.ending.tasks]
        if any(waits):
            is_endless = not _routines(run, waits) & _routines(run, reference.idle_waits)
        else:
            is_endless = not reference.keeps_working
    if not is_endless:
        return None
    (name, kind, stack), _ = Counter((step.name, step.kind, step.stack) for step in uses).most_common(1)[0]
    if only_reads:
        return Symptom(KIND, f"{run.subject} reads {name} for ever.", stack)
    again = f"a transfer to {name}" if kind == "refused" else "the same steps"
    return Symptom(KIND, f"{run.subject} tries {again} again for ever.", stack)


def _long_rests(run: Run) -> list[Rest]:
    """The rests in which the run with no fault idles. It waits for the chip only briefly."""
    longest = max(rest.length for rest in run.reference.rests)
    return [rest for rest in run.reference.rests if rest.length >= longest / 2]


def _endless_wait(run: Run) -> Symptom | None:
    """The driver does nothing. It is idle as usual, it has halted on purpose, or it waits for what will not come."""
    tasks = list(run.record.ending.tasks)
    if run.is_reference:
        stuck = [task for task in tasks if task.waits_for == "event" and task.for_ever]
        return _waits_for_ever(run, stuck[0]) if stuck and not run.reference.updates else None
    if not _places(run, run.reference.waits) - {()}:
        return _endless_wait_without_source(run, tasks)

    idle = _places(run, run.reference.idle_waits) | {()}
    passed = _places(run, run.reference.waits)
    unusual = [task for task in tasks if _place(run, task.stack) not in idle]
    at_a_new_place = [task for task in unusual if _place(run, task.stack) not in passed]
    for task in at_a_new_place:
        if task.waits_for != "event" or run.reports:
            return None
    stuck = [task for task in unusual if task.waits_for != "time"] or unusual
    return _waits_for_ever(run, stuck[0]) if stuck else None


def _endless_wait_without_source(run: Run, tasks: list[Task]) -> Symptom | None:
    if not tasks:
        return None
    is_unusual = run.reference.exits or not any(map(run.record.rests[-1].is_like, run.reference.rests))
    halted_on_purpose = run.reports and tasks[0].waits_for != "event"
    return _waits_for_ever(run, tasks[0]) if is_unusual and not halted_on_purpose else None


def _waits_for_ever(run: Run, task: Task) -> Symptom:
    what = {"event": " for a signal that never comes", "mutex": " for a mutex"}.get(task.waits_for, "")
    return Symptom(KIND, f"{run.subject} waits for ever{what}.", task.stack)


def _places(run: Run, stacks: Iterable[Stack]) -> set[Place]:
    different = set(stacks)
    look_up(run.record.ending.program, different)
    return {_place(run, stack) for stack in different}


def _routines(run: Run, stacks: Iterable[Stack]) -> set[Place]:
    """The places without their outermost frame, since a main loop may call one routine from several lines."""
    return {place[:-1] or place for place in _places(run, stacks)}


def _place(run: Run, stack: Stack) -> Place:
    """The user's own frames. Those of the stand-in differ between a wait's start and its middle."""
    return tuple(source_lines(run.record.ending.program, stack))
