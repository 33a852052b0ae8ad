"""struct, which is also ustruct. It cuts values to fit, and accepts a wrong count of values or a longer buffer."""

import re
import struct
from typing import Any

from pmicemu.hal.micropython.buffers import as_bytes, cut

__all__ = ["calcsize", "pack", "pack_into", "unpack", "unpack_from"]

_FORMAT = re.compile(r"[@<>!=]?(\d*[bBhHiIlLqQPsxefd])*")
_FIELD = re.compile(r"(\d*)([a-zA-Z])")
_32_BIT = str.maketrans("lLP", "iII")


def calcsize(format: str, /) -> int:
    return _layout(format).size


def pack(format: str, /, *values: Any) -> bytes:
    """Missing values become zero, and extra values are ignored."""
    layout = _layout(format)
    fitted = []
    for position, typecode in enumerate(_typecodes(layout.format)):
        if position < len(values):
            fitted.append(_fit(values[position], typecode))
        else:
            fitted.append(b"" if typecode == "s" else 0)
    return layout.pack(*fitted)


def pack_into(format: str, buffer: Any, offset: int, /, *values: Any) -> None:
    data = pack(format, *values)
    view = memoryview(buffer).cast("B")
    start = _start(offset, len(data), len(view))
    view[start : start + len(data)] = data


def unpack_from(format: str, buffer: Any, offset: int = 0, /) -> tuple[Any, ...]:
    layout = _layout(format)
    data = as_bytes(buffer)
    return layout.unpack_from(data, _start(offset, layout.size, len(data)))


unpack = unpack_from


def _layout(format: str) -> struct.Struct:
    text = as_bytes(format).decode()
    if not _FORMAT.fullmatch(text):
        raise ValueError("bad typecode")
    return struct.Struct(text.translate(_32_BIT))


def _typecodes(format: str) -> list[str]:
    """List the typecode of each value that the format takes."""
    typecodes = []
    for count, typecode in _FIELD.findall(format):
        if typecode == "s":
            typecodes.append(typecode)
        elif typecode != "x":
            typecodes += [typecode] * int(count or 1)
    return typecodes


def _fit(value: Any, typecode: str) -> Any:
    if typecode == "s":
        return as_bytes(value)
    if typecode in "efd":
        return value
    return cut(value, struct.calcsize(typecode), signed=typecode.islower())


def _start(offset: int, size: int, length: int) -> int:
    """Find where `size` bytes begin in a buffer of `length`. A negative offset counts from the end."""
    if offset < 0:
        offset += length
    if offset < 0 or offset + size > length:
        raise ValueError("buffer too small")
    return offset
