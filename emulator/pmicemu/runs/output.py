"""Turns what a command prints into lines as it comes, in bounded memory."""

import re
from collections.abc import Callable

LONGEST_LINE = 16 * 1024
"""In bytes. A longer line is given in pieces."""
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


class LineReader:
    """Calls `take` with each line, less its colours and its line end."""

    def __init__(self, take: Callable[[str], None]) -> None:
        self._take = take
        self._unfinished = b""

    def feed(self, data: bytes) -> None:
        *lines, self._unfinished = (self._unfinished + data).split(b"\n")
        for line in lines:
            self._give(line)
        if len(self._unfinished) > LONGEST_LINE:
            self.flush()

    def flush(self) -> None:
        """Give the last line, if it has no line end."""
        if self._unfinished:
            self._give(self._unfinished)
            self._unfinished = b""

    def _give(self, line: bytes) -> None:
        text = line.decode(errors="replace").rstrip("\r")
        self._take(_COLOUR.sub("", text))
