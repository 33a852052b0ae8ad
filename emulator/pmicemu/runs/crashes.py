"""Tells from a command's output that it crashed. A sanitizer, a runtime or a parent may exit with any status."""

import re
import signal
from typing import NamedTuple

ABORT = "it aborted"

_FATAL_SIGNALS = {
    "SIGSEGV": "Segmentation fault",
    "SIGFPE": "Floating point exception",
    "SIGILL": "Illegal instruction",
    "SIGBUS": "Bus error",
    "SIGABRT": "Aborted",
}
_SEARCHED = 1000  # characters of a line
_UNCAUGHT = "it ended in an uncaught error"
_MEMORY = "it misused its memory"


class _Sign(NamedTuple):
    pattern: str
    problem: str
    status: int | None = None
    """The only exit status with which it counts, if a program that handles the error may print the same."""


# Few are anchored, since the program may have left a line unfinished.
_SIGNS = (
    _Sign(r"(?:ERROR|WARNING): (?!Leak)\w+Sanitizer: ", "a sanitizer stopped it"),
    _Sign(r":\d+:\d+: runtime error: ", "a sanitizer stopped it", 1),
    _Sign(r"^==\d+== Process terminating with default action of signal (?:4|7|8|11) ", _MEMORY),  # Valgrind
    _Sign(r"\*\*\*: terminated$|double free or corruption|corrupted (?:size|double-linked) ", _MEMORY),  # glibc
    _Sign(r"(?:free|alloc|chunk)\(\): (?:double free|invalid|corrupted|unaligned)", _MEMORY),
    _Sign(r"Traceback \(most recent call last\):", _UNCAUGHT, 1),  # Python
    _Sign(r'Exception in thread (?:".*" \w|.*:$)', _UNCAUGHT),  # Python and Java
    _Sign(r"thread '.*'.* panicked at", _UNCAUGHT, 101),  # Rust
    _Sign(r"^panic: |^goroutine \d+ .*\[running\]:$", _UNCAUGHT, 2),  # Go
    _Sign(r"^Node\.js v\d+\.\d+\.\d+$", _UNCAUGHT, 1),
    _Sign(r"terminate called (?:after|without) |libc\+\+abi: terminating", _UNCAUGHT),  # C++
)


def _signal_death_pattern(name: str, words: str) -> re.Pattern[str]:
    """Match the line in which a parent says that its child died of this signal."""
    a_driver_may_print_them = name in ("SIGBUS", "SIGABRT")
    ways = (
        rf"{words}(?: \(core dumped\)){'' if a_driver_may_print_them else '?'}$",  # dash
        rf": line \d+: +\d+ {words}",  # bash
        rf"make(?:\[\d+\])?: \*\*\* .*\] {words}",
        rf"^signal: {words.lower()}",  # go run
        rf"died with <Signals\.{name}\b",  # Python's subprocess
    )
    return re.compile("|".join(ways))


_DIED = {name: _signal_death_pattern(name, words) for name, words in _FATAL_SIGNALS.items()}
_EXITED = re.compile(r"(?:make(?:\[\d+\])?: \*\*\* .*\] Error |^exit status )(\d{1,3})$")
_ASSERTION = re.compile(r"Assertion .* failed\.$|^Assertion failed: |^assert failed: ")
_ANY = re.compile(
    "|".join([*(sign.pattern for sign in _SIGNS), *(p.pattern for p in (_EXITED, _ASSERTION, *_DIED.values()))])
)


class Crashes:
    """Collects the signs of a crash from a command's output, a line at a time."""

    def __init__(self) -> None:
        self._signs: set[_Sign] = set()
        self._signals: set[str] = set()
        self._statuses: set[int] = set()
        self._asserted = False

    def see(self, line: str, is_a_report: bool) -> None:
        line = line[:_SEARCHED]
        if _ANY.search(line):
            self._signs |= {sign for sign in _SIGNS if re.search(sign.pattern, line)}
            self._signals |= {name for name, pattern in _DIED.items() if pattern.search(line)}
            self._statuses |= {int(status) for status in _EXITED.findall(line)}
            self._asserted |= bool(_ASSERTION.search(line)) and not is_a_report

    def problem(self, status: int | None) -> str | None:
        """How it crashed, if it did. ABORT is the one way that may be on purpose. No status means that we ended it."""
        statuses = {*self._statuses, status}
        for sign in _SIGNS:
            if sign in self._signs and (sign.status is None or sign.status in statuses):
                return sign.problem
        for name in _FATAL_SIGNALS:
            number = getattr(signal, name, 7)  # Windows has no SIGBUS
            if name in self._signals or statuses & {-number, 128 + number}:  # 128 + n is from a shell
                if name != "SIGABRT":
                    return f"it was killed by {name}"
                return "an assertion failed" if self._asserted else ABORT
        return f"it was killed by signal {-status}" if status and status < 0 else None
