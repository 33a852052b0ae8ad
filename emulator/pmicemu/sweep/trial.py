"""One run of a sweep, on a board of its own."""

import subprocess
import time
from collections.abc import Set
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import NamedTuple

from pmicemu.attach import program
from pmicemu.chips.epaper.chip import EPaperChip
from pmicemu.core import describe
from pmicemu.sweep import output
from pmicemu.sweep.plan import Case, Plan, guard
from pmicemu.sweep.rests import Rests
from pmicemu.sweep.verdicts import Evidence, Verdict, judge
from pmicemu.words.errors import printable


class Trial(NamedTuple):
    case: Case
    evidence: Evidence
    verdict: Verdict
    seconds: float
    repeat: str

    def details(self) -> list[str]:
        lines = [*self.evidence.output.tail.splitlines(), *map(describe.finding, self.evidence.findings)]
        return list(map(printable, lines + (self.evidence.hints if self.verdict.problem else [])))


def run(plan: Plan, case: Case, usual: Trial | None, mask: Set[int]) -> Trial | None:
    """`usual` is the run with no fault in the same corner. Gives None if a signal cut this one short."""
    began = time.monotonic()
    if not (evidence := _observe(plan, case, mask)):
        return None
    verdict = judge(plan, case, evidence, usual.evidence if usual else evidence)
    return Trial(case, evidence, verdict, time.monotonic() - began, plan.repeat(case, evidence.status is None))


def _observe(plan: Plan, case: Case, mask: Set[int]) -> Evidence | None:
    from pmicemu.attach.program import lifetime

    board = plan.board_of(case).build(plan.silence)
    for chip in board:
        chip.on_programmed = lambda image: None  # every run starts from the same image
    rests = Rests(board) if plan.run_for else None
    with TemporaryFile() as log:
        with ExitStack() as stack:
            sink = stack.enter_context(output.terminal(log)) if plan.run_for or plan.reports else log
            supervisor = stack.enter_context(
                program.attached(
                    board, plan.bus, plan.gpiochip, virtual_time=plan.virtual_time, call_time=plan.call_time
                )
            )
            limit = plan.run_for or plan.timeout
            files = {"stdin": subprocess.DEVNULL, "stdout": sink, "stderr": sink}
            ending = lifetime.wait(
                supervisor.start(plan.command, mask, limit=limit, guard=guard(plan.timeout), **files)
            )
        if ending.caught:
            return None
        printed = output.read(log, plan.reports)
    ended, fault_began = board.now, any(chip.injector.began is not None for chip in board)
    rested = rests.until(board.clock.now) if rests else ()
    if not supervisor.out_of_time:  # or it was cut off in mid-work, and what it left is not its doing
        board.finish()
    return Evidence(
        status=None if supervisor.out_of_time else ending.status,
        stalled=supervisor.stalled,
        output=printed,
        findings=board.findings,
        hints=list(supervisor.hints(ending.status)),
        rails_came_up=all(chip.rails_came_up for chip in board if isinstance(chip, EPaperChip)),
        fault_began=fault_began,
        rests=rested,
        board_time=ended,
    )
