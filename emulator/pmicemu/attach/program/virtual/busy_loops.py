"""Makes a busy loop take time, so that it ends.

A query is a call that reads a clock, a pin or a descriptor, and does not wait. Queries are free at first. After many
in a row, each moves the clock. A loop that makes no call at all is found by `Task.is_spinning` instead.
"""

from collections import defaultdict
from dataclasses import dataclass

from pmicemu.core.clock import Clock

# A runtime reads the clock for its own purposes, and not equally often in each run. Those queries must be free.
_FREE_QUERIES = 10_000  # Node makes about 1,100 as it starts
_FREE_AFTER_A_LOOP = 100
_DEFERRED_WEIGHT = 10  # a query that we defer is ten times slower to answer, so it counts as ten
_LEAST_COST, _MOST_COST = 1_000, 1_000_000  # nanoseconds
_SHARE = 100  # a query costs 1% of the time in the loop so far, so a long loop runs quickly and ends barely late


@dataclass
class _Streak:
    """One thread's queries since anything else moved the clock."""

    free: int = 0
    start: int = -1
    end: int = -1
    has_looped: bool = False


class BusyLoops:
    """Counts each thread's queries."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._streaks: defaultdict[int, _Streak] = defaultdict(_Streak)

    def count_query(self, tid: int, deferred: bool = False, least_cost: int = 0) -> int:
        """Count one query by this thread, and return the time at which it ends."""
        now = self._clock.now
        streak = self._streaks[tid]
        if streak.end != now:
            streak.start = now
            streak.free = _FREE_AFTER_A_LOOP if streak.has_looped else _FREE_QUERIES
        if streak.free > 0:
            streak.free -= _DEFERRED_WEIGHT if deferred else 1
            cost = 0
        else:
            streak.has_looped = True
            share = (now - streak.start) // _SHARE
            cost = max(_LEAST_COST, min(share, _MOST_COST))
        streak.end = now + max(cost, least_cost)
        return streak.end
