"""Linux's i2c and smbus trace events (include/trace/events/i2c.h and smbus.h), from tracefs, trace-cmd or perf."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from pmicemu.core.bus.messages import MAX_MESSAGES
from pmicemu.core.events import Segment
from pmicemu.traces.captures.source import Source
from pmicemu.traces.captures.steps import Capture, End, Failure, Gap, Step, spread
from pmicemu.words import names

EVENT = re.compile(r"\b(i2c|smbus)_(write|read|reply|result): +(i2c-\d{1,9}) (.*)")
_TIME = re.compile(r"(\d{1,9})\.(\d{1,9})\]?:? +(?:\w+:)?$")
_DATA = r"l=(?P<length>\d{1,5})(?: \[(?P<data>(?:[0-9a-f]{2}[- ]?)*)\])?"
_FIELDS = {
    "i2c": re.compile(
        rf"#(?P<number>\d{{1,5}}) a=(?P<address>[0-9a-f]{{3}}) f=\w+ {_DATA}|n=\d+ ret=(?P<result>-?\d{{1,5}})"
    ),
    "smbus": re.compile(
        r"a=(?P<address>[0-9a-f]{3}) f=\w+ c=(?P<command>[0-9a-f]{1,2}) (?P<protocol>\w+)"
        rf"(?: {_DATA}| (?P<direction>rd|wr) res=(?P<result>-?\d{{1,5}}))?"
    ),
}
# Adapters report a missing ACK as EIO, ENXIO, ENODEV or EREMOTEIO, and none says which byte it was for.
_NO_ACK = (-5, -6, -19, -121)
_TIMED_OUT = -110
# As tracefs, trace-cmd and perf say it.
_LOST = re.compile(r"\[LOST (?:\d+ )?EVENTS\]|EVENTS DROPPED\]|PERF_RECORD_LOST", re.IGNORECASE)
_NO_WRITES = "the trace lacks some write events, so the registers that were read are not known"
_HEAD = 2000  # transfers, to choose a bus by
_MOST_BUSES = 1000


class _Event(NamedTuple):
    time: int
    family: str
    kind: str
    bus: str
    fields: re.Match[str]

    @property
    def data(self) -> bytes:
        return bytes.fromhex((self.fields["data"] or "").replace("-", ""))


class _Transfer(NamedTuple):
    bus: str
    began: int
    ended: int
    address: int
    segments: list[Segment]
    """None at all for one that failed in some other way than a missing ACK."""
    error: int = 0
    lacks: str | None = None
    """What the trace does not show of it, in words."""


class _Lost(NamedTuple):
    """The kernel's buffer was full."""


class KernelEvents(Capture):
    format = "Linux trace events"

    def __init__(self, source: Source, chosen: Mapping[str, str], addresses: Collection[int]) -> None:
        """The bus is the one in `chosen`, or else the one with the most traffic to `addresses`."""
        self._source = source
        head = list(islice(self._transfers(), _HEAD))
        if not head:
            raise source.problem("has no whole transfer; enable all of events/i2c and events/smbus")
        traffic = Counter({transfer.bus: 0 for transfer in head})
        traffic.update(t.bus for t in head if any(s.address in addresses and s.acked for s in t.segments))
        self._bus = traffic.most_common(1)[0][0]
        if given := chosen.get("SDA") or chosen.get("SCL"):
            buses = {transfer.bus for transfer in self._transfers()}
            self._bus = names.pick(f"i2c-{given}" if given.isdigit() else given, sorted(buses), "bus")
        elif len(traffic) > 1:
            self.assumed = [f"the bus is {self._bus}, of {', '.join(sorted(traffic))}; --channel SDA=BUS picks another"]
        self.start = min(transfer.began for transfer in head)

    def steps(self, channels: Collection[int] = ()) -> Iterator[Step]:
        now = self.start
        self.broken, self.failures, self.missing = 0, [], []
        for transfer in self._transfers_and_losses():
            if isinstance(transfer, _Lost):
                self.note_missing("the kernel lost events; give it a larger buffer_size_kb")
                yield Gap(now)
            elif transfer.bus == self._bus:
                # Each CPU may have a clock of its own, so times can go back a little.
                began = max(now, transfer.began)
                now = max(began, transfer.ended)
                yield from self._steps_of(transfer, began, now)
        yield End(now)

    def _steps_of(self, transfer: _Transfer, began: int, ended: int) -> Iterator[Step]:
        if transfer.lacks:
            self.note_missing(transfer.lacks)
        if transfer.lacks == _NO_WRITES or transfer.error:
            yield Gap(began)
        if transfer.error:
            self.note_failure(Failure(began, transfer.address, transfer.error == _TIMED_OUT))
        self.broken += not (transfer.segments or transfer.error)
        if transfer.segments:
            yield from spread(transfer.segments, began, ended, exact=False)

    def _transfers(self) -> Iterator[_Transfer]:
        return (transfer for transfer in self._transfers_and_losses() if isinstance(transfer, _Transfer))

    def _transfers_and_losses(self) -> Iterator[_Transfer | _Lost]:
        pending: dict[tuple[str, str], list[_Event]] = {}
        has_results = False
        for event in self._events():
            if isinstance(event, _Lost):
                pending.clear()
                yield event
                continue
            key = (event.bus, event.family)
            events = pending.get(key, [])
            if event.kind == "result":
                has_results = True
                if pending.pop(key, None):
                    yield _transfer(events, event)
            elif _begins_a_transfer(event, events):
                if event.family == "i2c":
                    # An adapter with no SMBus engine has both kinds of event for one transfer. The inner ones say more.
                    pending.pop((event.bus, "smbus"), None)
                if events and not has_results:
                    yield _transfer(events, None)
                pending[key] = [event]
                if len(pending) > _MOST_BUSES:
                    raise self._source.problem(f"has more than {_MOST_BUSES} buses")
            elif events and len(events) < 2 * MAX_MESSAGES:
                events.append(event)

    def _events(self) -> Iterator[_Event | _Lost]:
        for number, line, ended in self._source.lines():
            if not (event := EVENT.search(line)):
                if _LOST.search(line[:200]):
                    yield _Lost()
                continue
            family, kind, bus, rest = event.groups()
            time, fields = _TIME.search(line[: event.start()][-80:]), _FIELDS[family].fullmatch(rest.strip())
            if time and fields and (kind == "result") == (fields["result"] is not None):
                yield _Event(int(time[1]) * 10**9 + int(time[2].ljust(9, "0")), family, kind, bus, fields)
            elif ended and not time:
                problem = "this event has no time in seconds; set options/context-info, and a trace_clock such as mono"
                raise self._source.problem(problem, number)
            elif ended:
                raise self._source.problem(f"this {family}_{kind} event is damaged", number)


