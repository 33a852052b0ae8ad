"""A whole sweep's outcome."""

from collections.abc import Sequence
from typing import NamedTuple

from pmicemu.sweep.plan import Plan
from pmicemu.sweep.trial import Trial


class Results(NamedTuple):
    """The runs that ended, and how many did not."""

    plan: Plan
    trials: Sequence[Trial]
    """In the plan's order, whichever ended first."""
    left: int
    """How many cases did not run to their end."""
    caught: int
    """The signal that stopped the sweep, or 0."""

    @property
    def failed(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.verdict.problem]

    @property
    def ok(self) -> bool:
        return not (self.failed or self.left)
