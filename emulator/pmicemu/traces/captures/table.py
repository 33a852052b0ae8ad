"""A CSV file, as Saleae Logic writes it and as a spreadsheet saves it again."""

import csv
import re
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from typing import TypeVar

from pmicemu.traces.captures.source import MAX_TIME, Source
from pmicemu.words import units
from pmicemu.words.errors import quoted

T = TypeVar("T")

_TIME = r"time ?(\[ ?s ?\]|\(s\))?|start[_ ]?time"
HEADING = re.compile(rf"""(^|[,;\t|])["'\s]*({_TIME})["'\s]*([,;\t|]|$)""", re.IGNORECASE)
_IN_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[,. ]\d{3})+")
_DATE = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(?:\.(\d+))?(Z|[-+]\d\d:?\d\d)?")


class Table:
    def __init__(self, source: Source, line: int, heading: str) -> None:
        self.source = source
        self._heading_line = line
        self._delimiter = max(",;\t|", key=heading.count)
        self.heading = self._cells(heading)
        while self.heading and not self.heading[-1]:
            self.heading.pop()
        self.keys = [re.sub(r"[^a-z]", "", cell.lower()) for cell in self.heading]
        """The heading's letters alone."""
        self.time = next((n for n, key in enumerate(self.keys) if key in ("time", "times", "starttime")), 0)
        """The column of the times."""

    def rows(self, parse: Callable[[list[str]], T]) -> Iterator[T]:
        """`parse` raises ValueError with what is wrong. A last line that was cut off is left out."""
        width = len(self.heading)
        for number, line, ended in self.source.lines():
            if number <= self._heading_line:
                continue
            cells = self._cells(line)
            if not any(cells) or cells[:width] == self.heading:
                continue
            try:
                if any(cells[width:]):
                    raise ValueError(f"this row has {len(cells)} cells, and the heading has {width}")
                row = parse(cells + [""] * (width - len(cells)))
            except ValueError as error:
                if ended:
                    raise self.source.problem(error, number) from None
            else:
                yield row

    def _cells(self, line: str) -> list[str]:
        try:
            quoting = csv.reader([line], delimiter=self._delimiter, skipinitialspace=True) if '"' in line else None
            return [cell.strip() for cell in (next(quoting) if quoting else line.split(self._delimiter))]
        except csv.Error:
            return [line]


def time(cell: str) -> int:
    """Nanoseconds, from seconds or from an ISO 8601 date."""
    try:
        if date := _DATE.fullmatch(cell):
            moment = datetime.fromisoformat(date[1] + (date[3] or ""))
            seconds = int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())
            nanoseconds = seconds * 10**9 + int((date[2] or "")[:9].ljust(9, "0"))
        else:
            nanoseconds = round(float(cell.replace(",", ".") if cell.isascii() else units.plain_dashes(cell)) * 1e9)
        if abs(nanoseconds) < MAX_TIME:
            return nanoseconds
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"{quoted(cell)} is not a time in seconds")


def _whole_number(cell: str) -> int:
    """Read a count, also as a spreadsheet saves it: 1,601 or 1601.0 or 1.601E+03."""
    try:
        number = float(re.sub(r"[,. ]", "", cell) if _IN_THOUSANDS.fullmatch(cell) else cell.replace(",", "."))
        if number.is_integer() and abs(number) < MAX_TIME:
            return int(number)
    except ValueError:
        pass
    raise ValueError(f"{quoted(cell)} is not a whole number, as sigrok's times are")


class Clock:
    """Reads the times of a table's rows, which must not go back."""

    def __init__(self, unit: float | None = None) -> None:
        """With a `unit`, in nanoseconds, the times are whole numbers of that."""
        self.now = -MAX_TIME
        self._unit = unit

    def read(self, cell: str) -> int:
        now = round(_whole_number(cell) * self._unit) if self._unit else time(cell)
        if now < self.now:
            raise ValueError(f"{quoted(cell)} is before the time of the row above; sort the rows by time")
        self.now = now
        return now
