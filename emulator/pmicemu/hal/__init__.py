"""Stand-ins for Arduino, ESP-IDF and MicroPython: ordinary clients of `run`, which know nothing of the model.

`host/` is the microcontroller. `esp_idf/` stands on it, and `arduino/` on that, as on an ESP32. `build/` compiles
firmware with them. This file has the compiler arguments, for `build/` and for other build systems.
"""

import sys
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).resolve().parent

# Each is one translation unit, which builds in a moment and needs no library to be made first.
SOURCES = {"arduino": FOLDER / "arduino/arduino.cpp", "esp-idf": FOLDER / "esp_idf/esp_idf.c"}


class Target(NamedTuple):
    """What the compiler arguments depend on."""

    compiler: str  # "gcc" or "clang"
    system: str  # where the firmware runs: "linux", "windows" or "macos"


_USUAL_TARGETS = {"win32": Target("gcc", "windows"), "darwin": Target("clang", "macos")}
USUAL_TARGET = _USUAL_TARGETS.get(sys.platform, Target("gcc", "linux"))


def include_folders(framework: str) -> list[Path]:
    folders = [FOLDER / "esp_idf/include"]
    if framework == "arduino":
        folders.insert(0, FOLDER / "arduino/include")
    return folders


def compile_flags(framework: str, target: Target = USUAL_TARGET) -> list[str]:
    """The arguments that every file of the firmware is compiled with."""
    # A compiler looks in each -I before any -isystem, so a user's own header wins in whatever order they are given.
    flags = [f"-isystem{folder.as_posix()}" for folder in include_folders(framework)]
    if framework == "arduino":
        flags += ["-DARDUINO=10819", "-DARDUINO_ARCH_ESP32", "-DESP32"]
    flags.append("-DESP_PLATFORM")
    # A plain char is unsigned on an ESP32, which matters to a driver that keeps a temperature in one.
    flags.append("-funsigned-char")
    flags += ["-ffunction-sections", "-pthread"]
    return flags


def linker_flags(target: Target = USUAL_TARGET) -> list[str]:
    """The linker's options and libraries. It removes unused functions, so what they call needs no stub."""
    if target.system == "macos":
        return ["-Wl,-dead_strip"]
    if target.system == "windows":
        # With -static, the program needs none of MinGW's DLLs.
        flags = ["-Wl,--gc-sections", "-static", "-lws2_32"]
        return [*flags, "-Wl,--allow-multiple-definition"] if target.compiler == "gcc" else flags
    return ["-Wl,--gc-sections", "-lm", "-lrt"]


def link_flags(framework: str, target: Target = USUAL_TARGET) -> list[str]:
    """What the last command of a build needs beyond `compile_flags`: the stand-in's source, and `linker_flags`."""
    return [Path(SOURCES[framework]).as_posix(), *linker_flags(target)]
