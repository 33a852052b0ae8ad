"""One run of a sweep, on a board of its own."""

import re
import time
from collections import deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pmicemu.attach import launch
from pmicemu.board import Board
from pmicemu.core import describe
from pmicemu.runs.boards import new_board, pmics
from pmicemu.runs.crashes import Crashes
from pmicemu.runs.output import LineReader
from pmicemu.runs.rests import Rest, Rests
from pmicemu.runs.workers import Interrupted
from pmicemu.sweep.plan import Case, Plan
from pmicemu.sweep.verdicts import Evidence, Verdict, judge
from pmicemu.words.errors import printable

_KEPT_LINES = 200
_KEPT_CHARACTERS = 16 * 1024


class Trial(NamedTuple):
    """One case that has run: what happened, and the verdict on it."""

    case: Case
    evidence: Evidence
    verdict: Verdict
    seconds: float
    repeat: str

    def details(self) -> list[str]:
        """Give the run's output and findings, as lines that are safe to print."""
        lines = [*self.evidence.output.splitlines(), *map(describe.finding, self.evidence.findings)]
        if self.verdict.problem:
            lines += self.evidence.hints
        return list(map(printable, lines))


class _Output:
    """Keeps the end of a command's output, its first report, and the signs of a crash."""

    def __init__(self, reports: Sequence[re.Pattern[str]]) -> None:
        self._reports = reports
        self.reader = LineReader(self._take)
        self.tail = deque[str](maxlen=_KEPT_LINES)
        self.report: str | None = None
        self.crashes = Crashes()

    def _take(self, line: str) -> None:
        self.tail.append(line)
        is_a_report = any(pattern.search(line) for pattern in self._reports)
        if is_a_report and self.report is None:
            self.report = line
        self.crashes.see(line, is_a_report)


def run(plan: Plan, usual_rests: Mapping[str, Sequence[Rest]], case: Case) -> Trial:
    """Run one case and judge it. `usual_rests` has the idle periods of each corner's run with no fault."""
    began = time.monotonic()
    evidence = _observe(plan, case)
    verdict = judge(plan, case, evidence, usual_rests.get(case.corner, evidence.rests))
    return Trial(case, evidence, verdict, time.monotonic() - began, plan.repeat(case, evidence.status is None))


def _observe(plan: Plan, case: Case) -> Evidence:
    """Run the command on a new board, and collect what it did."""
    board = new_board(plan.board_of(case), plan.silence)
    rests = Rests(board)
    output = _Output(plan.reports)
    ending = launch.run(board, plan.command, plan.launch_options(), output.reader.feed)
    if ending.caught:
        raise Interrupted
    output.reader.flush()
    status = None if ending.out_of_time else ending.status
    ended = board.now
    fault_began = any(chip.injector.began is not None for chip in board)
    all_rests = rests.until(board.clock.now)
    if not ending.out_of_time:  # or it was cut off in mid-work, and what it left is not its doing
        board.finish()
    return Evidence(
        status=status,
        stalled=ending.stalled,
        doing=ending.doing,
        output="\n".join(output.tail)[-_KEPT_CHARACTERS:],
        report=output.report,
        crash=output.crashes.problem(status),
        findings=board.findings,
        hints=list(ending.hints),
        rails_came_up=_rails_came_up(board),
        may_decline=_may_decline(board, case),
        fault_began=fault_began,
        rests=all_rests,
        board_time=ended,
    )


def _rails_came_up(board: Board) -> bool:
    return all(any(change.state.full_power for change in chip.panel_log.changes) for chip, _ in pmics(board))


def _may_decline(board: Board, case: Case) -> bool:
    """Tell whether a driver may rightly refuse to power the panel under this fault."""
    fault = (case.fault or "").upper()
    return any(name.upper() in fault for _, panel in pmics(board) for name in panel.may_decline)
