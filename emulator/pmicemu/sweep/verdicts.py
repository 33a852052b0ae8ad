"""The verdict on one run. docs/sweeps.md has the table."""

from collections.abc import Sequence
from typing import NamedTuple

from pmicemu.core.events import Finding
from pmicemu.runs.crashes import ABORT
from pmicemu.runs.limits import guard
from pmicemu.runs.rests import Rest
from pmicemu.sweep.plan import Case, Plan
from pmicemu.words import units
from pmicemu.words.errors import quoted

PASSED, REPORTED, FAILED, HUNG, CRASHED = "passed", "reported it", "failed cleanly", "hung", "crashed"
NO_RAILS, RAN_ON, NOT_TRIED = "exited 0 without rails", "ran on without rails", "fault never started"

_ADD_REPORTS = "If it prints something when it notices a fault, say what with --reports."
_ADD_NO_RAILS = "If the command is not meant to power the rails up, add --no-rails."


class Evidence(NamedTuple):
    """What one run did."""

    status: int | None
    """The exit status, or minus a signal; None if we ended it."""
    stalled: bool
    doing: str
    """If we ended it: the words that complete "it was ..."."""
    output: str
    """The last lines that it printed."""
    report: str | None
    """The first line that --reports matched."""
    crash: str | None
    findings: list[Finding]
    hints: list[str]
    """Mistakes that no chip sees, such as the wrong address."""
    rails_came_up: bool
    may_decline: bool
    """The fault is one under which a driver is right not to power the panel."""
    fault_began: bool
    rests: Sequence[Rest]
    board_time: float

    @property
    def errors(self) -> list[str]:
        return self._rules("error")

    @property
    def warnings(self) -> list[str]:
        return self._rules("warning")

    def _rules(self, severity: str) -> list[str]:
        return list(dict.fromkeys(finding.rule for finding in self.findings if finding.severity == severity))


class Verdict(NamedTuple):
    """How a run ended, and whether that fails the sweep."""

    result: str
    problem: str | None = None
    """Why this run fails the sweep, if it does."""
    advice: str | None = None
    """What to do if the driver is right and the sweep was not told enough."""


def judge(plan: Plan, case: Case, run: Evidence, usual: Sequence[Rest]) -> Verdict:
    """Give the verdict on a run. `usual` has the idle periods of the run with no fault in the same corner."""
    verdict = _judge_ending(plan, case, run, usual)
    if verdict.problem:
        return verdict
    if plan.strict and run.errors:
        return Verdict(verdict.result, f"it broke a rule of the datasheet: {', '.join(run.errors)}")
    return Verdict(NOT_TRIED) if case.fault and not run.fault_began else verdict


def _judge_ending(plan: Plan, case: Case, run: Evidence, usual: Sequence[Rest]) -> Verdict:
    """Judge by how the run ended, leaving its findings aside."""
    report, crash = run.report, run.crash
    if crash == ABORT and report is None:
        return Verdict(CRASHED, crash, "If it aborts on purpose, say what it prints first with --reports.")
    if crash not in (None, ABORT):
        return Verdict(CRASHED, crash)
    if run.stalled:
        return Verdict(HUNG, f"it made no call that moves the clock for {_time(guard(plan.timeout))} of real time")
    if run.status is None and not plan.run_for:
        advice = None if case.fault else "If it is firmware, which never exits, end it with --for."
        return Verdict(HUNG, f"it was still {run.doing} after {_time(plan.timeout)}", advice)
    if run.status or crash:
        ending = "aborted" if crash else f"exited {run.status}"
        return Verdict(FAILED, None if case.fault else f"it {ending} with no fault injected")
    if report is not None:
        return Verdict(REPORTED, None if case.fault else f"it printed {quoted(report)} with no fault injected")
    if run.status is None and (waiting := _endless_wait(plan, run.rests[-1], usual)):
        advice = "If it gives up later than that, allow more time."
        return Verdict(HUNG, waiting, advice if run.rests[-1].polled else f"{advice} {_ADD_REPORTS}")
    if run.rails_came_up or plan.no_rails or run.may_decline:
        return Verdict(PASSED)
    advice = _ADD_REPORTS if case.fault else _ADD_NO_RAILS
    if run.status is None:
        return Verdict(RAN_ON, "it reported nothing though the rails never came up", advice)
    return Verdict(NO_RAILS, "it exited 0 though the rails never came up", advice)


def _endless_wait(plan: Plan, last: Rest, usual: Sequence[Rest]) -> str | None:
    """Describe the run's last idle period if it is a hang: long, and unlike any in the run with no fault."""
    patience = min(plan.timeout, (plan.run_for or 0) / 2)
    if last.length < units.nanoseconds(patience) or any(map(last.is_like, usual)):
        return None
    polled = " and ".join(sorted({place.name for place in last.polled}))
    if polled:
        doing = f"only polled {polled}"
    elif last.rails_on:
        doing = "did nothing, with the rails on,"
    else:
        doing = "did nothing"
    return f"it {doing} for the last {_time(round(last.length / 1e9, 3))}, unlike the run with no fault"


def _time(seconds: float) -> str:
    return units.show(seconds, "s")
