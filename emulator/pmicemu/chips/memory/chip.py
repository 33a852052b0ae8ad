"""256 plain bytes behind a register pointer."""

from pmicemu.core.bus.target import RegisterView
from pmicemu.core.chip.base import Chip
from pmicemu.core.registers.file import PointerTarget


class _Bytes(PointerTarget):
    def store(self, address: int, byte: int) -> None:
        self.values[address] = byte

    def view(self) -> RegisterView:
        return super().view()._replace(writable=b"\xff" * 256)


class MEMORY(Chip):
    PART = "memory"
    SUMMARY = "256 plain bytes, to stand in for a clock or any other device"
    ADDRESS = 0x51

    def build(self) -> None:
        contents = _Bytes(self.refused)
        contents.answering = True
        self.targets = {self.address: contents}
