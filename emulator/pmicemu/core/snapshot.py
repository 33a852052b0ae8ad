"""Copying a board: take a `Snapshot` at one instant, and restore it any number of times.

A board is plain data and bound methods, so `pickle` copies it, and much faster than `copy.deepcopy` does. The pickle
never leaves the process. So the copies share what never changes: classes, functions, and what a part declares.
"""

import io
import pickle
from enum import Enum
from types import CellType, FunctionType, GeneratorType, ModuleType
from typing import Any, Generic, TypeVar

from pmicemu.core.chip.pins import Pin
from pmicemu.core.chip.settings import Setting
from pmicemu.core.registers.regmap import Field, Register, RegisterMap
from pmicemu.words.errors import UsageError

T = TypeVar("T")


class SequenceRunning(Exception):
    """A chip is in the middle of a sequence. That is a generator, which Python cannot copy, so try again later."""


class Snapshot(Generic[T]):
    """The state of a board, or of any object that holds boards."""

    def __init__(self, original: T) -> None:
        file = io.BytesIO()
        pickler = _Pickler(file)
        try:
            pickler.dump(original)
        except (TypeError, pickle.PicklingError) as error:
            raise UsageError(f"replay has to copy the board, and a part holds what cannot be copied: {error}") from None
        self._data = file.getvalue()
        self._shared = pickler.shared

    def restore(self) -> T:
        """Make a new copy, which runs on by itself."""
        copy: T = _Unpickler(io.BytesIO(self._data), self._shared).load()
        return copy


class _Code:
    """The part of a local function that its copies share."""

    def __init__(self, function: FunctionType) -> None:
        self._code = function.__code__
        self._globals = function.__globals__

    def new_function(self, cells: tuple[CellType, ...] | None) -> FunctionType:
        return FunctionType(self._code, self._globals, closure=cells)


_SHARED_TYPES = (type, ModuleType, Enum, RegisterMap, Register, Field, Setting, Pin, _Code)


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.shared: list[object] = []

    def persistent_id(self, obj: object) -> int | None:
        """Store an index into `shared` in place of an object that never changes."""
        if isinstance(obj, _SHARED_TYPES) or (type(obj) is FunctionType and not _holds_state(obj)):
            self.shared.append(obj)
            return len(self.shared) - 1
        return None

    def reducer_override(self, obj: object) -> Any:
        if isinstance(obj, GeneratorType):
            raise SequenceRunning
        if isinstance(obj, FunctionType | CellType):
            return _reduce_hook(obj)
        return NotImplemented


class _Unpickler(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, shared: list[object]) -> None:
        super().__init__(file)
        self._shared = shared

    def persistent_load(self, pid: int) -> object:
        return self._shared[pid]


# The rest is for other packages' parts. `kit` takes any function as a hook, such as `lambda: self.trip()`, and the
# copy of that hook has to call the copy of the chip. Our own parts use bound methods.


def _holds_state(function: FunctionType) -> bool:
    """Whether a function was made at run time, around some objects."""
    is_local = "<locals>" in function.__code__.co_qualname
    return is_local and bool(function.__closure__ or function.__defaults__ or function.__kwdefaults__)


def _reduce_hook(obj: FunctionType | CellType) -> tuple[Any, ...]:
    """Tell pickle to make the object empty and fill it afterwards, since what it holds may lead back to it."""
    if isinstance(obj, FunctionType):
        defaults = {"__defaults__": obj.__defaults__, "__kwdefaults__": obj.__kwdefaults__}
        return _Code.new_function, (_Code(obj), obj.__closure__), defaults, None, None, _set_attributes
    return CellType, (), {"cell_contents": obj.cell_contents}, None, None, _set_attributes


def _set_attributes(obj: object, attributes: dict[str, object]) -> None:
    for name, value in attributes.items():
        setattr(obj, name, value)
