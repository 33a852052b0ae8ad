"""Runs one command on a board, whether it is firmware or a Linux program, and says how it ended."""

import os
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from threading import Thread
from typing import Literal, NamedTuple, Protocol

from pmicemu.attach import program
from pmicemu.board import Board


class Options(NamedTuple):
    """What the command sees, and how time passes for it. Times are in seconds."""

    bus: int = 1
    gpiochip: int | None = None
    virtual_time: bool = False
    call_time: float | None = None
    limit: float | None = None
    """The command is ended at this time on the board's clock."""
    guard: float = 10.0
    """It is also ended if the board's clock stands still for this long in real time."""


class SourceLine(NamedTuple):
    function: str
    file: str
    line: int


Stack = tuple[int | SourceLine, ...]
"""Where a task is, innermost frame first. The same place gives the same value in every run of one command."""


class Call(NamedTuple):
    """One request from firmware to the board."""

    kind: Literal["transfer", "drive", "read", "wait"]
    """An I²C transfer, a change to a pin, a read of a pin, or the firmware letting time pass."""
    task: str
    stack: Stack
    """For a wait, that of the task that ran last."""


class Task(NamedTuple):
    """One of the firmware's tasks, as the run ended."""

    name: str
    stack: Stack
    waits_for: Literal["nothing", "time", "mutex", "event"]
    """An event is a queue, a semaphore, a notification or a resume. A task that polls or spins waits for nothing."""
    for_ever: bool
    """Its wait has no time-out."""


class Ending(NamedTuple):
    status: int
    """The exit status, or minus the signal that killed the command. Windows' crashes are given as POSIX signals."""
    out_of_time: bool = False
    """We ended it, at the limit or by the guard."""
    stalled: bool = False
    """It was the guard that did so."""
    caught: int = 0
    """The signal that asked us to stop meanwhile, or 0."""
    hints: Sequence[str] = ()
    """What may lie behind a failure, such as an address with no chip."""
    notes: Sequence[str] = ()
    """What may be right and may be a slip, such as a read of a line that is wired to nothing."""
    tasks: Sequence[Task] = ()
    """The one that ran last comes first. They are given at the limit, and after an abort or a crash."""
    tick: int | None = None
    """The nanoseconds in a tick of the firmware's RTOS. Ticks fall on multiples of it on the board's clock."""
    program: str | None = None
    """The firmware's file, to which its stacks refer."""


class Watcher(Protocol):
    def printed(self, data: bytes) -> None:
        """Take a piece of stdout or stderr. In virtual time, the board's clock shows when it was printed."""

    def called(self, call: Call) -> None:
        """Firmware has made this call, which is served next. Advancing the clock here holds the firmware up."""


def is_firmware(command: Sequence[str]) -> bool:
    """Whether the command is firmware itself, which runs on any system and needs no supervisor."""
    return False


def source_lines(program: str | None, stack: Stack) -> list[SourceLine]:
    """The user's own frames of a stack, innermost first. There are none if the program has no debug information."""
    return [frame for frame in stack if isinstance(frame, SourceLine)]


def run(board: Board, command: Sequence[str], options: Options, watcher: Watcher) -> Ending:
    """Run the command with no input, until it and all that it started have gone. Its output is never held back."""
    program.require_linux()
    from pmicemu.attach.program import lifetime

    attached = program.attached(
        board, options.bus, options.gpiochip, virtual_time=options.virtual_time, call_time=options.call_time
    )
    with lifetime.holding_signals() as mask, _terminal(watcher) as sink, attached as supervisor:
        files = {"stdin": subprocess.DEVNULL, "stdout": sink, "stderr": sink}
        status, caught = lifetime.wait(
            supervisor.start(command, mask, limit=options.limit, guard=options.guard, **files)
        )
    return Ending(status, supervisor.out_of_time, supervisor.stalled, caught, list(supervisor.hints(status)))


@contextmanager
def _terminal(watcher: Watcher) -> Iterator[int]:
    """A terminal whose output goes to the watcher. A program holds back what it prints to a file or a pipe."""
    import tty

    ours, theirs = os.openpty()
    tty.setraw(theirs)

    def copy() -> None:
        with suppress(OSError):  # EIO, once every writer has gone
            while data := os.read(ours, 65536):
                watcher.printed(data)

    thread = Thread(target=copy, name="pmicemu-output", daemon=True)
    thread.start()
    try:
        yield theirs
    finally:
        os.close(theirs)
        thread.join()
        os.close(ours)
