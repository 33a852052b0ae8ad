"""A crash, and giving up on a chip that works."""

import re
from collections.abc import Iterator

from pmicemu.check.case import Trouble
from pmicemu.check.judge.run import Run, Symptom
from pmicemu.check.output import own_lines, shape
from pmicemu.runs.crashes import ABORT
from pmicemu.words.errors import printable

_TARGET_CRASHES = re.compile(r"pmicemu: (the target would crash: .*)")
_PYTHON_ERROR = re.compile(r"[\w.]+(?:Error|Exception)\b.*")


def judge_crash(run: Run) -> Iterator[Symptom]:
    """An abort is how firmware gives up, so it is no crash."""
    record = run.record
    stack = record.ending.tasks[0].stack if record.ending.tasks else ()
    last_line = record.lines[-1].text if record.lines else ""
    if reason := _TARGET_CRASHES.search(last_line):
        yield Symptom("crash", f"{printable(reason[1])}.", stack, shape(reason[1]), has_many_places=True)
    elif record.crash not in (None, ABORT):
        detail = f": {printable(last_line)}" if _PYTHON_ERROR.fullmatch(last_line) else ""
        text = f"{run.subject} crashes: {record.crash}{detail}."
        error_class = last_line.partition(":")[0] if detail else ""
        yield Symptom("crash", text, stack, f"{record.crash}{error_class}", has_many_places=bool(detail))


def judge_giving_up(run: Run) -> Iterator[Symptom]:
    if run.case.trouble is not Trouble.NONE or not (run.reports or run.settings.success):
        return
    if not (bool(run.reports) if run.is_reference else _does_less(run)):
        return
    said = next((line for line in run.reports if line.text), None)
    if said is None and run.is_reference:  # all of its lines are ordinary, and the last may say why it failed
        said = next(reversed(own_lines(run.record)), None)
    time = said.time if said else run.record.end
    if said:
        response = run.prints(said)
    elif run.reports:
        status = run.record.ending.status
        response = "It aborts." if status < 0 else f"It exits with status {status}."
    else:
        response = "It does not claim success."
    stack = run.record.last_stack(time, "read", "look", "refused") or run.record.last_stack(time, "write", "drive")
    yield Symptom("gave-up", f"{run.subject} gives up, though the chip works. {response}", stack)


def _does_less(run: Run) -> bool:
    """A new line alone may be a mere remark, such as "still waiting"."""
    reference = run.reference
    if run.record.ending.status and not run.record.ending.out_of_time:
        return True
    cut_by_the_limit = 1 if reference.keeps_working else 0
    if reference.claims:
        return len(run.claims) < reference.claims - (0 if run.reports else cut_by_the_limit)
    return sum(run.problem_in(update) is None for update in run.updates) < reference.updates - cut_by_the_limit
