"""From the levels of SCL and SDA to bytes (NXP's UM10204, 3.1.3 to 3.1.6)."""

from collections.abc import Iterable, Iterator

from pmicemu.traces.captures.steps import End, Level, Received, Sent, Start, Step, Stop

Change = tuple[int, int]
"""A time, and the levels from then on, with bit n for channel n."""

_MOST_HELD = 1000


def steady(changes: Iterable[Change], lines: int, spike: int) -> Iterator[Change]:
    """Leave out each state of `lines` that lasts less than `spike`.

    That drops spikes. It also makes one instant of two edges that a slow slope has put in the wrong order.
    """
    changes = iter(changes)
    since, state = next(changes)
    shown = state & lines
    waiting: list[Change] = []  # changes on the other channels since then
    for time, levels in changes:
        if (levels ^ state) & lines and not waiting and time - since >= spike:
            yield since, state
            since, state, shown = time, levels, state & lines
        elif (levels ^ state) & lines or len(waiting) > _MOST_HELD:
            if time - since >= spike:
                shown = state & lines
            yield from ((when, later & ~lines | shown) for when, later in ((since, state), *waiting))
            since, state, waiting = time, levels, []
        else:
            waiting.append((time, levels))
    yield since, state
    yield from waiting


class Decoder:
    """`scl` and `sda` are masks, and `sample` is the time between two samples."""

    def __init__(self, scl: int, sda: int, sample: int) -> None:
        self._scl = scl
        self._sda = sda
        self._sample = sample
        self.whole = 0
        """Messages that ended on a byte's edge."""
        self.broken = 0

    def steps(self, changes: Iterable[Change]) -> Iterator[Step]:
        """The first change is the state at the start, and the last gives the end."""
        scl, sda = self._scl, self._sda
        lines = scl | sda
        changes = iter(changes)
        time, before = next(changes)
        held: list[Level] = []  # until the byte under way has its place among them
        bits = -1  # of this byte; -1 outside a transfer
        idle = addressed = reading = False
        spare_clocks = 1  # before a START or STOP
        shift = count = began = first_clock = last_ack = 0
        for time, levels in changes:
            moved, before = levels ^ before, levels
            if moved & ~lines:
                held += _levels(time, moved & ~lines, levels)
                if bits < 0 or len(held) > _MOST_HELD:
                    yield from held
                    held.clear()
            if moved & scl and levels & scl:
                # Data that moves in the same sample as the clock has moved before it.
                idle = False
                if bits < 0:
                    continue
                shift = shift << 1 | (levels & sda != 0)
                bits += 1
                if bits == 1:
                    first_clock = time
                elif bits == 9:
                    byte, acked, span = shift >> 1, not shift & 1, time - first_clock
                    step: Step
                    if not count:
                        addressed, reading = True, bool(byte & 1)
                        step = Start(time, span // 4, byte >> 1, reading, acked, began, (span + self._sample) // 8)
                    elif reading:
                        step = Received((last_ack + first_clock) // 2, (first_clock - last_ack) // 2 + span // 8, byte)
                    else:
                        step = Sent(time, span // 4, byte, acked)
                    if held:
                        yield from sorted([*held, step], key=lambda step: step.time)
                        held.clear()
                    else:
                        yield step
                    bits, shift, count, last_ack = 0, 0, count + 1, time
                    spare_clocks = 1 if acked else 2  # some hosts give one more after a NACK
            elif moved & sda and (levels & scl or (idle and moved & scl)):
                if bits >= 0:
                    # A START or STOP needs one clock of its own. One that follows a START at once is a bus reset.
                    self.broken += bits > spare_clocks
                    self.whole += bits <= spare_clocks and count > 0
                yield from held
                held.clear()
                idle = bool(levels & sda)
                if idle and addressed:
                    addressed = False
                    yield Stop(time)
                bits, shift, count, began = -1 if idle else 0, 0, 0, time
        yield from held
        if addressed:
            yield Stop(time)
        yield End(time)


def _levels(time: int, moved: int, levels: int) -> Iterator[Level]:
    while moved:
        channel = moved.bit_length() - 1
        moved ^= 1 << channel
        yield Level(time, channel, levels >> channel & 1)
