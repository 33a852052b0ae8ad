"""What a replay has found so far. It does not grow with the capture."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from pmicemu.core.events import Finding
from pmicemu.traces.replay.hypothesis import Change, Mismatch, Symptom
from pmicemu.traces.replay.measuring import Measurement

MOST_DIFFERENCES = 50


@dataclass
class Difference:
    first: Mismatch
    causes: Sequence[Change] = ()
    """Any one of these explains it."""
    count: int = 1


@dataclass
class Learned:
    """All the changes to one thing."""

    first: Change
    last: Change
    least: float
    most: float
    count: int = 1


@dataclass
class Outcome:
    transfers: int = 0
    others: Counter[int] = field(default_factory=Counter)
    """Transfers to addresses where the board has no chip."""
    end: int = 0
    corner: str = "typical"
    """The one that was closest."""
    differences: dict[tuple[Symptom, bool], Difference] = field(default_factory=dict)
    unlisted: int = 0
    learned: dict[tuple[object, ...], Learned] = field(default_factory=dict)
    lookalike_faults: dict[tuple[str, str], Sequence[Change]] = field(default_factory=dict)
    """By chip and name: faults that look the same as something learned."""
    measured: dict[tuple[str, str], Measurement] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    gave_up: bool = False
    """Whether some difference was not looked into."""

    def differ(self, mismatches: Iterable[Mismatch], causes: Sequence[Change] = ()) -> None:
        for mismatch in mismatches:
            key = (mismatch.symptom, bool(causes))
            if key in self.differences:
                self.differences[key].count += 1
            elif len(self.differences) < MOST_DIFFERENCES:
                self.differences[key] = Difference(mismatch, causes)
            else:
                self.unlisted += 1

    def learn(self, changes: Iterable[Change]) -> None:
        for change in changes:
            if change.kind in ("held", "env", "pin", "request", "recovery"):
                value = float(change.value or 0)
                key = (change.chip, change.kind, change.name, change.kind == "env" and change.guessed)
                known = self.learned.setdefault(key, Learned(change, change, value, value, 0))
                known.last, known.least, known.most = change, min(known.least, value), max(known.most, value)
                known.count += 1
