"""The board's logic pins on real ones. The bus's engine waits for SCL all day, so they need a channel of their own."""

import re
from collections.abc import Sequence

from pmicemu.attach.bridge_pins import Header, Wire, WiredPins
from pmicemu.attach.ft232h.adapter import Adapter
from pmicemu.attach.ft232h.commands import SAMPLE, SAMPLE_UPPER, pull, pull_upper
from pmicemu.board import Board
from pmicemu.words.errors import UsageError, printable

HEADER = Header(
    bits={f"{port}{number}": first + number for port, first in (("D", 0), ("C", 8)) for number in range(8)},
    # The pins that an FT232H or FT2232H does not drive while it is still a UART.
    defaults=("D1", "D3", "D5", "D6", "D7", "C1", "C2", "C5", "C6"),
    choices="D0 to D7, C0 to C7",
    spelling=lambda typed: re.sub(r"^[AB]?([DC])(?:BUS)?", r"\1", typed.upper()),
)


class LivePins:
    """Call `step` over and over."""

    def __init__(self, board: Board, adapter: Adapter, wires: Sequence[Wire]) -> None:
        if missing := [wire for wire in wires if wire.mask >> adapter.width]:
            problem = f"{printable(adapter.url)} has no {missing[0].line}"
            raise UsageError(f"{problem}; map {missing[0].pin} to one of D0 to D7, or to none")
        self._adapter = adapter
        self._pins = WiredPins(board, wires)

    def step(self) -> None:
        low = self._pins.low_outputs()
        if self._adapter.width > 8:
            replies = self._adapter.ask(pull(low & 0xFF) + pull_upper(low >> 8) + SAMPLE + SAMPLE_UPPER, 2)
        else:
            replies = self._adapter.ask(pull(low) + SAMPLE, 1)
        self._pins.set_inputs(int.from_bytes(replies, "little"))

    def close(self) -> None:
        self._pins.close()
