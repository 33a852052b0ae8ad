"""A finding is a bug, unless the injected fault alone caused it and the driver reported that."""

from pmicemu.check.case import Trouble
from pmicemu.check.judge.run import Run, Symptom
from pmicemu.check.record import MILLISECOND
from pmicemu.core.events import Finding

KIND = "finding"
STAYS_AWAKE = "left-awake"
"""To keep the chip awake is a fair choice, except before a deep sleep."""
_SAID_BY_ANOTHER_KIND = ("rails-left-up", "logic-off-under-live-rails")
_AFTERMATH = 20 * MILLISECOND  # in which a chip is still recovering from a fault that has ended


def add_to(symptoms: list[Symptom], run: Run) -> list[Symptom]:
    """Add the run's findings to its other symptoms, without saying one thing twice."""
    found = [
        Symptom(KIND, _sentence(finding), stack, finding.rule, finding.rule)
        for finding, stack in run.record.findings
        if finding.rule not in (*_SAID_BY_ANOTHER_KIND, *run.reference.known) and not _is_excused(run, finding)
    ]
    if run.is_reference:
        return symptoms + found
    if run.case.trouble is Trouble.NONE and found:  # the broken rule is why the driver gave up
        return found + [symptom for symptom in symptoms if symptom.kind not in ("gave-up", "wrong-power")]
    return symptoms or found  # after a fault that went unnoticed, the findings are its effects


def _is_excused(run: Run, finding: Finding) -> bool:
    if run.is_reference:
        return finding.rule == STAYS_AWAKE and not run.record.ending.deep_sleep
    if run.case.trouble is Trouble.NONE or not run.reports:
        return False
    ended = run.record.fault_ended
    if run.case.trouble is not Trouble.CHIP or ended is None or finding.severity != "error":
        return True
    # The fault is over, and the driver knows of it. What it then does wrong is its own mistake.
    recovery = max(ended + _AFTERMATH, run.reports[0].time)
    return not recovery < finding.time < run.record.end


def _sentence(finding: Finding) -> str:
    """The finding's message, to follow a comma."""
    first_word = finding.message.split()[0]
    is_a_name = len(first_word) > 1 and not first_word[1:].islower()
    message = finding.message if is_a_name else finding.message[0].lower() + finding.message[1:]
    return f"{message} ({finding.source})"
