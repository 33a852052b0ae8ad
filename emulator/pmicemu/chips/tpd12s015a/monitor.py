"""A monitor's side of the DDC bus: its EDID at 0x50, and the segment pointer at 0x30 (VESA E-DDC)."""

from collections.abc import Callable

from pmicemu.core.bus.target import RegisterView, Target
from pmicemu.core.registers.file import PointerTarget

EDID_ADDRESS = 0x50
SEGMENT_ADDRESS = 0x30
_SEGMENT = 256


class Monitor(PointerTarget):
    def __init__(self, edid: bytes, on_refused: Callable[[], None]) -> None:
        super().__init__(on_refused)
        self.load(edid)

    def load(self, edid: bytes) -> None:
        self._edid = edid
        self.select(0)

    @property
    def segments(self) -> int:
        return -(-len(self._edid) // _SEGMENT)

    def select(self, segment: int) -> None:
        # Past its EDID, a monitor's memory is blank.
        self.values[:] = self._edid[segment * _SEGMENT :][:_SEGMENT].ljust(_SEGMENT, b"\xff")


class SegmentPointer(Target):
    """Only a monitor with more than 256 bytes has one. A STOP sets it back to 0."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor

    def start(self, address: int, read: bool) -> bool:
        # Asking the monitor lets it report a closed gate, as it does for its own address.
        return self._monitor.segments > 1 and not read and self._monitor.start(address, read)

    def write(self, byte: int) -> bool:
        self._monitor.select(byte)
        return True

    def read(self) -> int:
        return 0xFF

    def stop(self) -> None:
        self._monitor.select(0)

    def view(self) -> RegisterView:
        return RegisterView(answering=self._monitor.segments > 1 and self._monitor.answering)
