"""Says what a command is doing, for the message when its time limit ends it."""

from collections import deque
from typing import TYPE_CHECKING

from pmicemu.core.clock import Clock
from pmicemu.core.events import Transfer

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard

_LONGEST_LOOP = 4  # uses of the board in one pass of a polling loop
_PASSES = 3  # this many equal passes make a loop


class Activity:
    """The command's last uses of the board."""

    def __init__(self, board: "AnyBoard", clock: Clock) -> None:
        self._board = board
        self._clock = clock
        self._recent: deque[tuple[int, Transfer | str]] = deque(maxlen=_LONGEST_LOOP * _PASSES)
        self.watched_pins: set[str] = set()
        """The pins whose edges the command has asked for."""

    def note(self, use: Transfer | str) -> None:
        """Note a transfer, or a use of a pin in words, such as "reading PWR_GOOD"."""
        self._recent.append((self._clock.now, use))

    def polling(self) -> str | None:
        """If the command is in a polling loop, the words that complete "the command was ..."."""
        loop = self._polling_loop()
        return f"{' and '.join(loop)} again and again" if loop else None

    def _polling_loop(self) -> list[str]:
        """Give the different steps of the loop that the command is still in, or none."""
        recent = list(self._recent)
        for length in range(1, len(recent) // _PASSES + 1):
            passes = recent[-length * _PASSES :]
            steps = [self._in_words(use) for _, use in passes]
            if steps != steps[:length] * _PASSES:
                continue
            began, last = passes[0][0], passes[-1][0]
            has_left_the_loop = self._clock.now - last > last - began
            if not has_left_the_loop:
                return sorted(set(steps))
        return []

    def _in_words(self, use: Transfer | str) -> str:
        if isinstance(use, str):
            return use
        segment = use.segments[-1]
        chip = next((chip for chip in self._board.chips if chip.address == segment.address), None)
        registers = chip.model.REGISTERS.by_address if chip else {}
        names = [registers[address].name for address in segment.registers if address in registers]
        if not (segment.acked and names):
            return f"addressing 0x{segment.address:02x}"
        return f"{'reading' if segment.read else 'writing'} {names[0]}"
