"""Find a C and a C++ compiler, and ask what they build for."""

import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pmicemu.hal import Target
from pmicemu.words.errors import UsageError, quoted

_VARIABLES = {"c": "CC", "c++": "CXX"}
# The name of each C compiler, and of the C++ compiler that comes with it.
_PAIRS = [{"c": "cc", "c++": "c++"}, {"c": "gcc", "c++": "g++"}, {"c": "clang", "c++": "clang++"}]

_HOW_TO_INSTALL = {
    "win32": "install MinGW-w64 (`winget install BrechtSanders.WinLibs.POSIX.UCRT`)",
    "darwin": "run `xcode-select --install`",
    "linux": "install g++ (`sudo apt install g++` on Debian or Ubuntu)",
}


@dataclass(frozen=True)
class Compiler:
    command: tuple[str, ...]
    macros: str  # all that it predefines, which shows its version and its processor

    @property
    def target(self) -> Target:
        family = "clang" if self.defines("__clang__") else "gcc"
        if self.defines("_WIN32"):
            return Target(family, "windows")
        if self.defines("__APPLE__"):
            return Target(family, "macos")
        return Target(family, "linux")

    @property
    def is_zig(self) -> bool:
        return any(Path(word).stem in ("zig", "ziglang", "python-zig") for word in self.command)

    def defines(self, macro: str) -> bool:
        return f"#define {macro} " in self.macros

    def run(self, arguments: Sequence[str | Path]) -> subprocess.CompletedProcess[str]:
        return run_tool([*self.command, *arguments])


def run_tool(command: Sequence[str | Path]) -> subprocess.CompletedProcess[str]:
    """Run a build tool, and keep what it prints. Its messages are in English, so that we can read them."""
    environment = os.environ | {"LC_ALL": "C"}
    return subprocess.run(command, input="", capture_output=True, encoding="utf-8", errors="replace", env=environment)


def find_compiler(language: str, chosen: dict[str, str] | None = None) -> Compiler:
    """The compiler for "c" or "c++". `chosen` has the variables CC and CXX, and is the environment by default."""
    variables = os.environ if chosen is None else chosen
    # If only one of the two is set, the other language needs the compiler that comes with it.
    for set_for in (language, _other(language)):
        variable = _VARIABLES[set_for]
        value = variables.get(variable, "").strip()
        if not value:
            continue
        command = _split(variable, value)
        if set_for != language:
            command = _partner(command, language, variable)
        try:
            return _probe(command, language)
        except UsageError as problem:
            raise UsageError(f"{variable} is {quoted(value)}, but {problem}") from None

    for command in _usual_commands(language):
        try:
            return _probe(command, language)
        except UsageError:
            continue
    install = _HOW_TO_INSTALL.get(sys.platform, _HOW_TO_INSTALL["linux"])
    raise UsageError(
        f"found no {language.upper()} compiler: {install}, or run `pip install ziglang`, or set {_VARIABLES[language]}"
    )


def _other(language: str) -> str:
    return "c" if language == "c++" else "c++"


def _split(variable: str, value: str) -> list[str]:
    if os.path.isfile(value):  # a path with a space, and no quotes
        return [value]
    if sys.platform == "win32":
        value = value.replace("\\", "/")
    try:
        return shlex.split(value)
    except ValueError:
        raise UsageError(f"{variable} is {quoted(value)}, which has an unclosed quote") from None


def _partner(command: list[str], language: str, variable: str) -> list[str]:
    """Turn one language's command into the other's, such as `ccache gcc-12` into `ccache g++-12`."""
    for index, word in enumerate(command):
        folder, name = os.path.split(word)
        for pair in _PAIRS:
            whole_word = rf"(?<![a-z]){re.escape(pair[_other(language)])}(?![a-z+])"
            new_name, count = re.subn(whole_word, pair[language], name)
            if count:
                return [*command[:index], os.path.join(folder, new_name), *command[index + 1 :]]
    raise UsageError(
        f"{variable} is set, but this firmware also has {language.upper()}: set {_VARIABLES[language]} too"
    )


def _usual_commands(language: str) -> Iterator[list[str]]:
    for pair in _PAIRS:
        yield [pair[language]]
    zig_tool = _PAIRS[0][language]
    yield ["zig", zig_tool]
    package = importlib.util.find_spec("ziglang")
    if package and package.origin:
        yield [str(Path(package.origin).with_name("zig")), zig_tool]


def _probe(command: list[str], language: str) -> Compiler:
    """Check that the command is a compiler that can build the stand-ins."""
    # On Windows, `which` adds ".exe" only to a name with no folder.
    program = shutil.which(command[0]) or shutil.which(f"{command[0]}.exe")
    if program is None:
        raise UsageError(f"there is no program {quoted(command[0])}: install it, or correct the variable")
    command = [program, *command[1:]]
    result = run_tool([*command, "-x", language, "-E", "-dM", "-"])
    compiler = Compiler(tuple(command), result.stdout)
    if result.returncode != 0 or not compiler.defines("__GNUC__"):
        raise UsageError("that does not work as GCC or Clang does: use gcc, clang, MinGW-w64 or `zig cc`")
    if not any(compiler.defines(macro) for macro in ("__unix__", "_WIN32", "__APPLE__")):
        raise UsageError("that builds for a microcontroller: unset it, or name a compiler for this computer")
    return compiler
