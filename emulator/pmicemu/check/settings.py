"""What the user asked `check` to do."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from pmicemu.scenario.board_options import BoardOptions
from pmicemu.words.terminal import shell_line

USUAL_LIMIT = 10.0
KINDS = ("no-power", "wrong-power", "rails-left-on", "hang", "crash", "gave-up", "wrong-temperature", "finding")
"""The kinds of bug, the most harmful first. A finding is shown by its rule's name."""


class Settings(NamedTuple):
    command: Sequence[str]
    board: BoardOptions
    bus: int = 1
    expect: Sequence[str] = ()
    success: re.Pattern[str] | None = None
    temperature: re.Pattern[str] | None = None
    reports: Sequence[re.Pattern[str]] = ()
    run_for: float | None = None
    silence: Sequence[str] = ()
    """Kinds of bug, and rules."""
    wake_pin_low: str | None = None
    """The pin, as CHIP:PIN, with which the chip starts asleep. It follows from the rest."""

    @property
    def limit(self) -> float:
        """In seconds on the board's clock."""
        return self.run_for or USUAL_LIMIT

    @property
    def silenced_rules(self) -> list[str]:
        return [name for name in self.silence if name not in KINDS]

    def repeat(self, case: str) -> str:
        """The command that runs one case again."""
        options = [("--expect", text) for text in self.expect]
        options += [("--reports", pattern.pattern) for pattern in self.reports]
        options += [("--silence", name) for name in self.silence]
        if self.success:
            options.append(("--success", self.success.pattern))
        if self.temperature:
            options.append(("--temperature", self.temperature.pattern))
        if self.run_for:
            options.append(("--for", f"{self.run_for:.12g}s"))
        if self.bus != 1:
            options.append(("--bus", str(self.bus)))
        words = [word for option in options for word in option]
        return shell_line(["pmicemu", "check", *self.board.arguments(), *words, "--only", case, "--", *self.command])
