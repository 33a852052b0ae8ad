"""Reads a driver's output: which lines are ordinary, which report a problem, and which claim success."""

import re
from collections.abc import Set

from pmicemu.check.record import Line, Record
from pmicemu.check.settings import Settings

_NUMBER = re.compile(r"[-+]?(?:0x[0-9a-f]+|\b[0-9a-f]*\d[0-9a-f]*\b|\b[0-9a-f]{2}\b|\d+)", re.IGNORECASE)
_REPEATS = re.compile(r"(#(?:[.,:\s]*#)+)|(\W)\2+")
_STAND_INS_OWN = re.compile(r"^(?:[EW] \(\d+\) )?pmicemu: ")


def shape(text: str) -> str:
    """The line without what may differ from run to run: its numbers, its padding and its rows of dots."""
    text = _NUMBER.sub("#", text.strip())
    return _REPEATS.sub(lambda match: match[2] or "#", text)


def own_lines(record: Record) -> list[Line]:
    """The lines that the driver itself printed."""
    return [line for line in record.lines if line.text.strip() and not _STAND_INS_OWN.match(line.text)]


def claims(settings: Settings, record: Record) -> list[Line]:
    """The lines that --success matches."""
    return matching(settings.success, record)


def matching(pattern: re.Pattern[str] | None, record: Record) -> list[Line]:
    """The lines that the pattern matches. A Python traceback quotes the source, which is not what was printed."""
    found = []
    in_a_traceback = False
    for line in own_lines(record):
        in_a_traceback = line.text.startswith("Traceback") or (in_a_traceback and line.text.startswith(" "))
        if pattern and not in_a_traceback and pattern.search(line.text):
            found.append(line)
    return found


def reports(settings: Settings, record: Record, ordinary: Set[str]) -> list[Line]:
    """Each sign that the driver noticed a problem. Ending in failure is one too."""
    found = [
        line
        for line in own_lines(record)
        if shape(line.text) not in ordinary or any(pattern.search(line.text) for pattern in settings.reports)
    ]
    if record.ending.status and not record.ending.out_of_time:
        found.append(Line(record.end, ""))
    return found
