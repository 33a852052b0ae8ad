"""What `pmicemu serve` hands to each route that it starts."""

import time
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from typing import TYPE_CHECKING

from pmicemu.scenario.board_options import BoardOptions
from pmicemu.words.terminal import say, warn

if TYPE_CHECKING:
    from pmicemu.board import Board

_REPEAT_AFTER = 10.0  # seconds


class Service:
    def __init__(self, board: "Board", options: BoardOptions, stack: ExitStack) -> None:
        self.board = board
        self.board_options = options
        self.stack = stack
        """Unwound when the server stops, for any reason."""
        self.endings: SimpleQueue[str | None] = SimpleQueue()
        self._last_warned: dict[str, float] = {}

    def say(self, line: str) -> None:
        """Tell the user what is served, or what has happened. Any thread may call it."""
        say(line)

    def warn(self, line: str) -> None:
        """Any thread may call it, and a closed stderr does not stop that thread."""
        with suppress(OSError):
            warn(line)

    def warn_rarely(self, line: str) -> None:
        """Warn, unless it was just said. A host that gets something wrong does so in every transfer."""
        if line not in self._last_warned or time.monotonic() - self._last_warned[line] > _REPEAT_AFTER:
            self._last_warned[line] = time.monotonic()
            self.warn(line)

    def fail(self, problem: str) -> None:
        """Stop the server with this one-line error. Any thread may call it."""
        self.endings.put(problem)
