"""Turns a firmware's stacks into the user's own source lines, with the toolchain's addr2line."""

import os
import re
import shutil
import struct
import subprocess
from collections.abc import Iterable
from itertools import zip_longest
from pathlib import Path

from pmicemu import hal
from pmicemu.attach.link.calls import SourceLine, Stack

_TOOLS = ("addr2line", "llvm-addr2line")
_WINDOWS_TOOL = "x86_64-w64-mingw32-addr2line"
_PLACE = re.compile(r"(.*):(\d+)(?: \(discriminator \d+\))?")
_ATOS_LINE = re.compile(r"(.*) \(in .*\) \((.*):(\d+)\)")
_LIBRARY_FILE = re.compile(r"/include/c\+\+/|/include/bits/|^/usr/include/|/libcxx/|/mingw-w64-crt/|/pmicemu/hal/")
_TIMEOUT = 60  # seconds
_ADDRESSES_AT_ONCE = 500

_known: dict[tuple[str, int], list[SourceLine]] = {}


def source_lines(program: str | None, stack: Stack) -> list[SourceLine]:
    """The user's own frames of a stack, innermost first. There are none if the program has no debug information."""
    look_up(program, [stack])
    lines: list[SourceLine] = []
    for frame in stack:
        lines += [frame] if isinstance(frame, SourceLine) else _known.get((program or "", frame), [])
    return lines


def look_up(program: str | None, stacks: Iterable[Stack]) -> None:
    """Read the lines of many stacks at once, which is quicker than one at a time."""
    if program is None:
        return
    frames = {frame for stack in stacks for frame in stack if isinstance(frame, int)}
    addresses = sorted(frame for frame in frames if (program, frame) not in _known)
    for first in range(0, len(addresses), _ADDRESSES_AT_ONCE):
        some = addresses[first : first + _ADDRESSES_AT_ONCE]
        for address, lines in zip_longest(some, _read(program, some)[: len(some)]):
            _known[program, address] = [line for line in lines or () if _is_the_users(line.file)]


def missing_tool() -> str | None:
    """What to install, if this computer has no tool that reads debug information."""
    if any(map(shutil.which, (*_TOOLS, "atos"))):
        return None
    return "addr2line, which comes with binutils, MinGW and LLVM"


def _is_the_users(file: str) -> bool:
    path = file.replace("\\", "/")
    return not (path.startswith(("??", hal.FOLDER.as_posix())) or _LIBRARY_FILE.search(path))


def _read(program: str, addresses: list[int]) -> list[list[SourceLine]]:
    """The lines of each address. It has several if a function was inlined there."""
    try:
        with Path(program).open("rb") as file:
            header = file.read(4096)
        if header.startswith(b"MZ"):
            base = _image_base(header)
            return _addr2line((_WINDOWS_TOOL, *_TOOLS), program, [base + address for address in addresses])
        if header.startswith(b"\x7fELF"):
            return _addr2line(_TOOLS, program, addresses)
        return _atos(program, addresses)
    except (OSError, subprocess.SubprocessError):
        return []


def _image_base(header: bytes) -> int:
    """The address at which a 64-bit Windows program asks to be loaded. Its debug information counts from there."""
    (pe_header,) = struct.unpack_from("<I", header, 0x3C)
    return int(struct.unpack_from("<Q", header, pe_header + 48)[0])


def _addr2line(tools: tuple[str, ...], program: str, addresses: list[int]) -> list[list[SourceLine]]:
    tool = next(filter(shutil.which, tools), tools[0])
    options = ["--addresses", "--functions", "--inlines", "--demangle"]
    found: list[list[SourceLine]] = []
    function = ""
    for row in _output_of([tool, *options, "-e", program, *map(hex, addresses)]):
        if row.startswith("0x"):
            found.append([])
        elif not (place := _PLACE.fullmatch(row)):
            function = _without_parameters(row)
        elif int(place[2]):
            found[-1].append(SourceLine(function, os.path.normpath(place[1]), int(place[2])))
    return found


def _atos(program: str, addresses: list[int]) -> list[list[SourceLine]]:
    rows = _output_of(["atos", "-o", program, "-fullPath", *map(hex, addresses)])
    matches = map(_ATOS_LINE.fullmatch, rows)
    return [[SourceLine(_without_parameters(match[1]), match[2], int(match[3]))] if match else [] for match in matches]


def _output_of(command: list[str]) -> list[str]:
    result = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, timeout=_TIMEOUT, check=True)
    return os.fsdecode(result.stdout).splitlines()


def _without_parameters(function: str) -> str:
    return function.replace("(anonymous namespace)::", "").partition("(")[0]
