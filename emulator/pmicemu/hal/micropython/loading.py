"""Finds and runs the firmware's own modules, with MicroPython's builtins and module names."""

import builtins
import os
import site
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from pmicemu.hal.micropython import buffers, dialect, micropython, viper
from pmicemu.words.errors import UsageError

OFFERED = {
    "machine": "machine",
    "micropython": "micropython",
    "uarray": "buffers",
    "uasyncio": "uasyncio",
    "uerrno": "uerrno",
    "ustruct": "ustruct",
    "uthread": "uthread",
    "utime": "utime",
}
"""The name under which each of our modules is imported, and its file in this folder."""

# CPython needs its own modules of these names, so only firmware gets ours in their place.
_RENAMED = {name: f"u{name}" for name in ("array", "asyncio", "errno", "struct", "time")}
_RENAMED |= {"_thread": "uthread", "umachine": "machine"}
# For these older names, firmware gets CPython's module.
_RENAMED |= {f"u{name}": name for name in ("binascii", "collections", "io", "json", "os", "random", "re", "sys")}


class Finder:
    """Finds our modules, and takes every source file outside Python's own installation for firmware."""

    def __init__(self) -> None:
        self.loaded: list[str] = []
        folders = [os.path.dirname(os.__file__), *site.getsitepackages(), site.getusersitepackages()]
        self._installation = tuple(os.path.normcase(os.path.join(folder, "")) for folder in folders)

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name in OFFERED:
            self.loaded.append(name)
            return ModuleSpec(name, _OfferedLoader())  # type: ignore[arg-type]
        if name.partition(".")[0] in ("pmicemu", *sys.builtin_module_names):
            return None
        spec = PathFinder.find_spec(name, path)
        if not (spec and isinstance(spec.loader, SourceFileLoader)):
            return None
        if os.path.normcase(spec.loader.path).startswith(self._installation):
            return None
        spec.loader = _FirmwareLoader(name, spec.loader.path)
        self.loaded.append(name)
        return spec


class _OfferedLoader:
    """Copies only a module's public names. So anything else fails by name, and a test's stubs do not outlive it."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        source = import_module(f"{__package__}.{OFFERED[module.__name__]}")
        for name in source.__all__:
            setattr(module, name, getattr(source, name))


class _FirmwareLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        execute(self.get_data(self.path), self.path, module)


def execute(source: bytes, path: str, module: ModuleType) -> None:
    if b"\0" in source:
        raise UsageError(f"{path}: is not UTF-8, which MicroPython needs too; save it as that")
    code = dialect.compile_firmware(source, path)
    vars(module)["__builtins__"] = BUILTINS
    exec(code, vars(module))


def _import(name: str, scope: Any = None, local: Any = None, names: Sequence[str] = (), level: int = 0) -> ModuleType:
    if not level:
        name = _RENAMED.get(name, name)
    return builtins.__import__(name, scope, local, names, level)


def _is_lacking(name: str, value: object) -> bool:
    """MicroPython has only OSError, so `except IOError` or `except TimeoutError` raises NameError there."""
    return isinstance(value, type) and issubclass(value, OSError) and name != "OSError"


BUILTINS = {name: value for name, value in vars(builtins).items() if not _is_lacking(name, value)}
BUILTINS |= dialect.HELPERS | {"__import__": _import, "bytearray": buffers.bytearray}
# MicroPython's compiler knows these with no import.
BUILTINS |= viper.CASTS | {"const": micropython.const, "micropython": micropython}
