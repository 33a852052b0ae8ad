"""Telling a capture's format from what is in it, whatever the file is called."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import islice

from pmicemu.files.text import read_lines
from pmicemu.traces import vcd_reader
from pmicemu.traces.captures import annotations, esphome, kernel, saleae, table
from pmicemu.traces.captures.own import OwnTrace
from pmicemu.traces.captures.sampled import Sampled
from pmicemu.traces.captures.sigrok import SigrokSession
from pmicemu.traces.captures.source import Source
from pmicemu.traces.captures.steps import Capture
from pmicemu.traces.captures.vcd import Vcd
from pmicemu.words.errors import UsageError

_FORMATS = (
    "a sigrok session, CSV or list of annotations, a VCD, a CSV from Saleae Logic, Linux's i2c trace events as text, "
    "an ESPHome log with I²C transfers, or a pmicemu trace"
)
_VCD = re.compile(r"\$(date|version|comment|timescale|scope|var)\b")
_TITLE_LINES = 200
_HEAD = 100_000  # lines; a kernel's trace may start with many events of other kinds


def open_capture(source: Source, bus: Mapping[str, str] = {}, addresses: Collection[int] = ()) -> Capture:
    """`bus` may have the channels for "SCL" and "SDA". Of several buses, the one that has `addresses` is taken."""
    try:
        with open(source.path, "rb") as file:
            start = file.read(4)
    except OSError as error:
        raise source.problem(f"cannot be read: {error.strerror}") from None
    if not start:
        raise source.problem("is empty")
    if start == b"PK\x03\x04":
        return Sampled(source, SigrokSession(source), bus)
    problem = f"is not {_FORMATS}"
    try:
        next(read_lines(source.path))
    except UsageError:
        raise source.problem(problem) from None
    for count, (number, line, _) in enumerate(islice(source.lines(), _HEAD)):
        if kernel.EVENT.search(line):
            return kernel.KernelEvents(source, bus, addresses)
        if esphome.LINE.search(line[:2000]):
            return esphome.EspHomeLog(source)
        if annotations.LINE.match(line.strip()):
            return annotations.Annotations(source)
        if count >= _TITLE_LINES:
            continue
        if line.startswith("{") and not count:
            return OwnTrace(source)
        if _VCD.match(line):
            return _from_vcd(source, bus)
        if table.HEADING.search(line[:1000]):
            return _from_table(table.Table(source, number, line), bus)
        if line.startswith("# tracer:"):
            problem = "has no i2c or smbus events; enable events/i2c and events/smbus"
    raise source.problem(problem)


def _from_vcd(source: Source, bus: Mapping[str, str]) -> Capture:
    capture = Sampled(source, Vcd(source), bus)
    with suppress(UsageError):  # unless it is somebody else's
        capture.chips = vcd_reader.read(source.path).chips
    return capture


def _from_table(found: table.Table, bus: Mapping[str, str]) -> Capture:
    for export in (saleae.DataTable, saleae.ByteList, saleae.DecodedProtocols):
        if set(export.COLUMNS) <= set(found.keys):
            return export(found)
    if {"starttime", "packetid", "analyzername"} & set(found.keys) or not any(found.keys):
        raise found.source.problem("lacks the columns of Saleae's I²C analyser; export that, or the raw channels")
    return Sampled(found.source, saleae.RawChannels(found), bus)
