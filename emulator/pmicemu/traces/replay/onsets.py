"""Lists the times at which a cause may have begun, so that only a few have to be tried."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise

from pmicemu.core.chip.faults import BUS_FAULTS
from pmicemu.core.clock import QUIET
from pmicemu.traces.captures.steps import Stop
from pmicemu.traces.replay.causes import Cause
from pmicemu.traces.replay.hypothesis import Mismatch
from pmicemu.traces.replay.shadow import ShadowBoard
from pmicemu.traces.replay.window import Playback, Window

_GAP = 3_000_000  # ns: long enough for a chip to go to sleep and wake
_MOST_TIMERS = 200


class Onsets:
    def __init__(self, playback: Playback, mismatch: Mismatch) -> None:
        window = playback.window
        self._hypothesis, self._mismatch = playback.hypothesis, mismatch
        self._start = window.start
        self._single: Window = window.narrowed(
            playback.comparison.shadows[0].corner, (0,), playback.comparison.tolerance
        )
        self._before = bisect_left(window.steps, mismatch.time, key=lambda step: step.time)
        times = [max(0, window.start), *(step.time for step in window.steps[: self._before]), mismatch.time]
        gaps = [time for time, following in pairwise(times) if following - time > _GAP]
        idle_steps = [0, *(index + 1 for index in playback.idle if index < self._before), self._before + 1]
        sequences = [times[a] for a, b in pairwise(idle_steps) if b > a + 1 and times[b] - times[a + 1] > _GAP]
        self._likely_times = {time + 1 for time in (*gaps[-2:], *sequences[-1:])}
        self._stops = [step.time + 1 for step in window.steps[: self._before] if type(step) is Stop][-2:]

    def of(self, cause: Cause) -> list[int]:
        """List the likely onsets of a cause, the earliest first."""
        if not cause.changes:
            return [self._start]
        on_the_bus = cause.main.name in (fault.name for fault in BUS_FAULTS)
        onsets = {self._mismatch.time - delay for delay in ([0] if on_the_bus else self._delays(cause))}
        if not onsets and (cause.main.kind in ("pin", "request") or self._mismatch.signal.kind == "ack"):
            return []  # most causes may have had to come sooner to have their effect, but these work at any time
        onsets |= {self._start, *self._likely_times}
        if cause.blamed is None:
            onsets.update(self._stops)
        latest = self._mismatch.time if cause.latest is None else cause.latest
        return sorted(onset for onset in onsets if self._start <= onset <= latest)

    def _delays(self, cause: Cause) -> Iterator[int]:
        """Start the cause at the mismatch, and see how long it takes to bring about what the capture shows."""
        time, exact = self._mismatch.time, self._mismatch.signal.kind == "pin"
        playback = Playback(self._single, cause.added_to(self._hypothesis, time)).run(self._before, beyond=self._before)
        shadow, now = playback.comparison.shadows[0], time
        pending = [time + change.time for change in cause.changes]
        turns: list[int] = []  # the delays at which it comes to agree, and stops
        for _ in range(_MOST_TIMERS):
            playback.apply_changes(now)
            shadow.advance(now)
            pending = [moment for moment in pending if moment > now]
            if (self._agrees(shadow) and not pending) != len(turns) % 2:
                turns.append(now - time)
            if (now := min([shadow.board.clock.due, *pending])) > time + QUIET or len(turns) == 4:
                break
        for begins, ends in zip(turns[::2], [*turns[1::2], QUIET], strict=False):
            yield begins
            if begins and not exact:  # a read may have come at any time while it agreed
                yield min((begins + ends) // 2, 2 * begins)

    def _agrees(self, shadow: ShadowBoard) -> bool:
        (name, kind, subject), real = self._mismatch.signal, self._mismatch.real
        chip = shadow.chips[name]
        if kind == "pin":
            return chip.pins[str(subject)] == real
        if kind == "read":
            return not (shadow.contents(name)[int(subject)] ^ real) & self._mismatch.bits
        return getattr(chip.targets[chip.address], "answering", chip.registers.answering) == real
