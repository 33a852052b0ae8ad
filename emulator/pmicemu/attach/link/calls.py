"""What firmware tells the board about itself: where each call comes from, and what its tasks wait for."""

import os
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from pmicemu.words.errors import printable


class SourceLine(NamedTuple):
    function: str
    file: str
    line: int

    def __str__(self) -> str:
        """The function, and the file as it is reached from the working folder."""
        folder = os.getcwd() + os.sep
        return printable(f"{self.function}, {os.path.abspath(self.file).removeprefix(folder)}:{self.line}")


Stack = tuple[int | SourceLine, ...]
"""Where a task is, innermost frame first. The same place gives the same value in every run of one command."""

CallKind = Literal["transfer", "drive", "read", "wait", "finding"]
WaitsFor = Literal["nothing", "time", "mutex", "event"]
"""An event is a queue, a semaphore, a notification or a resume. A task that polls or spins waits for nothing."""


class Call(NamedTuple):
    """One request from firmware to the board."""

    kind: CallKind
    task: str
    stack: Stack
    """For a wait, that of the task that ran last."""
    until: int | None = None
    """For a wait with a time-out, its end on the board's clock."""


class Task(NamedTuple):
    """One of the command's tasks or threads, as the run ended."""

    name: str
    stack: Stack
    waits_for: WaitsFor
    for_ever: bool
    """Its wait has no time-out."""


@dataclass
class Firmware:
    """What is known of the firmware that connected last."""

    program: str | None = None
    """Its file, to which its stacks refer."""
    tick: int | None = None
    """The nanoseconds in a tick of its RTOS."""
    tasks: list[Task] = field(default_factory=list)
    """The one that ran last comes first. They are given at the limit, and after an abort or a crash."""
    deep_sleep: bool = False
    signal: int = 0
    """The number that Linux gives to the signal that it died of, or 0."""
