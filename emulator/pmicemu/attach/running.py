"""What the two ways to run a command share: `link/` runs firmware, and `program/` supervises a Linux program."""

import errno
import os
from collections.abc import Iterator, Set
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, NamedTuple

from pmicemu.attach.control import protocol
from pmicemu.attach.control.server import ControlServer
from pmicemu.board import Board
from pmicemu.core import describe
from pmicemu.core.clock import Clock
from pmicemu.words import units
from pmicemu.words.errors import UsageError, printable, quoted
from pmicemu.words.terminal import one_line

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard

GUARD = 10.0
"""The seconds of real time for which a command with a limit may keep the board's clock still."""
_MOST_MISSES = 8  # empty addresses: more is a scan


class CannotRun(UsageError):
    def __init__(self, name: str, cause: OSError) -> None:
        missing = isinstance(cause, FileNotFoundError)
        reason = "command not found" if missing else cause.strerror
        super().__init__(f"cannot run {quoted(name)}: {reason}{_advice(name, missing)}")
        self.exit_code = 127 if missing else 126  # as a shell has them


def _advice(name: str, missing: bool) -> str:
    """Say what to do, if the name is that of source code, or of a program in this folder."""
    suffix = os.path.splitext(name)[1].lower()
    if os.path.isdir(name) or suffix in (".ino", ".c", ".cpp"):
        return ". If it is firmware source, compile it with `pmicemu build` first"
    if suffix == ".py":
        return ". Put `python` before it, or for MicroPython `python -m pmicemu.micropython`"
    if missing and os.path.isfile(name) and not os.path.dirname(name):
        return f". For the file in this folder, write {printable(os.path.join(os.curdir, name))}"
    return ""


class Workplace(NamedTuple):
    folder: str
    """Private, and removed after the run."""
    socket: str
    """Where the command and its children can poke the board."""
    clock: Clock
    """The board's; or for a served board, one of our own."""
    call_time: int | None


@contextmanager
def workplace(board: "AnyBoard", virtual_time: bool, call_time: float | None) -> Iterator[Workplace]:
    """Make a run's folder, and serve a board of our own in it."""
    if not isinstance(board, Board) and (virtual_time or call_time is not None):
        option = "--virtual-time" if virtual_time else "--call-time"
        raise UsageError(f"{option} needs a board of the command's own, not a served one; leave out --connect")
    nanoseconds = None if call_time is None else units.nanoseconds(call_time)
    parent = protocol.short_temporary_folder()
    with ExitStack() as stack:
        with naming_a_full_folder(parent):
            folder = stack.enter_context(TemporaryDirectory(prefix="pmicemu-", dir=parent))
        if isinstance(board, Board):
            socket = os.path.join(folder, "board.sock")
            stack.enter_context(ControlServer(board, socket))
            yield Workplace(folder, socket, board.clock, nanoseconds)
        else:
            yield Workplace(folder, os.path.abspath(board.path), Clock(), nanoseconds)


@contextmanager
def naming_a_full_folder(folder: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise UsageError(f"the temporary folder {printable(folder)} is full; make room, or set TMPDIR") from None


def hint_at_empty_address(board: "AnyBoard", unanswered: Set[int]) -> Iterator[str]:
    empty = unanswered - {chip.address for chip in board.chips}
    if 0 < len(empty) <= _MOST_MISSES:
        yield f"no chip is at 0x{min(empty):02x}; the board has {describe.chips(board.chips)}"


def killed_by(error: Exception) -> UsageError:
    return UsageError(f"the command was killed, since {unexpected(error)}")


def unexpected(error: Exception) -> str:
    return f"pmicemu or a chip's model failed: {type(error).__name__}: {one_line(error)}"
