"""Reading TOML so that each message can name a line."""

import re
import tomllib
from typing import Any

from pmicemu.files.text import StrPath, problem_in, read_text
from pmicemu.words.errors import UsageError, printable, quoted

MAX_SIZE = 64 * 1024
MAX_LINE = 1000

# tomllib's own words for these slips, such as "Invalid value", do not say what to change.
_CURES = {
    r"[“”‘’]": 'use plain quotes, as in "up"',  # noqa: RUF001
    r'"[^"]*\\': "write a path with / between its folders",
    r"=\s*(?:\[\s*)?(?:[A-Za-z]|-?[\d.]+ ?(?![xob])[A-Za-z°µ])": "put a name, or a value with a unit, in quotes",
    r"\{[^}]*$": "keep { ... } on one line",
}


def text_of(path: StrPath) -> str:
    # Letter case counts nowhere else in our files, but TOML wants the x of 0x small.
    return re.sub(r"(=[ \t]*)0X", r"\g<1>0x", read_text(path, MAX_SIZE))


def loads(text: str, path: StrPath) -> dict[str, Any]:
    # tomllib takes minutes over a key with thousands of dots.
    for number, content in enumerate(text.split("\n"), 1):
        if len(content.strip()) > MAX_LINE:
            raise problem_in(path, number, f"the line is longer than the limit of {MAX_LINE} characters")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        reason = printable(re.sub(r" \(at .*", "", str(error))[:100])
        line = int(place[1]) if place else text.rstrip().count("\n") + 1
        raise problem_in(path, line, f"not valid TOML ({reason}){_cure(text, line)}") from None


def _cure(text: str, line: int) -> str:
    content = text.split("\n")[line - 1].partition("#")[0].strip()
    return next((f"; {cure}" for slip, cure in _CURES.items() if re.search(slip, content)), "")


def key_lines(lines: list[str]) -> dict[str, list[int]]:
    """For each key in lower case, the numbers of the lines that set it or open its table. tomllib keeps none."""
    numbers: dict[str, list[int]] = {}
    for number, line in enumerate(lines, 1):
        if match := re.match(r"([^#=\]]*)[=\]]", line[:200].lower()):
            dotted = match[1].strip(" \t[\"'")
            for key in {dotted, *(part.strip(" \t\"'") for part in dotted.split("."))}:
                numbers.setdefault(key, []).append(number)
    return numbers


def lines_with(key: str, lines: list[str]) -> list[int]:
    return key_lines(lines).get(key.lower(), [])


def check_format(version: object, newest: int, kind: str) -> None:
    if type(version) is int and version > newest:
        problem = f"{kind} format {quoted(version)} is newer than this pmicemu reads ({newest})"
        raise UsageError(f"{problem}; upgrade pmicemu")
    if type(version) is not int or version != newest:
        raise UsageError(f"format must be {newest}, not {quoted(version)}")
