"""Makes the runs of a check: the one with no fault, then the cases that are planned from it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from pmicemu.board import Board
from pmicemu.check import bugs, cases, judge, no_power, recording, reference
from pmicemu.check.bugs import Bug, Outcome
from pmicemu.check.case import NO_FAULT, Case
from pmicemu.check.judge.findings import STAYS_AWAKE
from pmicemu.check.judge.run import Run
from pmicemu.check.record import Record
from pmicemu.check.reference import Reference
from pmicemu.check.settings import Settings
from pmicemu.runs.boards import pmics
from pmicemu.runs.workers import Workers
from pmicemu.words.errors import UsageError

_PATIENCE = 6  # a driver that seems to hang is given this many times the limit, since it may have long time-outs
_MANY_STEPS = 5_000  # a run with more is too slow to be made again, if it is in a short loop anyway
_SHORT_LOOP = 8  # different steps
_ENDS_THE_CHECK = {"hang", "crash", "gave-up"}


class Baseline(NamedTuple):
    """The run with no fault, and what follows from it."""

    settings: Settings
    reference: Reference
    outcome: Outcome
    summary: str
    """What the panel got."""
    notes: Sequence[str]
    plan: cases.Plan
    program: str | None


class Results(NamedTuple):
    baseline: Baseline
    outcomes: Sequence[Outcome]
    bugs: Sequence[Bug]
    left: int
    """The cases that did not run, since the check was interrupted."""

    @property
    def ok(self) -> bool:
        return not (self.bugs or self.left)


def make_baseline(settings: Settings) -> Baseline:
    settings, record, board = _run_with_no_fault(settings)
    no_power.refuse_a_failed_start(record)
    usual = reference.sum_up(settings, record, [panel.vcom for _, panel in pmics(board)])
    run = Run(settings, NO_FAULT, record, usual)
    symptoms = [*no_power.judge(run, board), *judge.symptoms(run)]
    ends_the_check = any(symptom.kind in _ENDS_THE_CHECK for symptom in symptoms)
    if record.ending.status and not record.ending.out_of_time:  # that it failed is why the panel got no power
        symptoms = [symptom for symptom in symptoms if symptom.kind != "no-power"] or symptoms

    wrong_aspects = {symptom.aspect for symptom in symptoms if symptom.kind == "wrong-power"}
    known = {symptom.rule or symptom.kind for symptom in symptoms if symptom.kind != "wrong-power"}
    notes = list(record.ending.notes)
    if STAYS_AWAKE not in known and any(finding.rule == STAYS_AWAKE for finding, _ in record.findings):
        known.add(STAYS_AWAKE)
        notes.append("the chip is still awake when the driver ends, which drains a battery")
    usual = usual._replace(right=usual.right._replace(ignored=frozenset(wrong_aspects)), known=frozenset(known))
    if ends_the_check:
        plan = cases.Plan([], ["No fault was tried, since the driver has to work with no fault first."])
    else:
        plan = cases.plan(settings, board, record, usual)
    summary = reference.describe(record, usual)
    return Baseline(settings, usual, Outcome(NO_FAULT, symptoms), summary, notes, plan, record.ending.program)


def _run_with_no_fault(settings: Settings) -> tuple[Settings, Record, Board]:
    """The chip starts asleep if the host has its wake pin: by the user's wiring, or else because it drives that pin."""
    board = recording.board_for(settings, NO_FAULT)
    if not pmics(board):
        raise UsageError("check needs a part that powers a panel, and this board has none; try `pmicemu sweep`")
    wired_by_the_user = settings.board.line or settings.board.board
    if not wired_by_the_user:
        record, board = recording.record(settings, NO_FAULT, settings.limit)
    wake_pins = {(chip.name, panel.wake_pin) for chip, panel in pmics(board)}
    given = {text.partition("=")[0].rpartition(":")[2].strip().upper() for text in settings.board.pin}
    for line in board.lines:
        is_the_hosts = line.bare and (wired_by_the_user or line.was_driven)
        if is_the_hosts and line.pin and line.pin in wake_pins and line.pin[1].upper() not in given:
            settings = settings._replace(wake_pin_low=":".join(line.pin))
    if wired_by_the_user or settings.wake_pin_low:
        record, board = recording.record(settings, NO_FAULT, settings.limit)
    return settings, record, board


def try_case(settings: Settings, usual: Reference, case: Case, observer: recording.Observer | None = None) -> Outcome:
    record, _ = recording.record(settings, case, settings.limit, observer)
    symptoms = judge.symptoms(Run(settings, case, record, usual))
    if any(symptom.kind == "hang" for symptom in symptoms) and _may_only_be_slow(record):
        record, _ = recording.record(settings, case, _PATIENCE * settings.limit)
        symptoms = judge.symptoms(Run(settings, case, record, usual))
    recording.hung_at.update(symptom.stack for symptom in symptoms if symptom.kind == "hang" and symptom.stack)
    return Outcome(case, symptoms)


def _may_only_be_slow(record: Record) -> bool:
    if record.ending.stalled:
        return False
    late = {(step.kind, step.name, step.stack) for step in record.steps if step.time > record.end / 2}
    return len(record.steps) < _MANY_STEPS or len(late) > _SHORT_LOOP


def try_all(baseline: Baseline, workers: Workers, ended: Callable[[Outcome], None]) -> Results:
    """Calls `ended` as each case ends."""
    planned = baseline.plan.cases
    done = {}
    for outcome in workers.run(partial(try_case, baseline.settings, baseline.reference), planned):
        done[outcome.case.name] = outcome
        ended(outcome)
    outcomes = [baseline.outcome, *(done[case.name] for case in planned if case.name in done)]
    return results_of(baseline, outcomes, left=len(planned) - len(done))


def results_of(baseline: Baseline, outcomes: Sequence[Outcome], left: int = 0) -> Results:
    return Results(baseline, outcomes, bugs.group(baseline.settings, outcomes, baseline.program), left)
