"""The shadow: the Pico's copy of each chip's registers, from which it answers when it cannot wait for the model."""

from pmicemu.attach.pico.script.protocol import (
    ANSWERING,
    CLEARED_BY_READ,
    FIXED_REGISTER,
    NEXT_POINTER,
    POINTER,
    READ_IS_FIXED,
    REFUSED_BYTE,
    REGISTER_AT,
    SLOT_SIZE,
    WRITABLE,
)


class Shadow:
    def __init__(self, contents: bytes) -> None:
        self.cells = bytearray(contents)
        self.unconfirmed = bytearray(len(contents))
        """For each register, how many of our own changes the model has yet to see."""
        self.base = 0
        self.written = 0
        self.register = 0
        """The one that the last byte came from or went to."""

    def select(self, slot: int) -> None:
        self.base = slot * SLOT_SIZE
        self.written = 0

    def answers(self) -> int:
        return self.cells[self.base + ANSWERING]

    def accepts(self) -> bool:
        """Whether the next written byte gets an ACK."""
        return self.answers() == 1 and self.written + 1 != self.cells[self.base + REFUSED_BYTE]

    def write(self, byte: int) -> None:
        cells = self.cells
        self.written += 1
        if self.written == 1:
            cells[self.base + POINTER] = byte
            return
        place = self.step_pointer()
        writable = cells[place + WRITABLE]
        cells[place] = cells[place] & ~writable | byte & writable

    def read(self) -> int:
        cells = self.cells
        if cells[self.base + READ_IS_FIXED]:
            self.register = cells[self.base + FIXED_REGISTER]
            place = self.base + self.register
        else:
            place = self.step_pointer()
        byte = cells[place]
        cells[place] = byte & ~cells[place + CLEARED_BY_READ]
        return byte

    def step_pointer(self) -> int:
        """Move the pointer on. Returns the place of the register that it was at."""
        cells = self.cells
        base = self.base
        pointer = cells[base + POINTER]
        cells[base + POINTER] = cells[base + NEXT_POINTER + pointer]
        self.register = cells[base + REGISTER_AT + pointer]
        return base + self.register

    def expect_confirmation(self) -> None:
        """Keep the last register as it is until the model has seen it, since what the model says meanwhile is older."""
        place = self.base + self.register
        self.unconfirmed[place] = self.unconfirmed[place] + 1 & 0xFF

    def confirm(self, place: int, value: int) -> None:
        self.unconfirmed[place] = self.unconfirmed[place] - 1 & 0xFF
        self.update(place, value)

    def update(self, place: int, value: int) -> None:
        if not self.unconfirmed[place]:
            self.cells[place] = value
