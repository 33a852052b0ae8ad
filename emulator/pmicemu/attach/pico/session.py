"""One run of the bridge: from sending the script to leaving the Pico at its prompt."""

import re
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress

from pmicemu.attach.bridge_pins import Header, Wire
from pmicemu.attach.pico import script
from pmicemu.attach.pico.port import Port
from pmicemu.attach.pico.relay import Relay
from pmicemu.attach.pico.repl import END, RawRepl, last_line
from pmicemu.attach.pico.script import protocol
from pmicemu.board import Board
from pmicemu.words.errors import UsageError, printable

_GPIOS = {f"GP{number}": number for number in range(protocol.START_PIN + 1, 23)}
HEADER = Header(
    bits=_GPIOS,
    defaults=list(_GPIOS)[1:],
    choices="GP3 to GP22",
    spelling=lambda typed: re.sub(r"^(?:GP(?:IO)?)?", "GP", typed.upper()),
)
_SILENCE = 3.0  # seconds with no event, after which the Pico has hung


def served_addresses(board: Board, fitted: Collection[int]) -> list[int]:
    """Give the board's addresses, less those of chips that are really there."""
    addresses = [address for address in board.bus.targets if address not in fitted]
    listed = ", ".join(f"{address:#04x}" for address in addresses)
    if not addresses:
        raise UsageError("--pico-fitted leaves the Pico no address to answer")
    if len(addresses) > protocol.MOST_SLOTS:
        raise UsageError(
            f"a Pico answers {protocol.MOST_SLOTS} addresses at most, and this board has {listed}; "
            "leave chips out, or name real ones with --pico-fitted"
        )
    if 0 in addresses:
        raise UsageError("a Pico cannot answer the general call address 0x00; give that chip another")
    return addresses


class Session:
    """Call `start`, then `step` over and over, and `close` in any case. Trouble is raised as UsageError."""

    def __init__(self, port: Port, name: str, clock: Callable[[], float] = time.monotonic) -> None:
        self.relay: Relay | None = None
        self._port = port
        self._name = printable(name)
        self._clock = clock
        self._repl = RawRepl(port, name, clock)
        self._unread = b""
        self._last_heard = 0.0

    def start(self, board: Board, addresses: Sequence[int], wires: Sequence[Wire], warn: Callable[[str], None]) -> str:
        """Start the bridge. Returns MicroPython's version."""
        try:
            version = self._repl.enter()
            self._repl.run(script.source())
            self.relay = Relay(board, addresses, wires, warn)
            self._repl.start(self.relay.start_call())
            self._last_heard = self._clock()
            while not (events := self._receive()):
                pass
            if events[:2] != bytes([protocol.HELLO, protocol.VERSION]):
                raise UsageError(f"{self._name} speaks another version of the bridge's protocol; replug the Pico")
            self._port.write(self.relay.take(events))
        except OSError:
            raise self._unplugged() from None
        return version

    def step(self) -> None:
        try:
            events = self._receive()
            if self.relay and events and (commands := self.relay.take(events)):
                self._port.write(commands)
        except OSError:
            raise self._unplugged() from None

    def close(self) -> None:
        with suppress(OSError):
            self._repl.leave()
        if self.relay:
            self.relay.close()
        self._port.close()

    def _receive(self) -> bytes:
        """Give the whole events that have come."""
        received = self._port.read(max(1, self._port.in_waiting))
        if received:
            self._last_heard = self._clock()
        elif self._clock() - self._last_heard > _SILENCE:
            raise UsageError(f"the Pico on {self._name} has stopped answering; replug it, and start again")
        self._unread += received
        # MicroPython ends a program's output with END, and then prints its error.
        kinds = self._unread[:: protocol.EVENT_SIZE]
        if kinds.startswith(END):
            raise self._ended()
        whole = len(kinds.partition(END)[0]) if END in kinds else len(self._unread) // protocol.EVENT_SIZE
        size = whole * protocol.EVENT_SIZE
        events, self._unread = self._unread[:size], self._unread[size:]
        return events

    def _ended(self) -> UsageError:
        while more := self._port.read(max(1, self._port.in_waiting)):
            self._unread += more
        error = self._unread.split(END)[1].decode(errors="replace")
        reason = last_line(error).removeprefix("OSError: ")
        return UsageError(f"the Pico on {self._name} has let go of the bus: {reason}; start again")

    def _unplugged(self) -> UsageError:
        return UsageError(f"the Pico on {self._name} was unplugged; plug it in, and start again")
