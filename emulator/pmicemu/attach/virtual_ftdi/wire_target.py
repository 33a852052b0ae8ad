"""A board's chips as they meet the wire: an ideal I²C target that follows SCL and SDA, and never stretches."""

from collections.abc import Callable

from pmicemu.attach.virtual_ftdi.net import Net
from pmicemu.core.bus.controller import Bus
from pmicemu.core.bus.open_transfer import OpenTransfer


class WireTarget:
    def __init__(self, bus: Bus, scl: Net, sda: Net, keep_time: Callable[[], None]) -> None:
        self._bus = bus
        self._scl = scl
        self._sda = sda
        self._keep_time = keep_time
        self._transaction: OpenTransfer | None = None
        self._selected = self._addressed = self._reading = False
        self._clocks = 0
        self._received = self._sending = 0
        scl.watchers.append(self._clock_moved)
        sda.watchers.append(self._data_moved)

    def unplug(self) -> None:
        self.stop()
        self._scl.watchers.remove(self._clock_moved)
        self._sda.watchers.remove(self._data_moved)
        self._sda.open_drain(self, 1)

    def stop(self) -> None:
        self._selected = False
        transaction, self._transaction = self._transaction, None
        if transaction is not None:
            transaction.stop()

    def _data_moved(self, level: int) -> None:
        if not self._scl.level:
            return
        self._keep_time()
        if level:
            self.stop()
            return
        if self._transaction is None:
            self._transaction = OpenTransfer(self._bus)
        self._selected, self._addressed, self._reading = True, False, False
        self._clocks = 0

    def _clock_moved(self, level: int) -> None:
        if not self._selected or self._transaction is None:
            return
        if level:
            self._received = (self._received << 1 | self._sda.level) & 0xFF
            self._clocks += 1
        else:
            self._sda.open_drain(self, self._next_level(self._transaction))

    def _next_level(self, transaction: OpenTransfer) -> int:
        if self._clocks == 8:
            self._keep_time()
            return 1 if self._reading else int(not self._accept(transaction))
        if self._clocks == 9:
            self._clocks = 0
            self._selected = not self._received & 1
            if self._selected and self._reading:
                self._sending = transaction.read()
        return self._sending >> 7 - self._clocks & 1 if self._selected and self._reading else 1

    def _accept(self, transaction: OpenTransfer) -> bool:
        if self._addressed:
            return transaction.write(self._received)
        self._addressed, self._reading = True, bool(self._received & 1)
        return transaction.start(self._received >> 1, self._reading)
