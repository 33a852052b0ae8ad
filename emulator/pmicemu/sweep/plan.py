"""What a sweep is to run."""

import os
import re
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from pmicemu.attach import launch
from pmicemu.core.chip.settings import CORNERS
from pmicemu.runs.boards import usual_faults
from pmicemu.runs.limits import guard
from pmicemu.scenario.board_options import BoardOptions
from pmicemu.words.terminal import shell_line


class Case(NamedTuple):
    """One run's fault, if any, and its timing corner."""

    fault: str | None
    corner: str

    @property
    def name(self) -> str:
        return f"{self.fault or 'no fault'}, {self.corner}"


class Plan(NamedTuple):
    """The options of `pmicemu sweep`, with times in seconds."""

    command: Sequence[str]
    board: BoardOptions
    bus: int
    gpiochip: int | None
    virtual_time: bool
    call_time: float | None
    run_for: float | None
    timeout: float
    reports: Sequence[re.Pattern[str]]
    no_rails: bool
    strict: bool
    silence: Sequence[str]

    def cases(self) -> list[Case]:
        """List the cases, with those that have no fault first. A mistake in the board's options is raised here."""
        board = self.board.build(self.silence)
        usual = []
        for chip, fault in usual_faults(board):
            usual.append(f"{chip.name}:{fault.swept}" if len(board.chips) > 1 else fault.swept)
        faults = [None, *dict.fromkeys(self.board.fault or usual)]
        corners = [self.board.corner] if self.board.corner else CORNERS
        return [Case(fault, corner) for fault, corner in product(faults, corners)]

    def board_of(self, case: Case) -> BoardOptions:
        """Give the board's options for one case."""
        return self.board._replace(fault=[case.fault] if case.fault else [], corner=case.corner)

    def launch_options(self) -> launch.Options:
        limit = self.run_for or self.timeout
        return launch.Options(self.bus, self.gpiochip, self.virtual_time, self.call_time, limit, guard(self.timeout))

    def repeat(self, case: Case, hung: bool) -> str:
        """Give the command that runs one case again."""
        options = {
            "--bus": None if self.bus == 1 else self.bus,
            "--gpiochip": self.gpiochip,
            "--call-time": _time(self.call_time),
            "--for": _time(self.run_for or (self.timeout if hung and self.virtual_time else None)),
        }
        words = ["pmicemu", "run", *self.board_of(case).arguments()]
        if self.virtual_time:
            words.append("--virtual-time")
        if self.board.image or os.path.isfile(self.board.board or ""):  # a board file can name an image too
            words.append("--keep-image")
        for name, value in options.items():
            if value is not None:
                words += [name, str(value)]
        for rule in self.silence:
            words += ["--silence", rule]
        if self.strict:
            words.append("--strict")
        return shell_line([*words, "--", *self.command])


def _time(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    return f"{seconds:.12g}s" if seconds >= 1 else f"{seconds * 1e3:.12g}ms"
