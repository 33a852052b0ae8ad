"""A capture of levels: which channels are the bus, how to tell a spike, and whether the samples are close enough."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from heapq import merge
from itertools import pairwise
from math import gcd
from typing import NamedTuple

from pmicemu.traces.captures import channels as channel_names
from pmicemu.traces.captures.decoder import Change, Decoder, steady
from pmicemu.traces.captures.source import Source
from pmicemu.traces.captures.steps import Capture, Step
from pmicemu.words import units
from pmicemu.words.errors import UsageError, printable

_ENOUGH_EDGES = 4000  # of one channel, to judge it by
_EDGES_OF_A_BYTE = 18
_FINEST, _COARSE = 10, 1000  # ns between samples
_MOST_TRIED = 32  # channels
_LONGEST_SPIKE = 260  # ns: the shortest phase of SCL that Fast-mode Plus allows (UM10204, table 10)


class Waves(ABC):
    """A format that has the levels of some channels over time."""

    format: str
    names: Sequence[str]
    """Each channel's; empty for one that was switched off."""
    sample = 0
    """The time between two samples, where the file says."""
    assumed_rate = ""
    """The sample rate that was taken, for a file that has none."""

    @abstractmethod
    def changes(self, mask: int) -> Iterator[Change]:
        """The levels of the channels in `mask`: at the start, at each change, and at the end."""


class _Trial(NamedTuple):
    """How the start of a capture decodes with two of its channels as the bus."""

    scl: int
    sda: int
    sample: int
    spike: int
    whole: int
    broken: int
    too_slow: bool

    @property
    def sound(self) -> bool:
        return self.whole > self.broken * (10 if self.too_slow else 1)


