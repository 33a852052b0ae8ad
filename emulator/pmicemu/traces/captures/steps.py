"""What every format comes down to: bytes, STOPs and levels, in time order. Times are the capture's, in nanoseconds."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from pmicemu.core.events import Segment
from pmicemu.traces.trace import ChipState


class Start(NamedTuple):
    """A START or repeated START with its address, at the time of the ACK."""

    time: int
    slack: int
    """How much earlier or later it may have been."""
    address: int
    read: bool
    acked: bool
    began: int
    bit_time: int
    """The longest that a period of SCL may have been; 0 if the capture does not say."""


class Sent(NamedTuple):
    """A byte from the host, at the time of the ACK."""

    time: int
    slack: int
    byte: int
    acked: bool


class Received(NamedTuple):
    """A byte from a chip, at the time when the chip had to have it ready."""

    time: int
    slack: int
    byte: int


class Stop(NamedTuple):
    time: int


class Level(NamedTuple):
    time: int
    channel: int
    level: int


class Pause(NamedTuple):
    """Nothing happens."""

    time: int


class Gap(NamedTuple):
    """The capture lacks something here, so what the chips hold is no longer known."""

    time: int


class End(NamedTuple):
    time: int


Step = Start | Sent | Received | Stop | Level | Pause | Gap | End

MOST_FAILURES = 1000


class Failure(NamedTuple):
    """A transfer that failed in some other way than with a missing ACK."""

    time: int
    address: int
    timed_out: bool


class Capture(ABC):
    """An open capture. Only its start has been read, and `steps` reads it anew each time."""

    format: str
    start = 0
    channels: Sequence[str] = ()
    """What was probed besides the bus. A `Level` has an index into this."""
    levels: Sequence[int] = ()
    """Each channel's, at the start."""
    chips: Sequence[ChipState] = ()
    """The board, in a trace of our own."""
    parts: Collection[str] = ()
    """Names in the capture that may be those of parts."""
    assumed: Sequence[str] = ()
    broken = 0
    """How many transfers the last reading found cut short or garbled."""
    failures: Sequence[Failure] = ()
    """The first that the last reading found."""
    missing: Sequence[str] = ()
    """What the last reading found that the capture lacks, in words."""
    is_timed = True
    """False if its times are too rough to judge a chip's timing by."""

    def note_failure(self, failure: Failure) -> None:
        if len(self.failures) < MOST_FAILURES:
            self.failures = [*self.failures, failure]

    def note_missing(self, words: str) -> None:
        if words not in self.missing:
            self.missing = [*self.missing, words]

    @abstractmethod
    def steps(self, channels: Collection[int] = ()) -> Iterator[Step]:
        """The bus, and the changes on these channels. The last step is an `End`."""


def spread(segments: Sequence[Segment], began: int, ended: int, *, exact: bool) -> Iterator[Step]:
    """A transfer of which only the ends have times. If `exact`, it filled that time; otherwise it lay within it."""
    bits = sum(10 + 9 * len(segment.data) for segment in segments) + 1
    span, done = max(0, ended - began), 0
    bit_time = span // bits if exact else 0

    def when() -> tuple[int, int]:
        return (began + span * done // bits, bit_time) if exact else (began + span // 2, span // 2)

    for segment in segments:
        done += 10
        acked = segment.acked or bool(segment.data)
        # A write's address and pointer stay early, so that they leave the whole time to what follows them.
        early = not exact and acked and not segment.read and segment is segments[0]
        yield Start(*((began, 0) if early else when()), segment.address, segment.read, acked, began, bit_time)
        for count, byte in enumerate(segment.data, 1):
            if segment.read:
                yield Received(*when(), byte)
            done += 9
            if not segment.read:
                taken = segment.acked or count < len(segment.data)
                yield Sent(*((began, 0) if early and count == 1 else when()), byte, taken)
    yield Stop(began + span)
