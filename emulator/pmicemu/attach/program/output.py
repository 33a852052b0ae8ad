"""A terminal for a command's output. A program would hold back what it prints to a file or a pipe."""

import os
import select
import tty
from collections.abc import Callable
from threading import Thread

from pmicemu.core.clock import Clock

_MOST_TO_FLUSH = 1 << 18  # bytes: more than a terminal holds, so that `flush` ends even if the command never stops


class Output:
    """Passes what the command prints to `on_output`, always inside `clock.hold`."""

    def __init__(self, clock: Clock, on_output: Callable[[bytes], None], on_error: Callable[[Exception], None]) -> None:
        self._clock = clock
        self._on_output = on_output
        self._on_error = on_error
        self._has_news = False
        self._ours, self.terminal = os.openpty()
        tty.setraw(self.terminal)
        os.set_blocking(self._ours, False)
        self._stop = os.eventfd(0)
        self._thread = Thread(target=self._copy, name="pmicemu-output", daemon=True)
        self._thread.start()

    def flush(self) -> bool:
        """Pass on all that has been printed so far. Return whether anything was passed on since the last flush."""
        with self._clock.hold:
            passed = 0
            while passed < _MOST_TO_FLUSH and (count := self._pass_on()):
                passed += count
            has_news, self._has_news = self._has_news, False
            return has_news

    def close(self) -> None:
        """Pass on the rest, and close the terminal."""
        os.eventfd_write(self._stop, 1)
        self._thread.join()
        try:
            self.flush()
        finally:
            for fd in (self._stop, self._ours, self.terminal):
                os.close(fd)

    def _copy(self) -> None:
        poll = select.poll()
        poll.register(self._ours, select.POLLIN)
        poll.register(self._stop, select.POLLIN)
        try:
            while self._stop not in dict(poll.poll()):
                with self._clock.hold:
                    self._pass_on()
        except Exception as error:
            self._on_error(error)

    def _pass_on(self) -> int:
        try:
            data = os.read(self._ours, 65536)
        except BlockingIOError:
            return 0
        self._has_news = True
        self._on_output(data)
        return len(data)
