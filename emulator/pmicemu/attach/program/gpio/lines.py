"""The lines themselves, which both versions of the interface and every process share."""

import errno
import time
from collections.abc import Callable, Sequence
from enum import IntFlag
from typing import TYPE_CHECKING, NamedTuple

from pmicemu.attach.activity import Activity
from pmicemu.attach.program.seccomp import require
from pmicemu.core.clock import Clock, Timer
from pmicemu.core.events import PinEdge

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard
    from pmicemu.board.lines import Line as BoardLine

REQUESTED, RELEASED, RECONFIGURED = 1, 2, 3


class Flags(IntFlag):
    """As version 2 of linux/gpio.h has them."""

    USED = 1 << 0
    ACTIVE_LOW = 1 << 1
    INPUT = 1 << 2
    OUTPUT = 1 << 3
    RISING = 1 << 4
    FALLING = 1 << 5
    OPEN_DRAIN = 1 << 6
    OPEN_SOURCE = 1 << 7
    PULL_UP = 1 << 8
    PULL_DOWN = 1 << 9
    NO_BIAS = 1 << 10
    REALTIME = 1 << 11

    DIRECTION = INPUT | OUTPUT
    EDGES = RISING | FALLING
    DRIVE = OPEN_DRAIN | OPEN_SOURCE
    BIAS = PULL_UP | PULL_DOWN | NO_BIAS


_BIASES: dict[int, int | None] = {Flags.PULL_UP: 1, Flags.PULL_DOWN: 0, Flags.NO_BIAS: None}


class Host(NamedTuple):
    clock: Clock
    """The board's; or for a served board, one of our own."""
    read_clock: Callable[[int], int]
    """Nanoseconds on one of the program's clocks."""
    activity: Activity


class Config(NamedTuple):
    flags: int
    value: int = 0
    debounce: int | None = None
    """Microseconds."""

    def check(self) -> None:
        flags = self.flags
        require(flags < Flags.REALTIME << 1 and not flags & Flags.USED)
        require(all((flags & group).bit_count() <= 1 for group in (Flags.DIRECTION, Flags.DRIVE, Flags.BIAS)))
        require(flags & Flags.INPUT or not (flags & Flags.EDGES or self.debounce is not None))
        require(flags & Flags.OUTPUT or not flags & Flags.DRIVE)
        require(flags & Flags.DIRECTION or not flags & Flags.BIAS)


class Line:
    """A line keeps its direction, level and bias when it is released, as it would behind most controllers."""

    def __init__(self, wire: "BoardLine", host: Host) -> None:
        self.offset = wire.number
        self.name = wire.name
        self._label = wire.name or f"GPIO {wire.number}"
        self.consumer = b""
        self.flags: int = Flags.INPUT
        self.debounce = 0
        self.on_edge: Callable[[Line, bool, int], None] | None = None
        """The holder's, while there is one. It is told whether the edge rose, and when."""
        self._wire = wire
        self._host = host
        self._settling = Timer(host.clock, self._settle)
        self._unsettled = 0
        self._settled = 0
        self._configured_at = 0

    @property
    def value(self) -> int:
        self._host.activity.note(f"reading {self._label}")
        with self._host.clock.hold:
            return self._logical(self._settled if self.debounce else self._wire.read())

    def set(self, value: int) -> None:
        self._host.activity.note(f"setting {self._label}")
        level = self._logical(value)
        lets_go = self.flags & (Flags.OPEN_DRAIN if level else Flags.OPEN_SOURCE) and not self._wire.bare
        self._wire.drive(None if lets_go else level)

    def apply(self, config: Config) -> None:
        """Set the pad up. An edge that this causes is not the new holder's."""
        require(self._wire.drivable or not config.flags & Flags.OUTPUT, errno.EIO)
        was_output = self.flags & Flags.OUTPUT
        kept = 0 if config.flags & Flags.DIRECTION else self.flags & Flags.DIRECTION
        self.flags = config.flags & ~int(Flags.EDGES) | kept
        if config.flags & Flags.BIAS:
            self._wire.bias(_BIASES[config.flags & Flags.BIAS])
        if config.flags & Flags.OUTPUT:
            self.set(config.value)
        elif config.flags & Flags.INPUT and was_output:
            self._wire.drive(None)

    def arm(self, config: Config, now: int) -> None:
        self._configured_at = now
        self.flags |= config.flags
        if config.flags & Flags.EDGES:
            self._host.activity.watched_pins.add(self._label)
        self._settled = self._wire.level
        self.debounce = config.debounce or 0

    def release(self) -> None:
        self.on_edge, self.consumer, self.debounce = None, b"", 0
        self.flags &= Flags.DIRECTION
        self._host.activity.watched_pins.discard(self._label)
        with self._host.clock.hold:
            self._settling.cancel()

    def moved(self, edge: PinEdge) -> None:
        if edge.time < self._configured_at:  # a served board's news can arrive after the request
            return
        if self.debounce:
            with self._host.clock.hold:
                self._unsettled = edge.level
                self._settling.start(self.debounce * 1000)
        else:
            self._report(edge.level)

    def _settle(self) -> None:
        if self._unsettled != self._settled:
            self._settled = self._unsettled
            self._report(self._settled)

    def _report(self, level: int) -> None:
        rising, on_edge = bool(self._logical(level)), self.on_edge
        if on_edge and self.flags & (Flags.RISING if rising else Flags.FALLING):
            which = time.CLOCK_REALTIME if self.flags & Flags.REALTIME else time.CLOCK_MONOTONIC
            on_edge(self, rising, self._host.read_clock(which))

    def _logical(self, level: int) -> int:
        return int(bool(level) != bool(self.flags & Flags.ACTIVE_LOW))


class Lines:
    def __init__(self, board: "AnyBoard", host: Host) -> None:
        self._board = board
        self.host = host
        self.all = [Line(wire, host) for wire in board.lines]
        self.watchers: list[Callable[[Line, int], None]] = []

    def at(self, offset: int) -> Line:
        require(offset < len(self.all))
        return self.all[offset]

    def configure(self, lines: Sequence[Line], configs: Sequence[Config], change: int) -> None:
        pairs = zip(lines, configs, strict=True)
        chosen = [(line, config) for line, config in pairs if change == REQUESTED or config.flags & Flags.DIRECTION]
        for line, config in chosen:
            line.apply(config)
        now = round(self._board.now * 1e9)
        for line, config in chosen:
            line.arm(config, now)
            self.announce(line, change)

    def announce(self, line: Line, change: int) -> None:
        for watcher in self.watchers:
            watcher(line, change)

    def moved(self, wire: "BoardLine", edge: PinEdge) -> None:
        self.all[wire.number].moved(edge)
