"""A register pointer that moves by a rule of the chip's own."""

from collections.abc import Callable

from pmicemu.core.bus.target import RegisterView, Target
from pmicemu.core.registers.file import RegisterFile


class SteppedPointer(Target):
    """`locate` gives the register that a pointer means, and `step` the pointer after a data byte."""

    def __init__(self, registers: RegisterFile, locate: Callable[[int], int], step: Callable[[int], int]) -> None:
        self.pointer = 0
        self._registers = registers
        self._locate = locate
        self._step = step
        self._expect_pointer = False
        self._dumped: int | None = None
        """How far the host has read in turn from 0x00. A dump counts upwards, wherever the pointer really goes."""

    def start(self, address: int, read: bool) -> bool:
        self._expect_pointer = not read
        return self._registers.start(address, read)

    def write(self, byte: int) -> bool:
        if not self._registers.answering:
            return False
        if self._expect_pointer:
            self._expect_pointer, self.pointer = False, byte
            # A dump by words reads each register twice.
            self._dumped = byte if not byte or self._dumped in (byte, byte + 1) else None
            return self._registers.write(byte)
        self._registers.pointer_is_fresh = False
        address = self._locate(self.pointer)
        register = self._registers.map.by_address.get(address)
        # These chips allow a write to a read-only register, and drivers do sweep over them.
        if register is None or register.writable:
            self._registers.store(address, byte)
        self.pointer = self._step(self.pointer)
        return True

    def read(self) -> int:
        if self._dumped is not None:
            self._dumped += 1
            self._registers.aimed = False
        self._registers.pointer = self._locate(self.pointer)
        self.pointer = self._step(self.pointer)
        return self._registers.read()

    def stop(self) -> None:
        self._expect_pointer = False
        self._registers.stop()

    def cut_short(self) -> None:
        self._registers.cut_short()

    def view(self) -> RegisterView:
        view = self._registers.view()
        return view._replace(pointer=self.pointer, register_at=self._locate, next_pointer=self._step)

    @property
    def next_register(self) -> int | None:
        return None if self._expect_pointer else self._locate(self.pointer)
