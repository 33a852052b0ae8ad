"""Runs a sweep's cases in order: those with no fault, and if they pass, the others."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import takewhile

from pmicemu.runs.workers import Workers
from pmicemu.sweep import trial
from pmicemu.sweep.plan import Case, Plan
from pmicemu.sweep.results import Results
from pmicemu.sweep.trial import Trial


def run(plan: Plan, cases: Sequence[Case], workers: Workers, ended: Callable[[Trial], None]) -> Results:
    """Run the cases, and call `ended` as each one ends."""
    done: dict[Case, Trial] = {}

    def passes_with_no_fault(_: Case) -> bool:
        return not any(result.verdict.problem for result in done.values() if not result.case.fault)

    for with_faults in (False, True):
        usual_rests = {case.corner: result.evidence.rests for case, result in done.items()}
        chosen = (case for case in cases if bool(case.fault) == with_faults)
        for result in workers.run(partial(trial.run, plan, usual_rests), takewhile(passes_with_no_fault, chosen)):
            done[result.case] = result
            ended(result)
    trials = [done[case] for case in cases if case in done]
    return Results(plan, trials, len(cases) - len(done), workers.caught)
