"""Groups the symptoms of many runs into bugs: the same kind of failure at the same place is one bug."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pmicemu.attach.link.calls import SourceLine
from pmicemu.attach.link.source_lines import look_up, source_lines
from pmicemu.check.case import Case, Trouble
from pmicemu.check.judge.run import Symptom
from pmicemu.check.settings import KINDS, Settings

_SAME_PLACE = 2  # frames, so that a call through a helper of the driver's is told from other calls of it
_MOST_PLACES = 6  # of refused transfers, that are listed for one kind of bug


class Outcome(NamedTuple):
    case: Case
    symptoms: Sequence[Symptom]


class _Key(NamedTuple):
    kind: str
    aspect: str
    place: tuple[SourceLine, ...]


@dataclass
class Bug:
    symptom: Symptom
    case: Case
    """The simplest that shows it."""
    source: list[SourceLine]
    repeat: str
    count: int = 1
    """Of the runs that show it."""
    other_places: int = 0

    @property
    def kind(self) -> str:
        return self.symptom.rule or self.symptom.kind

    @property
    def text(self) -> str:
        text = f"{self.case.story}, {self.symptom.text}"
        if self.other_places:
            text += f" It is the same with {self.other_places} more of its transfers."
        return text


def group(settings: Settings, outcomes: Sequence[Outcome], program: str | None) -> list[Bug]:
    """The bugs, the most harmful first. `outcomes` has the simplest cases first."""
    look_up(program, [symptom.stack for outcome in outcomes for symptom in outcome.symptoms])
    bugs: dict[_Key, Bug] = {}
    for case, symptoms in outcomes:
        shown = set()
        for symptom in symptoms:
            source = source_lines(program, symptom.stack)
            key = _key_of_same_bug(bugs, case, symptom, source)
            if key not in bugs:
                bugs[key] = Bug(symptom, case, source, settings.repeat(case.name))
            elif key not in shown:
                bugs[key].count += 1
            shown.add(key)
    return sorted(_fold_refusals(list(bugs.values())), key=lambda bug: KINDS.index(bug.symptom.kind))


def _fold_refusals(bugs: list[Bug]) -> list[Bug]:
    """A driver that ignores many refused transfers has one bug for each effect, and not one for each transfer."""
    places = Counter(bug.kind for bug in bugs if bug.case.strikes_once)
    kept: list[Bug] = []
    first: dict[tuple[str, str], Bug] = {}
    for bug in bugs:
        folds = bug.case.strikes_once and places[bug.kind] > _MOST_PLACES
        leader = first.setdefault((bug.kind, bug.symptom.aspect), bug) if folds else bug
        if leader is bug:
            kept.append(bug)
        else:
            leader.count += bug.count
            leader.other_places += 1
    return kept


def _key_of_same_bug(bugs: dict[_Key, Bug], case: Case, symptom: Symptom, source: list[SourceLine]) -> _Key:
    key = _Key(symptom.kind, symptom.aspect, () if symptom.has_many_places else tuple(source[:_SAME_PLACE]))
    is_lasting = case.trouble is Trouble.BUS and not case.strikes_once
    if not is_lasting or key in bugs or symptom.kind in ("hang", "crash"):
        return key
    # A lasting fault refuses many transfers, so it shows no better place than a case that refuses just one.
    alike = [
        other
        for other, bug in bugs.items()
        if (other.kind, bug.symptom.rule) == (key.kind, symptom.rule)
        if other.place == key.place or bug.case.trouble is Trouble.BUS
    ]
    return min(alike, key=lambda other: other.place != key.place, default=key)
