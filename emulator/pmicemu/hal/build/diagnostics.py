"""Say in one line why a build failed, and what to do about it."""

import os
import re

from pmicemu import hal
from pmicemu.words.errors import UsageError

_PLACE = r"^(?P<place>.+?:\d+)(?::\d+)?: "
_MISSING_HEADER = re.compile(
    _PLACE + r"(?:fatal )?error: (?:(?P<gcc>.+): No such file or directory|'(?P<clang>.+)' file not found)",
    re.MULTILINE,
)
_ERROR = re.compile(_PLACE + r"(?:fatal )?error: (?P<text>.*)", re.MULTILINE)
_UNDECLARED = [
    re.compile(r"(?:implicit declaration of|call to undeclared) function '(\w+)'"),
    re.compile(r"^'(\w+)' (?:was not declared in this scope|undeclared)"),
    re.compile(r"use of undeclared identifier '(\w+)'"),
]
_UNDEFINED = re.compile(
    r"""
      undefined\ reference\ to\ [`'](?P<gnu>.+)'
    | undefined\ symbol:\ (?P<llvm>.+)
    | ^\ +"(?P<apple>.+)",\ referenced\ from
    """,
    re.VERBOSE | re.MULTILINE,
)
_ENTRY_POINTS = {
    "app_main": 'an ESP-IDF program starts at `void app_main(void)`, which in C++ needs extern "C"',
    "setup()": "a sketch needs `void setup()` and `void loop()`",
    "loop()": "a sketch needs `void setup()` and `void loop()`",
}
_MOST_NAMED = 6


class BuildError(UsageError):
    """The firmware does not compile or link. `details` is the compiler's output, if the message is not enough."""

    exit_code = 1

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message)
        self.details = details


class UndefinedNames(BuildError):
    """The linker found no definition of a function or a variable."""


def compile_error(output: str, framework: str) -> BuildError:
    missing = _MISSING_HEADER.search(output)
    if missing:
        header = missing["gcc"] or missing["clang"]
        return BuildError(f"{_place(missing)}: there is no header {header}. {_header_advice(header, framework)}")

    if "add -I for sdkconfig.h" in output:  # from a check in emu_settings.h
        return BuildError("an sdkconfig.h changes the tick rate in one file only: add its folder with -I", output)

    errors = list(_ERROR.finditer(output))
    if not errors:
        return BuildError("the compiler failed; its messages are above", output)
    names = [_undeclared_name(error["text"]) for error in errors]
    if names[0] is None:
        return BuildError(f"{_place(errors[0])}: the firmware does not compile; see the messages above", output)
    undeclared = [name for name in names if name]
    if all(name.startswith("CONFIG_") for name in undeclared):
        advice = "Name your project's sdkconfig file too, or add -D NAME=VALUE"
    else:
        advice = "Include its header, or stub it: declare it in a header of your own, with a body that does nothing"
    # Other errors may be the cause, or have a different one.
    details = output if None in names else ""
    return BuildError(f"{_place(errors[0])}: nothing declares {_listed(undeclared)}. {advice}", details)


def _undefined_symbols(output: str, target: hal.Target) -> list[str]:
    """The names that the linker found no definition of."""
    names = []
    for match in _UNDEFINED.finditer(output):
        name = (match["gnu"] or match["llvm"] or match["apple"]).strip()
        if target.system == "macos":
            name = name.removeprefix("_")
        names.append(name)
    return names


def link_error(output: str, target: hal.Target) -> BuildError:
    names = _undefined_symbols(output, target)
    if not names:
        return BuildError("the firmware does not link; see the messages above", output)
    for name in names:
        if name in _ENTRY_POINTS:
            return BuildError(f"nothing defines {name}: {_ENTRY_POINTS[name]}")
    return UndefinedNames(
        f"nothing defines {_listed(names)}. Add the source file that does, "
        "or stub it: write a function that does nothing in a file such as stubs.c, and build that too"
    )


def _header_advice(header: str, framework: str) -> str:
    if framework != "arduino" and (hal.FOLDER / "arduino/include" / header).is_file():
        return "It is Arduino's, so add --framework arduino"
    return f"Add its folder with -I, or stub it: create stubs/{header} with what your code needs, and add -I stubs"


def _undeclared_name(text: str) -> str | None:
    for pattern in _UNDECLARED:
        match = pattern.search(text)
        if match:
            return match.group(1)
    return None


def _place(match: re.Match[str]) -> str:
    return os.path.normpath(match["place"])


def _listed(names: list[str]) -> str:
    distinct = list(dict.fromkeys(names))
    text = ", ".join(distinct[:_MOST_NAMED])
    if len(distinct) > _MOST_NAMED:
        text += f" and {len(distinct) - _MOST_NAMED} more"
    return text
