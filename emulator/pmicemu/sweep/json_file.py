"""A sweep's results for scripts. docs/sweeps.md lists the keys."""

import json

from pmicemu.sweep.results import Results
from pmicemu.sweep.trial import Trial

NAME = "pmicemu-sweep"
FORMAT = 1


def text(results: Results) -> str:
    """Give the results as one JSON object."""
    record = {
        "format": NAME,
        "version": FORMAT,
        "command": list(results.plan.command),
        "ok": results.ok,
        "left": results.left,
        "runs": [_run(trial) for trial in results.trials],
    }
    return json.dumps(record, indent=2) + "\n"


def _run(trial: Trial) -> dict[str, object]:
    evidence = trial.evidence
    return {
        "fault": trial.case.fault,
        "corner": trial.case.corner,
        "result": trial.verdict.result,
        "problem": trial.verdict.problem,
        "status": evidence.status,
        "report": evidence.report,
        "findings": [finding._asdict() for finding in evidence.findings],
        "output": evidence.output,
        "board_time": evidence.board_time,
        "wall_time": round(trial.seconds, 3),
        "repeat": trial.repeat,
    }
