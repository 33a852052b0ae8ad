"""The annotations of sigrok's I²C decoder, as sigrok-cli prints them and as PulseView exports them.

The words are those of decoders/i2c/pd.py in libsigrokdecode. A line may begin with its first and last sample's numbers.
"""

import re
from collections.abc import Collection, Iterator
from itertools import islice
from statistics import median_low
from typing import NamedTuple

from pmicemu.traces.captures.source import Source
from pmicemu.traces.captures.steps import Capture, End, Received, Sent, Start, Step, Stop

LINE = re.compile(
    r"(?:(?P<first>\d{1,15})-(?P<last>\d{1,15})\s+)?(?P<bus>i(?:2|²|Â²|\W{1,2})c[-\d]*):(?: address/data:)? +"
    r"(?:(?P<word>start repeat|start|stop|ack|nack)"
    r"|(?P<kind>address|data) (?P<way>read|write): (?P<byte>[0-9a-f]{2}))\s*$",
    re.IGNORECASE,
)
_HEAD = 2000  # lines, to judge a file by
_ASSUMED_BIT_TIME = 10_000  # nanoseconds, at 100 kHz
_UNTIMED_GAP = 100_000_000  # nanoseconds between transfers, in which the chips come to rest


class _Annotation(NamedTuple):
    bus: str
    samples: tuple[int, int] | None
    word: str
    """Start, start repeat, stop, ack, nack, address or data."""
    read: bool
    byte: int


class Annotations(Capture):
    format = "sigrok's I²C annotations"
    is_timed = False

    def __init__(self, source: Source) -> None:
        self._source = source
        head = list(islice(self._annotations(), _HEAD))
        addresses = [annotation for annotation in head if annotation.word == "address"]
        if not addresses:
            raise source.problem("has no annotation of an I²C address; export the decoder's Address/Data row")
        self._bus = addresses[0].bus
        # The decoder can be set to show an address with its R/W bit.
        has_the_bit = all(address.byte & 1 == address.read for address in addresses)
        self._shift = int(has_the_bit and any(address.byte > 0x7F or address.read for address in addresses))
        lengths = [a.samples[1] - a.samples[0] for a in head if a.samples and a.word == "data"]
        self._sample_time = 8 * _ASSUMED_BIT_TIME / max(1, median_low(lengths)) if lengths else 0
        if self._sample_time:
            self.assumed = ["the bus ran at 100 kHz, since annotations have no sample rate"]
        else:
            self.assumed = ["the transfers were 0.1 s apart, since these annotations have no sample numbers"]

    def steps(self, channels: Collection[int] = ()) -> Iterator[Step]:
        now = began = 0
        unanswered: _Annotation | None = None
        addressed = False
        for annotation in self._annotations():
            if annotation.bus != self._bus:
                continue
            now = max(now, self._time_of(annotation, now))
            if annotation.word in ("address", "data"):
                unanswered = annotation
            elif annotation.word in ("ack", "nack") and unanswered:
                addressed |= unanswered.word == "address"
                if addressed:
                    yield self._step(unanswered, annotation.word == "ack", now, began)
                unanswered = None
            elif annotation.word in ("start", "stop") and addressed:
                yield Stop(now)
                addressed = False
            if annotation.word.startswith("start"):
                began = now
        if addressed:
            yield Stop(now)
        yield End(now)

    def _time_of(self, annotation: _Annotation, before: int) -> int:
        if annotation.samples and self._sample_time:
            return round(annotation.samples[0] * self._sample_time)
        return before + (_UNTIMED_GAP if annotation.word == "start" else 4 * _ASSUMED_BIT_TIME)

    def _step(self, byte: _Annotation, acked: bool, time: int, began: int) -> Step:
        if byte.word == "address":
            return Start(time, _ASSUMED_BIT_TIME, byte.byte >> self._shift & 0x7F, byte.read, acked, began, 0)
        return Received(time, _ASSUMED_BIT_TIME, byte.byte) if byte.read else Sent(time, 0, byte.byte, acked)

    def _annotations(self) -> Iterator[_Annotation]:
        for _, text, _ in self._source.lines():
            if line := LINE.match(text.strip()):
                yield _Annotation(
                    bus=line["bus"].lower(),
                    samples=(int(line["first"]), int(line["last"])) if line["first"] else None,
                    word=(line["word"] or line["kind"]).lower(),
                    read=(line["way"] or "").lower() == "read",
                    byte=int(line["byte"] or "0", 16),
                )
