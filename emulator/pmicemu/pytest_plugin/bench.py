"""The board behind one test: made for it, or borrowed from a server."""

import sys
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from typing import Any

import pytest

from pmicemu.attach.any_board import AnyBoard
from pmicemu.attach.control import protocol
from pmicemu.attach.control.client import RemoteBoard
from pmicemu.board import Board
from pmicemu.core import describe
from pmicemu.core.clock import Timer
from pmicemu.core.events import Transfer
from pmicemu.pytest_plugin.lending import is_lent
from pmicemu.pytest_plugin.marker import Request, one_line_errors
from pmicemu.words import units
from pmicemu.words.errors import UsageError

_SHOWN_TRANSFERS = 20
_SETTABLE = {"pins": "pin", "env": "environment value", "params": "parameter"}


class Bench:
    def __init__(self, stack: ExitStack, request: Request, connect: bool) -> None:
        self._strict = request.strict
        self.board: AnyBoard
        self._transfers: Callable[[], Iterable[Transfer]]
        with one_line_errors():
            if connect:
                self.board = served = _borrow(stack, request)
                began = served.now * 1e9
                self._transfers = lambda: (t for t in served.recent_transfers() if t.time >= began)
            else:
                self.board = request.build()
                recent = deque[Transfer](maxlen=_SHOWN_TRANSFERS)
                self.board.subscribe(recent.append, Transfer)
                self._transfers = recent.copy
                if request.timeout is not None:
                    _fail_after(self.board, request.timeout)
            self.board.silence(*request.silence)

    def strict_errors(self, by_default: bool) -> list[str]:
        strict = by_default if self._strict is None else self._strict
        return [finding.rule for finding in self.board.findings if finding.severity == "error"] if strict else []

    def sections(self) -> list[tuple[str, str]]:
        try:
            transfers, findings = list(self._transfers())[-_SHOWN_TRANSFERS:], self.board.findings
        except UsageError as error:
            return [("pmicemu", str(error))]
        decoded = [f"{describe.timestamp(t.start)} {describe.transfer(t, self.board.chips)}" for t in transfers]
        return [
            ("pmicemu: last transfers", "\n".join(decoded) or "none"),
            ("pmicemu: findings", "\n".join(map(describe.finding, findings)) or "none"),
        ]


def _fail_after(board: Board, seconds: float) -> None:
    """A driver that polls for ever moves the virtual clock, so the clock can stop it."""

    def expire() -> None:
        if not (board.clock.live or is_lent(board)):  # pmic_run has a time limit of its own
            pytest.fail(f"the test was still running after {seconds:g} s on the board's clock; see pmic(timeout=)")

    Timer(board.clock, expire).start(units.nanoseconds(seconds))


def _wait_for_turn(lock: int) -> None:
    """Lock this file, so that xdist's workers take turns at the board. Closing the file unlocks it."""
    if sys.platform == "win32":
        import msvcrt

        while True:
            with suppress(OSError):  # it gives up after ten seconds
                msvcrt.locking(lock, msvcrt.LK_LOCK, 1)
                break
    else:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX)


def _borrow(stack: ExitStack, request: Request) -> RemoteBoard:
    path = protocol.socket_path()
    RemoteBoard(path).close()  # with no board there, say that rather than that its folder is missing
    lock = stack.enter_context(open(f"{path}.lock", "a"))  # noqa: SIM115
    _wait_for_turn(lock.fileno())
    board = stack.enter_context(RemoteBoard(path, fresh=True))
    if fixed := [name for name in request.options if name not in (*_SETTABLE, "live", "board")]:
        pytest.skip(f"the served board's {fixed[0]} is fixed")
    served = {(chip.part, chip.address) for chip in board}
    for chip in request.build():
        if (chip.part, chip.address) not in served:
            pytest.skip(f"the served board has no {chip.part} at 0x{chip.address:02x}")
    stack.callback(_restore, board, board.status())
    for group, kind in _SETTABLE.items():
        for name, value in request.options.get(group, {}).items():
            for owner, found in board.owners(name, kind, lambda chip: getattr(chip, group)):  # noqa: B023
                getattr(owner, group)[found] = value
    return board


def _restore(board: RemoteBoard, before: dict[str, Any]) -> None:
    """Put the world around the chips back. Their registers and pins belong to the host on the rig."""
    for state, now in zip(before["chips"], board.status()["chips"], strict=True):
        chip = board[state["name"]]
        chip.clear()
        for group in ("env", "params"):
            for name, value in state[group].items() - now[group].items():
                getattr(chip, group)[name] = value