def _begins_a_transfer(event: _Event, earlier: list[_Event]) -> bool:
    if event.family == "smbus":
        return event.kind != "reply"
    if not earlier:
        return True
    if event.kind == "reply":
        return False
    return earlier[-1].kind == "reply" or int(event.fields["number"]) <= int(earlier[-1].fields["number"])


def _transfer(events: list[_Event], result: _Event | None) -> _Transfer:
    """With no result, it is taken to have succeeded."""
    first = events[0]
    address = int(first.fields["address"], 16)
    code = int(result.fields["result"]) if result else MAX_MESSAGES
    transfer = _Transfer(first.bus, first.time, (result or events[-1]).time, address, [])
    if code < 0 and code not in _NO_ACK:
        return transfer._replace(error=code)
    segments = _messages(events, code) if first.family == "i2c" else _operation(events, code)
    if any(segment.address > 0x7F for segment in segments):
        return transfer
    lacks = None
    if first.family == "i2c" and result and 0 < len(segments) < code:
        lacks = _NO_WRITES
    elif code >= 0 and _lacks_a_reply(events):
        lacks = "the trace has reads with no reply event, so what they read is not compared"
    elif result is None:
        lacks = "the trace has no result events, so each transfer is taken to have succeeded"
    return transfer._replace(segments=segments, lacks=lacks)


def _lacks_a_reply(events: list[_Event]) -> bool:
    kinds = {event.kind for event in events}
    is_quick = events[0].family == "smbus" and events[0].fields["protocol"] == "QUICK"
    return "read" in kinds and "reply" not in kinds and not is_quick


def _segment(address: int, read: bool, data: bytes = b"", acked: bool = True) -> Segment:
    return Segment(address, read, data, acked, (None,) * len(data))


def _messages(events: list[_Event], done: int) -> list[Segment]:
    """The first `done` succeeded. The kernel prints no more than 64 bytes of a message."""
    by_number = {int(event.fields["number"]): event for event in events}  # a reply takes the place of its read
    segments: list[Segment] = []
    for number, event in sorted(by_number.items()):
        address, read = int(event.fields["address"], 16), event.kind != "write"
        if number >= done:
            return [*segments, _segment(address, read, acked=False)]
        segments.append(_segment(address, read, event.data))
    return segments


def _operation(events: list[_Event], code: int) -> list[Segment]:
    """What an SMBus operation puts on the wire, as i2c_smbus_xfer_emulated has it."""
    request = events[0]
    address, protocol = int(request.fields["address"], 16), request.fields["protocol"]
    command, reads = bytes([int(request.fields["command"], 16)]), request.kind == "read"
    if code < 0:
        return [_segment(address, reads and protocol in ("QUICK", "BYTE"), acked=False)]
    skipped = int(protocol == "I2C_BLOCK_DATA")  # the length, which this one protocol does not send
    reply = [_segment(address, True, event.data[skipped:]) for event in events[1:2]]
    if protocol == "QUICK":
        return [_segment(address, reads)]
    if protocol == "BYTE" and reads:
        return reply
    return [_segment(address, False, command + request.data[skipped:]), *reply]
