"""Runs code on the Pico through MicroPython's raw REPL, which leaves its files alone.

The exchange is that of "The MicroPython Interactive Interpreter Mode", in MicroPython's reference manual.
"""

import time
from collections.abc import Callable

from pmicemu.attach.pico.port import Port
from pmicemu.words.errors import UsageError, printable

OLDEST_VERSION = (1, 21)  # the first in which StateMachine.exec takes a number
INTERRUPT = b"\r\x03\x03\x03"
"""Stops a program. It is as long as a command, so it also stops a bridge that was left running."""
END = b"\x04"
_ENTER_RAW = b"\r\x01"
_LEAVE_RAW = b"\r\x02"
_RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n"
_IDENTIFY = "import sys\nprint(*sys.implementation.version[:2], sys.implementation.name, sys.implementation._machine)"
_PATIENCE = 5.0  # seconds


class RawRepl:
    def __init__(self, port: Port, name: str, clock: Callable[[], float] = time.monotonic) -> None:
        self._port = port
        self._name = printable(name)
        self._clock = clock

    def enter(self) -> str:
        """Stop what the Pico is running, restart its interpreter, and check it. Returns its version."""
        self._port.write(INTERRUPT)
        self._read_until(b">>> ", patience=0.5)  # a program that is stopped drops what is typed meanwhile
        self._port.write(_ENTER_RAW)
        if self._read_until(_RAW_BANNER + b">", patience=2) is None:
            raise UsageError(f"{self._name} does not answer as MicroPython does; check the port, or replug the Pico")
        self._port.write(END)  # a soft reset, which frees the PIO blocks and does not run main.py
        self._expect(_RAW_BANNER + b">")
        return self._check(*self._exchange(_IDENTIFY))

    def run(self, code: str) -> None:
        _, error = self._exchange(code)
        if error:
            raise UsageError(f"the script failed on {self._name}: {last_line(error)}; replug the Pico")

    def start(self, code: str) -> None:
        """Start `code`, and leave its output to the caller."""
        self._port.write(code.encode() + END)
        self._expect(b"OK")

    def leave(self) -> None:
        """Stop what runs, and go back to the ordinary prompt."""
        self._port.write(INTERRUPT)
        self._read_until(END + b">", patience=0.5)
        self._port.write(_LEAVE_RAW)
        self._read_until(b">>> ", patience=0.5)

    def _check(self, identity: str, error: str) -> str:
        need = f"MicroPython {'.'.join(map(str, OLDEST_VERSION))} or later"
        advice = "install it from micropython.org/download/RPI_PICO"
        words = identity.split(maxsplit=3)
        if error or len(words) < 4 or words[2] != "micropython":
            raise UsageError(f"{self._name} does not run {need}; {advice}")
        major, minor, _, machine = words
        if "RP2040" not in machine:
            raise UsageError(f"{self._name} is {printable(machine.strip())}; use a Pico or another RP2040 board")
        if (int(major), int(minor)) < OLDEST_VERSION:
            raise UsageError(f"{self._name} runs MicroPython {major}.{minor}, and needs {need}; {advice}")
        return f"{major}.{minor}"

    def _exchange(self, code: str) -> tuple[str, str]:
        """Run `code` to its end. Returns its output and its error."""
        self.start(code)
        output = self._expect(END)
        error = self._expect(END + b">")
        return output.decode(errors="replace"), error.decode(errors="replace")

    def _expect(self, ending: bytes) -> bytes:
        received = self._read_until(ending, _PATIENCE)
        if received is None:
            raise UsageError(f"{self._name} has stopped answering; replug the Pico, and check that boot.py ends")
        return received

    def _read_until(self, ending: bytes, patience: float) -> bytes | None:
        """Give what comes before `ending`, or None if that does not come in time."""
        received = bytearray()
        deadline = self._clock() + patience
        while not received.endswith(ending):
            if self._clock() > deadline:
                return None
            received += self._port.read(1)
        return bytes(received[: -len(ending)])


def last_line(traceback: str) -> str:
    return printable((traceback.strip("\x04>\r\n").splitlines() or ["it ended"])[-1])
