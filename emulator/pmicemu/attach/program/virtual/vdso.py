"""Makes a program read the clock by a system call, which we can answer.

Normally it uses the vDSO, the kernel's code in its own memory, and makes no call. As each program starts, we write
over the clock functions in its copy.
"""

import ctypes
import os
import platform
import struct
from collections.abc import Iterator
from itertools import pairwise

from pmicemu.attach.program import abi
from pmicemu.attach.program.caller import Caller, Handler
from pmicemu.attach.program.seccomp import LIBC

_AT_SYSINFO_EHDR = 33
_SECTIONS = struct.Struct("40xQ12xH")
_SECTION = struct.Struct("4xI16xQQI20x")
_SYMBOL = struct.Struct("I4xQ8x")
_DYNSYM = 11
_FUNCTIONS = ("clock_gettime", "gettimeofday", "time")
# Each C library, and Go, makes one of these calls before it reads a clock.
_FIRST_CALLS = ("arch_prctl", "set_tid_address", "sched_getaffinity")


def stub(machine: str, number: int) -> bytes:
    """Give machine code that makes this system call. It tries again after EINTR, which nobody expects of a clock."""
    if machine == "x86_64":  # 1: mov $number, %eax; syscall; cmp $-EINTR, %eax; je 1b; ret
        return b"\xb8" + struct.pack("<I", number) + bytes.fromhex("0f05 83f8fc 74f4 c3")
    # bti c; mov x9, x0; mov x8, #number; 1: mov x0, x9; svc #0; cmn x0, #EINTR; b.eq 1b; ret
    words = (
        0xD503245F,
        0xAA0003E9,
        0xD2800008 | number << 5,
        0xAA0903E0,
        0xD4000001,
        0xB100101F,
        0x54FFFFA0,
        0xD65F03C0,
    )
    return struct.pack("<8I", *words)


def _symbols(base: int) -> Iterator[tuple[int, str]]:
    """Yield the offset and name of each function in our own vDSO. Every 64-bit process here has the same."""
    table, count = _SECTIONS.unpack(ctypes.string_at(base, _SECTIONS.size))
    sections = list(_SECTION.iter_unpack(ctypes.string_at(base + table, count * _SECTION.size)))
    for kind, offset, size, link in sections:
        if kind == _DYNSYM:
            for name, value in _SYMBOL.iter_unpack(ctypes.string_at(base + offset, size)):
                yield value, ctypes.string_at(base + sections[link][1] + name).decode()


class Vdso:
    """Patches the vDSO of each program that starts."""

    def __init__(self, caller: Caller) -> None:
        self._caller = caller
        getauxval = LIBC["getauxval"]
        getauxval.restype = ctypes.c_ulong
        base = getauxval(ctypes.c_ulong(_AT_SYSINFO_EHDR))
        symbols = sorted(_symbols(base)) if base else []
        calls = abi.native().calls
        self._stubs = {
            offset: stub(platform.machine(), calls[name])
            for offset, symbol in symbols
            if (name := symbol.removeprefix("__vdso_").removeprefix("__kernel_")) in _FUNCTIONS
        }
        gaps = {offset: following - offset for offset, following in pairwise(sorted(dict(symbols)))}
        self._fits = all(len(code) <= gaps.get(offset, len(code)) for offset, code in self._stubs.items())

    def handlers(self) -> dict[str, Handler]:
        return dict.fromkeys(_FIRST_CALLS, self._first_call)

    def patch(self) -> None:
        """Patch the calling process's copy. Raises OSError if this kernel does not allow it."""
        if not self._fits:
            raise OSError(0, "its functions are too close together")
        folder = f"/proc/{self._caller.pid}"
        with open(f"{folder}/auxv", "rb") as vector, open(f"{folder}/mem", "r+b", buffering=0) as memory:
            if base := dict(struct.iter_unpack("QQ", vector.read())).get(_AT_SYSINFO_EHDR):
                for offset, code in self._stubs.items():
                    os.pwrite(memory.fileno(), code, base + offset)

    def _first_call(self, *_: int) -> None:
        try:
            self.patch()
        except OSError:
            self._caller.is_unreadable()
