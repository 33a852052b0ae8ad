"""array and bytearray. A value that is too big is cut to fit, and a long has 4 bytes, as on a 32-bit port."""

import array as arrays
import builtins
import operator
from collections.abc import Iterable
from typing import Any, Self

__all__ = ["array"]

_32_BIT = {"l": "i", "L": "I"}
_BYTES = (bytes, builtins.bytearray)
_BUFFERS = (*_BYTES, memoryview, arrays.array)


def as_bytes(buffer: Any) -> bytes:
    """Copy a buffer. In MicroPython a str is a buffer too, but a list or an int is not."""
    if isinstance(buffer, str):
        return buffer.encode()
    return memoryview(buffer).tobytes()


def cut(value: Any, size: int, signed: bool) -> int:
    """Keep the lowest `size` bytes of an integer."""
    limit: int = 256**size
    low_bits = operator.index(value) % limit
    if signed and low_bits >= limit // 2:
        return low_bits - limit
    return low_bits


def _fit(value: Any, typecode: str, size: int) -> Any:
    if typecode in "fd":
        return value
    return cut(value, size, signed=typecode.islower())


def _low_bytes(values: Iterable[Any]) -> bytes:
    if isinstance(values, (str, *_BUFFERS)):
        return as_bytes(values)
    return bytes(operator.index(value) & 0xFF for value in values)


class array(arrays.array):  # type: ignore[type-arg]
    def __new__(cls, typecode: str, values: Any = ()) -> Self:
        self = super().__new__(cls, _32_BIT.get(typecode, typecode))
        if isinstance(values, _BYTES):
            self.extend(values)
        else:
            self.extend(list(values))
        return self

    def __getitem__(self, index: Any) -> Any:
        item = super().__getitem__(index)
        if isinstance(index, slice):
            return array(self.typecode, item)
        return item

    def __setitem__(self, index: Any, value: Any) -> None:
        if not isinstance(index, slice):
            value = _fit(value, self.typecode, self.itemsize)
        super().__setitem__(index, value)

    def __add__(self, other: Any) -> "array":
        joined = array(self.typecode, self)
        joined.extend(other)
        return joined

    def __iadd__(self, other: Any) -> Self:
        self.extend(other)
        return self

    def append(self, value: Any) -> None:
        super().append(_fit(value, self.typecode, self.itemsize))

    def extend(self, values: Any) -> None:
        """Add the values of a list, or the memory of a buffer as it is."""
        if isinstance(values, _BUFFERS):
            data = as_bytes(values)
            spare = len(data) % self.itemsize
            self.frombytes(data[: len(data) - spare])
        else:
            for value in values:
                self.append(value)


class _AnyBytearray(type):
    """Lets CPython's own bytearray, which a test may pass in, count as the firmware's."""

    def __instancecheck__(cls, instance: object) -> bool:
        if cls is bytearray:
            return isinstance(instance, builtins.bytearray)
        return super().__instancecheck__(instance)


class bytearray(builtins.bytearray, metaclass=_AnyBytearray):
    def __init__(self, source: Any = 0, *encoding: str) -> None:
        if not isinstance(source, int | str):
            source = _low_bytes(source)
        super().__init__(source, *encoding)

    def __getitem__(self, index: Any) -> Any:
        item = super().__getitem__(index)
        if isinstance(index, slice):
            return bytearray(item)
        return item

    def __setitem__(self, index: Any, value: Any) -> None:
        if isinstance(index, slice):
            super().__setitem__(index, as_bytes(value))
        else:
            super().__setitem__(index, operator.index(value) & 0xFF)

    def __add__(self, other: Any) -> "bytearray":
        return bytearray(as_bytes(self) + as_bytes(other))

    def __iadd__(self, other: Any) -> Self:
        self.extend(other)
        return self

    def append(self, value: Any) -> None:
        super().append(operator.index(value) & 0xFF)

    def extend(self, values: Any) -> None:
        super().extend(_low_bytes(values))


class _CuttingView:
    """Stands for a memoryview while one of its items is assigned. A memoryview cannot be subclassed."""

    def __init__(self, view: memoryview) -> None:
        self._view = view

    def __getitem__(self, index: Any) -> Any:
        return self._view[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        if not isinstance(index, slice):
            value = _fit(value, self._view.format, self._view.itemsize)
        self._view[index] = value


def stepped_slice(target: Any, start: Any, stop: Any, step: Any) -> Any:
    """Return `target[start:stop:step]`. MicroPython has no step for strings, tuples and buffers."""
    if step not in (None, 1) and isinstance(target, (str, tuple, *_BUFFERS)):
        raise NotImplementedError("only slices with step=1 (aka None) are supported")
    return target[start:stop:step]


def assignable(target: Any) -> Any:
    """Return the object that `target[index] = value` should act on, so that the value is cut to fit."""
    if type(target) is memoryview:
        return _CuttingView(target)
    return target