class Sampled(Capture):
    def __init__(self, source: Source, waves: Waves, chosen: Mapping[str, str]) -> None:
        """`chosen` may have the channels for "SCL" and "SDA"."""
        self._source = source
        self._waves = waves
        self.format = waves.format
        self._all = [index for index, name in enumerate(waves.names) if name]
        self.start, self._first = next(waves.changes(sum(1 << index for index in self._all)))
        self._bus = bus = self._find_bus(chosen)
        if waves.assumed_rate:
            self.is_timed = False
            self.assumed = [*self.assumed, f"the sample rate is {waves.assumed_rate}, since the file gives none"]
        self.channels = ["" if index in (bus.scl, bus.sda) else name for index, name in enumerate(waves.names)]
        self.levels = [self._first >> index & 1 for index in range(len(waves.names))]
        self.parts = {word.lower() for name in waves.names for word in channel_names.words(name)}

    def steps(self, channels: Collection[int] = ()) -> Iterator[Step]:
        bus = self._bus
        lines = 1 << bus.scl | 1 << bus.sda
        decoder = Decoder(1 << bus.scl, 1 << bus.sda, bus.sample)
        changes = self._waves.changes(lines | sum(1 << channel for channel in set(channels)))
        yield from decoder.steps(steady(changes, lines, bus.spike))
        self.broken = decoder.broken

    def _find_bus(self, chosen: Mapping[str, str]) -> _Trial:
        names = self._waves.names
        clocks, data = (self._named(line, chosen) for line in ("SCL", "SDA"))
        named = len(clocks) == len(data) == 1
        if named and clocks == data:
            raise UsageError(f"SCL and SDA cannot both be {printable(names[clocks[0]])}")
        clocks = clocks or [index for index in self._all if index not in data]
        data = data or [index for index in self._all if index not in clocks] or clocks
        trials = self._try_pairs(clocks, data)
        best = max(trials, key=_merit, default=None)
        if best is not None and best.sound:
            if not named:
                self.assumed = [f"SCL is {names[best.scl]} and SDA is {names[best.sda]}, by their behaviour"]
            return best
        if named and not any(trial.whole or trial.broken or trial.too_slow for trial in trials):
            return _Trial(clocks[0], data[0], 0, 0, 0, 0, False)  # a quiet bus
        if named and any(trial.sound for trial in self._try_pairs(data, clocks)):
            raise self._source.problem("SCL and SDA seem to be swapped; say which is which with --channel")
        # Sampled near the rate of its clock, a bus shows long, slow pulses that decode to nothing.
        if best is not None and (best.too_slow or (named and best.sample >= _COARSE)):
            rate = units.show(float(f"{1e9 / best.sample:.3g}"), "Hz")
            raise self._source.problem(
                f"is sampled too slowly to decode: at {rate}, pulses of {printable(names[best.scl])} are lost;"
                " sample at least five times as fast as the bus clock"
            )
        listed = printable(", ".join([name for name in names if name][:_MOST_TRIED])) or "none"
        what = "SCL and SDA do not decode as I²C" if named else "no two channels behave like SCL and SDA"
        raise self._source.problem(f"{what}; name the bus with --channel SCL=NAME --channel SDA=NAME, from {listed}")

    def _named(self, line: str, chosen: Mapping[str, str]) -> list[int]:
        names = self._waves.names
        if line in chosen:
            return [channel_names.pick(chosen[line], names)]
        pattern = re.compile(rf"(I2C\d*)?{line}\d*")
        return [i for i in self._all if any(map(pattern.fullmatch, channel_names.words(names[i].rpartition(".")[2])))]

    def _try_pairs(self, clocks: list[int], data: list[int]) -> list[_Trial]:
        """Try the busiest channel as SCL; failing that, read on without it, since it may be some other clock."""
        trials: list[_Trial] = []
        left = {*clocks, *data}
        for _ in range(_MOST_TRIED):
            edges = self._edges(left)
            full = [index for index in left if len(edges[index]) >= _ENOUGH_EDGES]
            busy = sorted((index for index in left if edges[index]), key=lambda index: -len(edges[index]))
            for scl in (full or busy)[:_MOST_TRIED]:
                if scl in clocks and len(edges[scl]) >= _EDGES_OF_A_BYTE:
                    others = [sda for sda in busy if sda != scl and sda in data][:_MOST_TRIED]
                    trials += [self._try(scl, sda, edges) for sda in others]
            left -= set(full)
            if not full or not left.intersection(clocks) or any(trial.sound for trial in trials):
                break
        return trials

    def _edges(self, channels: set[int]) -> dict[int, list[int]]:
        """The times of each channel's edges, until one has enough."""
        edges: dict[int, list[int]] = {index: [] for index in channels}
        mask = sum(1 << index for index in channels)
        before = self._first & mask
        for time, levels in self._waves.changes(mask):
            moved, before, full = levels ^ before, levels, False
            while moved:
                index = moved.bit_length() - 1
                moved ^= 1 << index
                edges[index].append(time)
                full |= len(edges[index]) >= _ENOUGH_EDGES
            if full:
                break
        return edges

    def _try(self, scl: int, sda: int, edges: Mapping[int, list[int]]) -> _Trial:
        changes = [(self.start, self._first >> scl & 1 | (self._first >> sda & 1) << 1)]
        for time, bit in merge(((time, 1) for time in edges[scl]), ((time, 2) for time in edges[sda])):
            levels = changes[-1][1] ^ bit
            if time == changes[-1][0] and len(changes) > 1:
                changes.pop()
            changes.append((time, levels))
        gaps = [later - sooner for (sooner, _), (later, _) in pairwise(changes[1:])]
        # Times that were rounded have no common step, so the shortest gap stands in for it.
        sample = self._waves.sample or (gcd(*gaps) if gcd(*gaps) >= _FINEST else min(gaps, default=1))
        phases = [later - sooner for sooner, later in pairwise(edges[scl])]
        phase = min(sorted(half)[len(half) // 2] for half in (phases[::2], phases[1::2]))
        spike = min(phase // 4, max(_LONGEST_SPIKE, sample * 3 // 2))
        decoder = Decoder(1, 2, sample)
        for _ in decoder.steps(steady(changes, 3, spike)):
            pass
        too_slow = sum(span < sample * 1.5 for span in phases) > len(phases) // 4
        return _Trial(scl, sda, sample, spike, decoder.whole, decoder.broken, too_slow)


def _merit(trial: _Trial) -> tuple[bool, int]:
    return trial.sound, trial.whole - trial.broken if trial.sound else trial.whole + trial.broken
