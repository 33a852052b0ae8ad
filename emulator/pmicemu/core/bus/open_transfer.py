"""The bus byte by byte, for a host that may leave a transfer open for any time."""

from pmicemu.core.bus.controller import Bus
from pmicemu.core.bus.transaction import Transaction


class OpenTransfer:
    """It holds the board's lock for one call at a time, so any thread can use the board meanwhile, or end it."""

    def __init__(self, bus: Bus) -> None:
        self._hold = bus.clock.hold
        self._transaction = Transaction(bus, timed=False).__enter__()
        self._hold.__exit__(None, None, None)

    def start(self, address: int, read: bool) -> bool:
        with self._hold:
            return self._transaction.start(address, read)

    def write(self, byte: int) -> bool:
        with self._hold:
            return self._transaction.write(byte)

    def read(self) -> int:
        with self._hold:
            return self._transaction.read()

    def stop(self) -> None:
        self._hold.__enter__()  # for the transaction to give back
        self._transaction.__exit__()
