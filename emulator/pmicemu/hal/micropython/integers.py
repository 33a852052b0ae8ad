"""int.from_bytes and int.to_bytes, as in MicroPython 1.28."""

from functools import partial
from typing import Any, Literal

from pmicemu.hal.micropython.buffers import as_bytes


def method(owner: Any, name: str) -> Any:
    """Look up `owner.from_bytes` or `owner.to_bytes`. Only those of an int differ from CPython's."""
    if owner is int:
        return _from_bytes if name == "from_bytes" else _to_bytes
    if isinstance(owner, int) and name == "to_bytes":
        return partial(_to_bytes, owner)
    return getattr(owner, name)


def _from_bytes(data: Any, byteorder: str = "big", signed: bool = False, /) -> int:
    """MicroPython takes a third argument, and ignores it."""
    return int.from_bytes(as_bytes(data), _order(byteorder))


def _to_bytes(value: int, /, length: int = 1, byteorder: str = "big", signed: bool = False) -> bytes:
    """A negative value is always signed, and a positive one never is."""
    return value.to_bytes(length, _order(byteorder), signed=value < 0)


def _order(byteorder: str) -> Literal["little", "big"]:
    return "little" if byteorder == "little" else "big"
