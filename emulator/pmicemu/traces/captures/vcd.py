"""Anybody's Value Change Dump. Only its one-bit signals are taken.

pyvcd's reader goes through a file a byte at a time, which is too slow for millions of edges.
"""

import re
from collections.abc import Iterator
from itertools import takewhile

from pmicemu.traces.captures.decoder import Change
from pmicemu.traces.captures.sampled import Waves
from pmicemu.traces.captures.source import MAX_TIME, Source
from pmicemu.words.errors import quoted

_MAX_SIGNALS = 4096
_MAX_HEADER = 2_000_000  # words
_MAX_DEPTH = 64  # scopes in a signal's name
_FEMTOSECONDS = {"s": 10**15, "ms": 10**12, "us": 10**9, "µs": 10**9, "ns": 10**6, "ps": 10**3, "fs": 1}
_LOW, _HIGH = "0lL", "1hHzZxXuUwW-"  # a line that nobody drives has its pull-up; the letters are VHDL's too


class Vcd(Waves):
    format = "VCD"

    def __init__(self, source: Source) -> None:
        self._source = source
        self._line = 0
        self._ended = True
        self._tick = 0
        self._masks: dict[str, int] = {}
        self.names: list[str] = []
        self._declare(self._words())
        if not self._tick:
            raise source.problem("has no $timescale, so its times have no unit; add one: `$timescale 1 ns $end`")

    def changes(self, mask: int) -> Iterator[Change]:
        words = self._words()
        for word in words:
            if word == "$enddefinitions":
                break
        masks = {code: bits & mask for code, bits in self._masks.items()}
        levels, shown, now = mask, -1, None
        for word in words:
            kind = word[0]
            try:
                if kind == "#":
                    time = int(word[1:20]) * self._tick // 10**6
                    if not (now or 0) <= time < MAX_TIME:
                        raise ValueError
                    if now is not None and time != now and levels != shown:
                        yield now, (shown := levels)
                    now = time
                elif kind in _LOW:
                    levels &= ~masks[word[1:]]
                elif kind in _HIGH:
                    levels |= masks[word[1:]]
                elif kind in "bBrRsS":
                    bits = masks[next(words, "")]
                    levels = levels & ~bits if word[-1] in _LOW else levels | bits
                elif word == "$comment":
                    _until_end(words)
                elif kind != "$":
                    raise ValueError
            except (KeyError, ValueError):
                if self._ended:
                    problem = "is no later time" if kind == "#" else "is no change of a declared signal"
                    raise self._source.problem(f"{quoted(word)} {problem}; the file is damaged", self._line) from None
        yield now or 0, levels

    def _words(self) -> Iterator[str]:
        for number, line, ended in self._source.lines():
            self._line, self._ended = number, ended
            yield from line.split()

    def _declare(self, words: Iterator[str]) -> None:
        scopes: list[str] = []
        header = (word for _, word in zip(range(_MAX_HEADER), words, strict=False))
        for word in header:
            if word == "$enddefinitions":
                return
            body = _until_end(header) if word.startswith("$") else []
            if word == "$scope":
                scopes.append(" ".join(body[1:]))
            elif word == "$upscope":
                del scopes[-1:]
            elif word == "$timescale":
                scale = re.fullmatch(r"(\d{1,9})(\D+)", "".join(body).lower())
                if not scale or scale[2] not in _FEMTOSECONDS:
                    raise self._source.problem(f"{quoted(' '.join(body))} is no timescale, such as 1 ns", self._line)
                self._tick = int(scale[1]) * _FEMTOSECONDS[scale[2]]
            elif word == "$var":
                self._add(body, scopes[-_MAX_DEPTH:])
        raise self._source.problem("has no $enddefinitions; the file is cut off or damaged")

    def _add(self, declaration: list[str], scopes: list[str]) -> None:
        if len(declaration) < 4:
            raise self._source.problem("a $var needs a type, a width, a code and a name", self._line)
        kind, width, code, *name = declaration
        self._masks.setdefault(code, 0)
        if width == "1" and kind not in ("real", "string", "event"):
            if len(self.names) == _MAX_SIGNALS:
                raise self._source.problem(f"has more than {_MAX_SIGNALS} signals; dump only the bus and the pins")
            self._masks[code] |= 1 << len(self.names)
            self.names.append(".".join([*scopes, " ".join(name)]))


def _until_end(words: Iterator[str]) -> list[str]:
    """The first few words; a comment may be of any length."""
    return [word for count, word in enumerate(takewhile("$end".__ne__, words)) if count < 16]
