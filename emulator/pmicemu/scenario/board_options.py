"""A board as it was typed on a command line."""

import re
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from pmicemu.scenario import notation
from pmicemu.words import units
from pmicemu.words.errors import UsageError, quoted

if TYPE_CHECKING:
    from pmicemu.board import Board


class BoardOptions(NamedTuple):
    """Each option as it was typed, by its name on the command line."""

    board: str | None = None
    device: Sequence[str] = ()
    image: Sequence[str] = ()
    edid: str | None = None
    pin: Sequence[str] = ()
    line: Sequence[str] = ()
    env: Sequence[str] = ()
    param: Sequence[str] = ()
    fault: Sequence[str] = ()
    corner: str | None = None
    seed: int | None = None
    scl: str | None = None

    def build(self, silence: Sequence[str] = ()) -> "Board":
        from pmicemu.board import Board

        pins = dict(notation.assignment(text, "WAKEUP=0") for text in self.pin)
        lines = dict(notation.assignment(text, "WAKEUP=17") for text in self.line)
        rate: dict[str, Any] = {"scl": units.quantity(self.scl, "Hz", "--scl")} if self.scl else {}
        board = (Board if self.board is None else partial(Board.load, self.board))(
            *self.device,
            images=self.image,
            edid=self.edid,
            pins={name: notation.level(name, level) for name, level in pins.items()},
            env=dict(notation.assignment(text, "temperature=31") for text in self.env),
            params=dict(notation.assignment(text, "wake_time=1ms") for text in self.param),
            corner=self.corner or "typical",
            seed=self.seed or 0,
            lines={name: _line_number(name, text) for name, text in lines.items()},
            **rate,
        )
        board.silence(*silence)
        for text in self.fault:
            notation.inject(notation.injections(board, text))
        return board

    def arguments(self) -> list[str]:
        """The words that give these options again."""
        words = []
        for name, given in self._asdict().items():
            for value in given if isinstance(given, tuple | list) else [] if given is None else [given]:
                words += ["-d" if name == "device" else f"--{name}", str(value)]
        return words

    def check_quoting(self, command: Sequence[str]) -> None:
        if self.fault and command[0] in ("at", "after", "on", "for", "once"):
            raise UsageError("a fault with its timing needs quotes, as in --fault 'VN_UV on mode ACTIVE'")

    def refuse_for_served_board(self) -> None:
        if given := self.arguments():
            raise UsageError(f"{given[0]} describes a new board; for a served one, give it to `pmicemu serve`")


def _line_number(pin: str, text: str) -> int:
    if (number := units.integer(re.sub(r"^(?:gpio|io|gp)(?:_num_)?", "", text.strip().lower()))) is None:
        raise UsageError(f"each --line takes one pin and a number, as in WAKEUP=17, not {quoted(f'{pin}={text}')}")
    return number
