"""A board file, read into a schematic. docs/boards.md describes the format.

Names of pins and settings are checked later, against the chips themselves. So each entry keeps its place in the file.
"""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from pmicemu import chips
from pmicemu.core.chip.image import check_address
from pmicemu.files import toml
from pmicemu.files.text import StrPath, problem_in
from pmicemu.words import names, units
from pmicemu.words.errors import UsageError, quoted

FORMAT = 1
MOST_LINES = 512

_KEYS = ("format", "summary", "scl", "lines", "edid", "chips", "wires", "pins", "env", "params")
_WIRE_NAME = re.compile(r"[A-Za-z_]\w{0,30}", re.ASCII)  # it has to suit a gpiochip and a VCD


class Entry(NamedTuple):
    """A key and its value, with where they stand."""

    key: str
    value: Any
    path: StrPath
    line: int

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except UsageError as error:
            raise problem_in(self.path, self.line, error) from None

    def take(self, example: str, *types: type) -> Any:
        if type(self.value) not in types:
            problem = f"{quoted(self.key)} takes {example}, not {quoted(self.value)}"
            raise problem_in(self.path, self.line, problem)
        return self.value

    def file(self) -> str:
        """A path in a board file starts from that file's folder."""
        return os.path.join(os.path.dirname(self.path) or os.curdir, self.take("a file's name in quotes", str))


class Placement(NamedTuple):
    place: Entry
    address: int
    part: str
    image: Entry | None


class Wire(NamedTuple):
    place: Entry
    pins: list[str]
    pull: Entry | None
    line: Entry | None


class Schematic(NamedTuple):
    summary: str = ""
    scl: Entry | None = None
    lines: int | None = None
    edid: Entry | None = None
    chips: Sequence[Placement] = ()
    wires: Sequence[Wire] = ()
    pins: Sequence[Entry] = ()
    env: Sequence[Entry] = ()
    params: Sequence[Entry] = ()


def parse(text: str, path: StrPath) -> Schematic:
    return _Reader(text, path).schematic()


class _Reader:
    def __init__(self, text: str, path: StrPath) -> None:
        self._lines = text.split("\n")
        self._key_lines = toml.key_lines(self._lines)
        self._whole = Entry("the file", toml.loads(text, path), path, 1)

    def schematic(self) -> Schematic:
        version = self._required(self._whole, self._table(self._whole), "format", f"format = {FORMAT}")
        with version.blamed():
            toml.check_format(version.value, FORMAT, "board")
        if "program_cycles" in self._table(self._whole):
            raise problem_in(version.path, None, "this is a chip's image; give it as --image, not as a board")
        top = self._table(self._whole, _KEYS)
        listing = self._required(self._whole, top, "chips", '[chips] and then 0x68 = "tps65185"')
        placements = [self._placement(entry) for entry in self._table(listing).values()]
        if not placements:
            raise problem_in(listing.path, listing.line, 'there is no chip; add one, as in 0x68 = "tps65185"')
        return Schematic(
            summary=top["summary"].take("text in quotes", str) if "summary" in top else "",
            scl=top.get("scl"),
            lines=_line_count(top["lines"]) if "lines" in top else None,
            edid=top.get("edid"),
            chips=placements,
            wires=[self._wire(entry) for entry in self._table(top.get("wires")).values()],
            pins=self._settings(top.get("pins")),
            env=self._settings(top.get("env")),
            params=self._settings(top.get("params")),
        )

    def _placement(self, entry: Entry) -> Placement:
        entry.take('a part in quotes, or { part = "...", image = "..." }', str, dict)
        keys = {"part": entry} if isinstance(entry.value, str) else self._table(entry, ("part", "image"))
        part = self._required(entry, keys, "part", 'part = "tps65185"')
        name = part.take("a part's name in quotes", str)
        with part.blamed():
            model = chips.model(name.strip())
        with entry.blamed():
            address = units.integer(entry.key)
            if address is None or entry.key.isdigit():
                raise UsageError(f"a chip's key is its address in hex, as in 0x68, not {quoted(entry.key)}")
            return Placement(entry, model.check_address(check_address(address)), model.PART, keys.get("image"))

    def _wire(self, entry: Entry) -> Wire:
        if not _WIRE_NAME.fullmatch(entry.key):
            problem = f"a wire's name is up to 31 letters, digits and _, with no digit first, not {quoted(entry.key)}"
            raise problem_in(entry.path, entry.line, problem)
        entry.take('a table such as { pins = ["WAKEUP", "P15"], pull = "down" }', dict)
        keys = self._table(entry, ("pins", "pull", "line"))
        listed = self._required(entry, keys, "pins", 'pins = ["WAKEUP", "P15"]')
        pins = listed.value if isinstance(listed.value, list) else [listed.value]
        if not pins or not all(isinstance(pin, str) for pin in pins):
            listed.take('a list of pins such as ["WAKEUP", "P15"]')
        return Wire(entry, [pin.strip() for pin in pins], keys.get("pull"), keys.get("line"))

    def _settings(self, table: Entry | None) -> list[Entry]:
        entries = list(self._table(table).values())
        for entry in entries:
            entry.take("a number, or a value with its unit in quotes", str, int, float)
        return entries

    def _table(self, table: Entry | None, known: Collection[str] | None = None) -> dict[str, Entry]:
        """Each entry by its key in lower case."""
        entries: dict[str, Entry] = {}
        if table is None:
            return entries
        for key, value in table.take(f"a table, [{table.key}]", dict).items():
            repeat = key.lower() in entries
            entry = Entry(key, value, table.path, self._line_of(key, table, repeat))
            with entry.blamed():
                if repeat:
                    raise UsageError(f"{quoted(key)} is there twice")
                if known is not None:
                    names.pick(key, known, "key")
            entries[key.lower()] = entry
        return entries

    def _line_of(self, key: str, table: Entry, repeat: bool) -> int:
        if re.match(r"[^#]*=\s*\{", self._lines[table.line - 1]) and table is not self._whole:
            return table.line
        found = [number for number in self._key_lines.get(key.lower(), ()) if number >= table.line]
        if isinstance(table.value[key], dict) and table is self._whole:  # [pins], and not a wire's `pins =`
            found.sort(key=lambda number: not self._lines[number - 1].lstrip().startswith("["))
        return found[repeat] if len(found) > repeat else table.line

    @staticmethod
    def _required(table: Entry, entries: dict[str, Entry], key: str, example: str) -> Entry:
        if key not in entries:
            raise problem_in(table.path, table.line, f"{key} is missing; write {example}")
        return entries[key]


def _line_count(entry: Entry) -> int:
    if not 0 < (count := int(entry.take("a whole number", int))) <= MOST_LINES:
        raise problem_in(entry.path, entry.line, f"lines takes 1 to {MOST_LINES}, not {quoted(count)}")
    return count
