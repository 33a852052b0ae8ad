"""ESPHome's very verbose I²C log, as components/i2c/i2c_bus_esp_idf.cpp prints it.

A write is logged before it is tried, so a line about its failure comes after it. A read is logged once it has ended.
"""

import re
from collections.abc import Collection, Iterator

from pmicemu.core.events import Segment
from pmicemu.traces.captures.source import Source
from pmicemu.traces.captures.steps import Capture, End, Failure, Gap, Step, spread

LINE = re.compile(
    r"(?:\[(?P<time>\d\d:\d\d:\d\d(?:\.\d{1,6})?)\])?(?:\x1b\[[\d;]*m)?\[VV?\]\[i2c[.\w]*:\d+\](?:\[\w+\])?: +"
    r"(?:0x(?P<address>[0-7][0-9a-f]) (?P<way>TX|RX) ?(?P<data>(?:[0-9a-f]{2}[ .]?)*)"
    r"|(?P<failed_way>TX|RX) (?:\d+ )?(?:(?:to|from) (?P<failed_address>[0-7][0-9a-f]) )?failed\W*(?P<why>.*))",
    re.IGNORECASE,
)
_DAY = 86_400 * 10**9
_LEAST_GAP = 2_000_000  # nanoseconds. Logging a line takes longer, but lines can reach the log in bursts


class EspHomeLog(Capture):
    format = "ESPHome's log"
    is_timed = False
    assumed = ("the times are only roughly right, since the log's reader sets them",)

    def __init__(self, source: Source) -> None:
        self._source = source
        self.start = next(self._lines())[0]

    def steps(self, channels: Collection[int] = ()) -> Iterator[Step]:
        self.failures = []
        write: tuple[int, Segment] | None = None  # until we know that it did not fail
        now = self.start
        for now, line in self._lines():
            reads = (line["way"] or line["failed_way"]).upper() == "RX"
            write_failed = not (line["way"] or reads)
            if write and not write_failed:
                yield from _transfer(*write)
            if line["way"]:
                data = bytes.fromhex(line["data"].replace(".", ""))
                segment = Segment(int(line["address"], 16), reads, data, True, (None,) * len(data))
                if reads:
                    yield from _transfer(now, segment)
                write = None if reads else (now, segment)
                continue
            address = int(line["failed_address"], 16) if line["failed_address"] else write and write[1].address
            if address is not None:
                yield from self._failed(now, address, reads, line["why"].lower())
            write = None
        if write:
            yield from _transfer(*write)
        yield End(now + _LEAST_GAP)

    def _failed(self, time: int, address: int, reads: bool, why: str) -> Iterator[Step]:
        if why.startswith("not ack"):
            yield from _transfer(time, Segment(address, reads, b"", False, ()))
        else:
            self.note_failure(Failure(time, address, timed_out="timeout" in why))
            yield Gap(time)

    def _lines(self) -> Iterator[tuple[int, re.Match[str]]]:
        """Each line about a transfer, with a time that never goes back."""
        now = -_LEAST_GAP
        for _, text, _ in self._source.lines():
            if line := LINE.search(text[:2000]):
                hours, minutes, seconds = (line["time"] or "0:0:0").split(":")
                time = round(((int(hours) * 60 + int(minutes)) * 60 + float(seconds)) * 1e9)
                if line["time"] and time < now - _DAY // 2:  # past midnight
                    time += (now - time + _DAY // 2) // _DAY * _DAY
                now = max(time, now + _LEAST_GAP)
                yield now, line


def _transfer(time: int, segment: Segment) -> Iterator[Step]:
    return spread([segment], time, time + _LEAST_GAP // 2, exact=False)
