"""The event stream. Logs, traces and tests all listen here. Times are nanoseconds on the board's clock."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple


class Segment(NamedTuple):
    """One message as it crossed the bus."""

    address: int
    read: bool
    data: bytes
    acked: bool
    """False if the target refused the last byte of `data`, or the address when there is none."""
    registers: tuple[int | None, ...]
    """The register behind each byte of `data`; None for a pointer byte."""


class Transfer(NamedTuple):
    time: int
    """The STOP, so that the stream stays in time order."""
    start: int
    segments: tuple[Segment, ...]


class PinEdge(NamedTuple):
    time: int
    chip: str
    pin: str
    level: int


class OutputChange(NamedTuple):
    time: int
    chip: str
    output: str
    value: float
    since: int
    """When it left its previous value: earlier than `time` after a ramp."""


class ModeChange(NamedTuple):
    time: int
    chip: str
    mode: str


class Finding(NamedTuple):
    """Something that a host did against the datasheet. The stream carries only the first of its kind."""

    time: int
    chip: str
    rule: str
    severity: str
    message: str
    source: str
    transfer: str | None
    repeats: int = 0


Event = Transfer | PinEdge | OutputChange | ModeChange | Finding
KINDS: tuple[type[Event], ...] = (Transfer, PinEdge, OutputChange, ModeChange, Finding)
Listener = Callable[[Any], None]


class EventStream:
    def __init__(self) -> None:
        self.listeners: dict[type[Event], list[Listener]] = {kind: [] for kind in KINDS}

    def subscribe(self, listener: Listener, *kinds: type[Event]) -> Callable[[], None]:
        """Call `listener` with each event of these kinds, or of every kind. Returns the way to stop."""
        joined = [self.listeners[kind] for kind in kinds or KINDS]
        for listeners in joined:
            listeners.append(listener)
        return partial(_unsubscribe, listener, joined)

    def emit(self, event: Event) -> None:
        for listener in tuple(self.listeners[type(event)]):
            listener(event)


def _unsubscribe(listener: Listener, joined: list[list[Listener]]) -> None:
    while joined:
        joined.pop().remove(listener)
