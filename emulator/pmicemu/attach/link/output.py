"""A pipe for what firmware prints, read in step with the board's clock."""

import os
import struct
import sys
from collections.abc import Callable

from pmicemu.core.clock import Clock

_MOST_KEPT = 1 << 20  # bytes


class Output:
    def __init__(self, clock: Clock, on_output: Callable[[bytes], None]) -> None:
        self._clock = clock
        self._on_output = on_output
        self._kept = b""
        self._ours, self.theirs = os.pipe()

    def flush(self) -> None:
        """Pass on all that has been printed."""
        with self._clock.hold:
            data, self._kept = self._kept + self._read(leave=0), b""
            if data:
                self._on_output(data)

    def make_room(self) -> None:
        """Empty the pipe for firmware that prints much between two requests. The bytes wait for the next flush.

        One stays in the pipe, since that is how the firmware knows that the board has yet to note the time.
        """
        with self._clock.hold:
            self._kept += self._read(leave=1)
            if len(self._kept) > _MOST_KEPT:
                self.flush()

    def close(self) -> None:
        try:
            self.flush()
        finally:
            os.close(self._ours)
            os.close(self.theirs)

    def _read(self, leave: int) -> bytes:
        count = _bytes_waiting(self._ours) - leave
        return os.read(self._ours, count) if count > 0 else b""


if sys.platform == "win32":
    import _winapi
    import msvcrt

    def _bytes_waiting(fd: int) -> int:
        return _winapi.PeekNamedPipe(msvcrt.get_osfhandle(fd))[0]

else:
    import fcntl
    import termios

    def _bytes_waiting(fd: int) -> int:
        return int(struct.unpack("i", fcntl.ioctl(fd, termios.FIONREAD, bytes(4)))[0])
