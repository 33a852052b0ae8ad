"""Read single keys, with no wait for Enter."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

if sys.platform == "win32":
    import msvcrt
    import time

    @contextmanager
    def single_keys() -> Iterator[None]:
        yield  # msvcrt needs no change to the console

    def keys_within(seconds: float) -> bytes:
        time.sleep(seconds)
        keys = b""
        while msvcrt.kbhit():
            key = msvcrt.getch()
            if key in (b"\x00", b"\xe0"):
                msvcrt.getch()  # the second byte of a key such as Page Down, which would read as Q
            else:
                keys += key
        return keys

else:
    import os
    import select
    import termios
    import tty

    @contextmanager
    def single_keys() -> Iterator[None]:
        before = termios.tcgetattr(sys.stdin) if sys.stdin.isatty() else None
        try:
            if before:
                tty.setcbreak(sys.stdin)
            yield
        finally:
            if before:
                termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, before)

    def keys_within(seconds: float) -> bytes:
        ready, _, _ = select.select([sys.stdin] if sys.stdin.isatty() else [], [], [], seconds)
        return (os.read(sys.stdin.fileno(), 64) or b"q") if ready else b""
