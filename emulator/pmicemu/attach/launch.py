"""Runs one command on a board, whether it is firmware or a Linux program, and says how it ended."""

import mmap
import os
import shutil
import subprocess
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from contextlib import AbstractContextManager
from itertools import pairwise
from threading import Thread
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from pmicemu.attach import program
from pmicemu.attach.link import runner as firmware_runner
from pmicemu.attach.link.calls import Call, Task
from pmicemu.attach.link.session import Setup
from pmicemu.attach.link.signals import CaughtSignals
from pmicemu.attach.running import GUARD, CannotRun
from pmicemu.board import Board
from pmicemu.hal import link

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard


class Options(NamedTuple):
    """What the command sees, and how time passes for it. Times are in seconds."""

    bus: int = 1
    gpiochip: int | None = None
    virtual_time: bool = False
    call_time: float | None = None
    limit: float | None = None
    """The command is ended at this time on the board's clock."""
    guard: float = GUARD
    """It is also ended if the board's clock stands still for this long in real time."""


class Ending(NamedTuple):
    status: int
    """The exit status, or minus the signal that killed the command. Windows' crashes are given as POSIX signals."""
    out_of_time: bool
    """We ended it, at the limit or by the guard."""
    stalled: bool
    """It was the guard that did so."""
    doing: str
    """If we ended it: the words that complete "the command was ..."."""
    caught: int
    """The signal that asked us to stop meanwhile, or 0."""
    hints: Sequence[str]
    """What may lie behind a failure, such as an address with no chip."""
    notes: Sequence[str]
    """What may be right and may be a mistake, such as a read of a line that is wired to nothing."""
    tasks: Sequence[Task]
    deep_sleep: bool
    """That is how the firmware ended."""
    tick: int | None
    """The nanoseconds in a tick of the firmware's RTOS."""
    program: str | None
    """The firmware's file, to which its stacks refer."""


class Runner(Protocol):
    """Runs one command. Read its results after the `with` block that gave it."""

    link: Setup
    out_of_time: bool
    stalled: bool

    @property
    def doing(self) -> str: ...

    @property
    def tasks(self) -> list[Task]: ...

    def capture_output(self, on_output: Callable[[bytes], None]) -> int:
        """Give a descriptor for stdout and stderr. In virtual time, `on_output` is called before the clock moves."""

    def take_turns_with(self, thread: Thread) -> None:
        """In virtual time, keep the clock still while this thread of ours runs."""

    def start(
        self, command: Sequence[str], blocked: Iterable[int] = (), *, limit: float | None = None, **options: Any
    ) -> subprocess.Popen[Any]:
        """Start the command. `blocked` is its signal mask, and `options` are `guard` and those of Popen."""

    def status(self, returncode: int) -> int:
        """The command's status, as `Ending` gives it."""

    def hints(self, status: int) -> Iterator[str]: ...


class Signals(Protocol):
    """Keeps the signals that ask us to stop, so that the command ends first."""

    @property
    def mask(self) -> Set[int]:
        """The signals that were blocked before."""

    def wait(self, process: subprocess.Popen[Any], second_signal_kills: bool = False) -> tuple[int, int]:
        """Pass signals on until the command has gone. Returns its return code, and the last signal or 0."""

    def signalled(self, within: float) -> int:
        """While no command is running: the signal that asks us to stop, or 0."""


def is_firmware(command: Sequence[str], folder: str | os.PathLike[str] | None = None) -> bool:
    """Whether the command is firmware itself, which runs on any system and needs no supervisor."""
    is_python = os.path.basename(command[0]).lower().startswith("py")
    if is_python and ("-m", "pmicemu.micropython") in pairwise(command):
        return True
    path = _find_program(command[0], folder)
    if path is None:
        return False
    try:
        with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as contents:
            return contents[:2] != b"#!" and contents.find(link.MARK) >= 0
    except (OSError, ValueError):
        return False


def _find_program(name: str, folder: str | os.PathLike[str] | None = None) -> str | None:
    if not os.path.dirname(name):
        return shutil.which(name)
    path = os.path.join(folder or "", name)
    return next(filter(os.path.isfile, (path, f"{path}.exe")), None)


def require_runnable(command: Sequence[str]) -> None:
    """Refuse a command that this system cannot put on a board."""
    if not program.CAN_SUPERVISE and _find_program(command[0]) is None:
        raise CannotRun(command[0], FileNotFoundError())
    if not is_firmware(command):
        program.require_linux()


def holding_signals(firmware: bool) -> AbstractContextManager[Signals]:
    """Enter it before any thread starts."""
    if firmware:
        return CaughtSignals()
    from pmicemu.attach.program import lifetime

    return lifetime.holding_signals()


def attached(board: "AnyBoard", firmware: bool, options: Options) -> AbstractContextManager[Runner]:
    timing: dict[str, Any] = {"virtual_time": options.virtual_time, "call_time": options.call_time}
    if firmware:
        return firmware_runner.attached(board, **timing)
    return program.attached(board, options.bus, options.gpiochip, **timing)


def run(
    board: Board,
    command: Sequence[str],
    options: Options,
    on_output: Callable[[bytes], None],
    on_call: Callable[[Call], None] | None = None,
) -> Ending:
    """Run the command with no input, until it and all that it started have gone. Its output is never held back."""
    firmware = is_firmware(command)
    with holding_signals(firmware) as signals, attached(board, firmware, options) as runner:
        runner.link.on_call = on_call
        sink = runner.capture_output(on_output)
        files = {"stdin": subprocess.DEVNULL, "stdout": sink, "stderr": sink}
        process = runner.start(command, signals.mask, limit=options.limit, guard=options.guard, **files)
        returncode, caught = signals.wait(process, second_signal_kills=True)
    status = runner.status(returncode)
    return Ending(
        status=status,
        out_of_time=runner.out_of_time,
        stalled=runner.stalled,
        doing=runner.doing,
        caught=caught,
        hints=list(runner.hints(status)),
        notes=runner.link.notes,
        tasks=runner.tasks,
        deep_sleep=runner.link.firmware.deep_sleep,
        tick=runner.link.firmware.tick,
        program=runner.link.firmware.program,
    )
