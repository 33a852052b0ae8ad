"""Lists the symptoms of one run. Each module looks for one kind, and says when a driver is excused."""

from pmicemu.check.case import Trouble
from pmicemu.check.judge import endings, findings, hangs, rails, temperature, wrong_power
from pmicemu.check.judge.run import Run, Symptom


def symptoms(run: Run) -> list[Symptom]:
    """What is wrong in this run, less what was wrong with no fault already and what the user has silenced."""
    found = [*hangs.judge(run), *endings.judge_crash(run)]
    if run.case.trouble is not Trouble.WRONG_DATA:
        if not found:  # a driver that has hung or crashed leaves everything as it was
            found += [*rails.judge(run), *endings.judge_giving_up(run)]
        found += [*wrong_power.judge(run), *temperature.judge(run)]
        found = findings.add_to(found, run)
    unwanted = {*run.settings.silence, *run.reference.known}
    return [symptom for symptom in found if not unwanted & {symptom.kind, symptom.rule}]
