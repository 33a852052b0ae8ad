"""The GPIO registers, as `machine.mem32` and viper's `ptr32` reach them. The addresses are from ESP-IDF's soc/."""

import operator

from pmicemu.hal.micropython import core
from pmicemu.hal.micropython.buffers import cut

_BASES = (0x3FF44000, 0x3F404000, 0x60004000)  # of the ESP32, the S2 and the S3
_BLOCK_SIZE = 0x1000
_WORD = 0xFFFFFFFF

# Each register's offset, and the number of the pin in its bit 0.
_OUT = {0x04: 0, 0x10: 32}
_OUT_W1TS = {0x08: 0, 0x14: 32}
_OUT_W1TC = {0x0C: 0, 0x18: 32}
_IN = {0x3C: 0, 0x40: 32}


class RegisterPointer:
    """A 32-bit pointer into the GPIO registers. A write takes no time, since a panel's data is millions of them."""

    def __init__(self, address: int) -> None:
        self._offset = address % _BLOCK_SIZE
        self._base = address - self._offset
        self._gpio = core.running.gpio
        if self._base not in _BASES:
            raise _not_offered(address)

    def __int__(self) -> int:
        return self._base + self._offset

    def __getitem__(self, index: int) -> int:
        offset = self._offset + 4 * index
        if offset in _OUT:
            bits = self._gpio.latch >> _OUT[offset]
        elif offset in _IN:
            core.running.look()
            bits = self._gpio.levels() >> _IN[offset]
        elif offset in _OUT_W1TS or offset in _OUT_W1TC:
            bits = 0  # so that `mem32[W1TS] |= bit` works
        else:
            raise _not_offered(self._base + offset)
        return cut(bits, 4, signed=True)

    def __setitem__(self, index: int, value: int) -> None:
        offset = self._offset + 4 * index
        gpio = self._gpio
        if offset in _OUT_W1TS:
            gpio.write(gpio.latch | (value & _WORD) << _OUT_W1TS[offset])
        elif offset in _OUT_W1TC:
            gpio.write(gpio.latch & ~((value & _WORD) << _OUT_W1TC[offset]))
        elif offset in _OUT:
            other_bank = gpio.latch & ~(_WORD << _OUT[offset])
            gpio.write(other_bank | (value & _WORD) << _OUT[offset])
        else:
            raise _not_offered(self._base + offset)


class Memory32:
    """machine.mem32"""

    def __getitem__(self, address: int) -> int:
        return self._pointer(address)[0]

    def __setitem__(self, address: int, value: int) -> None:
        self._pointer(address)[0] = operator.index(value)

    def _pointer(self, address: int) -> RegisterPointer:
        if operator.index(address) % 4:
            raise ValueError(f"address {address:08x} is not aligned to 4 bytes")
        return RegisterPointer(address)


def _not_offered(address: int) -> NotImplementedError:
    return NotImplementedError(
        f"pmicemu has no register at {address:#x}. It has GPIO's OUT, OUT_W1TS, OUT_W1TC and IN; stub this access"
    )
