"""The record of what a panel got, and the power cycles in it."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from pmicemu.core.chip.panel import PanelState

MOST_CHANGES = 20_000
"""The log forgets older ones, so that a board can be served for ever. A power cycle has about a dozen."""


class PanelChange(NamedTuple):
    time: int
    state: PanelState


class PowerCycle(NamedTuple):
    """What a panel got from the first rail on to the last rail off. Times are in seconds on the board's clock."""

    chip: str
    start: float
    end: float | None
    """None while a rail is still on."""
    up_order: tuple[str, ...]
    down_order: tuple[str, ...]
    volts: Mapping[str, float]
    """Each rail as full power ended. It is empty if the cycle never reached full power."""
    time_at_full_power: float
    vcom: tuple[float, ...]
    """Each voltage to which VCOM was driven at full power, in turn."""
    vcom_floated: bool
    logic_supply: bool
    """It was on for all of the time at full power."""
    lost_at: float | None
    """When a fault, and not the host, ended full power."""


class Span(NamedTuple):
    """A time in which the panel's state did not change, in nanoseconds."""

    start: int
    end: int
    state: PanelState


class PanelLog:
    def __init__(self) -> None:
        self.changes = deque([PanelChange(0, PanelState())], maxlen=MOST_CHANGES)

    @property
    def state(self) -> PanelState:
        return self.changes[-1].state

    def note(self, time: int, state: PanelState) -> None:
        if state != self.state:
            self.changes.append(PanelChange(time, state))

    def restart(self) -> None:
        """Call this instant zero, and forget what came before."""
        state = self.state
        self.changes.clear()
        self.changes.append(PanelChange(0, state))

    def cycles(self, now: int) -> list[list[Span]]:
        """The spans of each power cycle. A cycle that has ended also has the first span with no rail on."""
        cycles: list[list[Span]] = []
        was_on = False
        for span in self._spans(now):
            is_on = bool(span.state.rails)
            if is_on and not was_on:
                cycles.append([])
            if is_on or was_on:
                cycles[-1].append(span)
            was_on = is_on
        return cycles

    def _spans(self, now: int) -> Iterator[Span]:
        for change, following in pairwise([*self.changes, PanelChange(now, self.state)]):
            yield Span(change.time, following.time, change.state)


def summarise(chip: str, spans: Sequence[Span]) -> PowerCycle:
    """Sum up the spans of one power cycle."""
    full = [span for span in spans if span.state.full_power]
    ended = not spans[-1].state.rails
    loss = loss_of_power(spans)
    states = [PanelState(), *(span.state for span in spans)]
    came_on = (rail for before, after in pairwise(states) for rail in after.rails if rail not in before.rails)
    went_off = (rail for before, after in pairwise(states) for rail in before.rails if rail not in after.rails)
    return PowerCycle(
        chip=chip,
        start=spans[0].start / 1e9,
        end=spans[-1].start / 1e9 if ended else None,
        up_order=_each_once(came_on),
        down_order=_each_once(went_off),
        volts=dict(full[-1].state.rails) if full else {},
        time_at_full_power=sum(span.end - span.start for span in full) / 1e9,
        vcom=tuple(dict.fromkeys(span.state.vcom for span in full if span.state.vcom is not None)),
        vcom_floated=any(span.state.vcom_floats for span in full),
        logic_supply=bool(full) and all(span.state.logic_on for span in full),
        lost_at=None if loss is None else loss / 1e9,
    )


def loss_of_power(spans: Sequence[Span]) -> int | None:
    """When a fault first ended full power."""
    for before, after in pairwise(spans):
        if before.state.full_power and not after.state.full_power and after.state.failing:
            return after.start
    return None


def _each_once(rails: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(rails))
