"""The casts of the viper code emitter: pointers, and integers of 32 bits."""

from typing import Any

from pmicemu.hal.micropython.buffers import cut
from pmicemu.hal.micropython.registers import RegisterPointer


class _Pointer:
    """Points at the start of a buffer. Unlike the target, it raises IndexError past the buffer's end."""

    def __init__(self, target: Any, typecode: Any, size: int) -> None:
        if isinstance(target, int | RegisterPointer):
            raise NotImplementedError(f"ptr{8 * size}({int(target):#x}): use ptr32 for the GPIO registers")
        if isinstance(target, _Pointer):
            target = target._bytes
        elif isinstance(target, str):
            target = target.encode()
        self._bytes: memoryview = memoryview(target).cast("B")
        whole_items = len(self._bytes) // size * size
        self._items = self._bytes[:whole_items].cast(typecode)
        self._mask = 256**size - 1

    def __getitem__(self, index: int) -> int:
        value: int = self._items[index]
        if value >> 31:  # a load gives viper's int, which is signed
            return value - 2**32
        return value

    def __setitem__(self, index: int, value: int) -> None:
        self._items[index] = value & self._mask


def ptr8(target: Any) -> _Pointer:
    return _Pointer(target, "B", 1)


def ptr16(target: Any) -> _Pointer:
    return _Pointer(target, "H", 2)


def ptr32(target: Any) -> _Pointer | RegisterPointer:
    if isinstance(target, int | RegisterPointer):
        return RegisterPointer(int(target))
    return _Pointer(target, "I", 4)


def ptr(target: Any) -> Any:
    """This pointer has no width. Firmware casts it again before it reads or writes."""
    return target


def uint(value: Any) -> int:
    return cut(int(value), 4, signed=False)


def _int(value: Any) -> int:
    return cut(value, 4, signed=True)


CASTS = {"ptr": ptr, "ptr8": ptr8, "ptr16": ptr16, "ptr32": ptr32, "uint": uint}
"""The names that viper code can use with no import."""

CONVERSIONS = CASTS | {"int": _int, "bool": bool}
"""What an annotation does to a viper function's argument."""
