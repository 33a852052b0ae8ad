"""Comparing the levels of the probed lines with those of several shadows."""

from collections.abc import Iterator, Sequence

_CAPTURE = -1


class Line:
    def __init__(self, level: int, levels: list[int], now: int) -> None:
        self.level = level
        self.levels = levels
        self.since: list[int | None] = [None if own == level else now for own in levels]
        """When each shadow began to differ."""
        self.reported = False


class PinComparison:
    """A line differs once every shadow has differed from it for longer than `tolerance`."""

    def __init__(self, levels: Sequence[int], shadows: Sequence[Sequence[int]], now: int) -> None:
        self.lines = [Line(level, [shadow[probe] for shadow in shadows], now) for probe, level in enumerate(levels)]
        self.tolerance = 0
        self.misses = [0] * len(shadows)
        self.due = True
        """Whether a line may come to differ with no further edge."""

    def compare(self, edges: list[tuple[int, int, int, int]], now: int) -> Iterator[tuple[int, int, int]]:
        """Takes (time, shadow or -1 for the capture, probe, level). Gives (since, probe, captured level)."""
        for time, shadow, probe, level in sorted(edges, key=lambda edge: edge[0]):
            time, line = max(0, time), self.lines[probe]
            yield from self._overdue(probe, time)
            if shadow == _CAPTURE:
                line.level = level
            else:
                line.levels[shadow] = level
            for index, (own, since) in enumerate(zip(line.levels, line.since, strict=True)):
                if own == line.level and since is not None:
                    self.misses[index] += time - since > self.tolerance
                    line.since[index], line.reported = None, False
                elif own != line.level and since is None:
                    line.since[index] = time
        for probe in range(len(self.lines)):
            yield from self._overdue(probe, now)
        self.due = any(None not in line.since and not line.reported for line in self.lines)

    def differing(self, shadow: int, now: int) -> int:
        """How often a shadow has differed, up to now."""
        starts = (line.since[shadow] for line in self.lines)
        return self.misses[shadow] + sum(since is not None and now - since > self.tolerance for since in starts)

    def _overdue(self, probe: int, now: int) -> Iterator[tuple[int, int, int]]:
        line = self.lines[probe]
        if not line.reported and None not in line.since:
            since = max(start or 0 for start in line.since)
            if now - since > self.tolerance:
                line.reported = True
                yield since, probe, line.level
