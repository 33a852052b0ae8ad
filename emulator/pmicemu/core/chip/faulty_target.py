"""What the bus faults do to a chip's transfers."""

from pmicemu.core.bus.target import RegisterView, Target
from pmicemu.core.chip.faults import BUS_STUCK, CORRUPT_READ, FLAKY_BUS, NACK_ADDRESS, NACK_BYTE, Fault
from pmicemu.core.chip.injector import Injector


class FaultyTarget(Target):
    """Stands between the bus and a chip while a fault concerns its transfers, so that a sound bus pays nothing."""

    def __init__(self, inner: Target, injector: Injector) -> None:
        self._inner = inner
        self._injector = injector
        self._active = injector.active
        self._written = 0
        self._addressed = False

    def start(self, address: int, read: bool) -> bool:
        self._written = 0
        is_first = not self._addressed
        self._addressed = True
        if is_first:
            self._injector.transfer_begins(address)
        if BUS_STUCK.name in self._active:
            return False
        if NACK_ADDRESS.name in self._active:
            return self._refuse(NACK_ADDRESS)
        percent = self._active.get(FLAKY_BUS.name)
        if is_first and isinstance(percent, int) and self._injector.chance.refuses(percent):
            return self._refuse(FLAKY_BUS)
        return self._inner.start(address, read)

    @property
    def refuses_next_byte(self) -> bool:
        return self._written + 1 == self._active.get(NACK_BYTE.name)

    def write(self, byte: int) -> bool:
        refused = self.refuses_next_byte
        self._written += 1
        if refused:
            return self._refuse(NACK_BYTE)
        return self._inner.write(byte)

    def read(self) -> int:
        byte = self._inner.read()
        if CORRUPT_READ.name not in self._active:
            return byte
        self._injector.struck.add(CORRUPT_READ.name)
        return byte ^ (1 << self._injector.chance.bit_to_flip(byte))

    def stop(self) -> None:
        self._addressed = False
        self._inner.stop()

    @property
    def next_register(self) -> int | None:
        return self._inner.next_register

    def view(self) -> RegisterView:
        """The faults that depend on chance are left out."""
        view = self._inner.view()
        answering = view.answering and NACK_ADDRESS.name not in self._active
        refused_byte = self._active.get(NACK_BYTE.name)
        return view._replace(answering=answering, refused_byte=refused_byte if isinstance(refused_byte, int) else 0)

    def _refuse(self, fault: Fault) -> bool:
        self._injector.struck.add(fault.name)
        self._inner.cut_short()
        return False
