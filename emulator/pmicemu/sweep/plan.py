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
        """Those with no fault come first. Any mistake in the board's options shows here."""
        board = self.board.build(self.silence)
        usual = [f"{chip.name}:" * (len(board.chips) > 1) + fault.swept for chip, fault in usual_faults(board)]
        faults = [None, *dict.fromkeys(self.board.fault or usual)]
        return [Case(*pair) for pair in product(faults, [self.board.corner] if self.board.corner else CORNERS)]

    def board_of(self, case: Case) -> BoardOptions:
        return self.board._replace(fault=[case.fault] if case.fault else [], corner=case.corner)

    def launch_options(self) -> launch.Options:
        limit = self.run_for or self.timeout
        return launch.Options(self.bus, self.gpiochip, self.virtual_time, self.call_time, limit, guard(self.timeout))

    def repeat(self, case: Case, hung: bool) -> str:
        """The command that runs one case again."""
        options = {
            "--bus": None if self.bus == 1 else self.bus,
            "--gpiochip": self.gpiochip,
            "--call-time": _time(self.call_time),
            "--for": _time(self.run_for or (self.timeout if hung and self.virtual_time else None)),
        }
        words = ["pmicemu", "run", *self.board_of(case).arguments(), *["--virtual-time"] * self.virtual_time]
        if self.board.image or os.path.isfile(self.board.board or ""):  # a board file can name an image too
            words.append("--keep-image")
        words += [word for name, value in options.items() if value is not None for word in (name, str(value))]
        words += [word for rule in self.silence for word in ("--silence", rule)]
        return shell_line([*words, *["--strict"] * self.strict, "--", *self.command])


def _time(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    return f"{seconds:.12g}s" if seconds >= 1 else f"{seconds * 1e3:.12g}ms"
