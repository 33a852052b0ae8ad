"""A chip's analogue outputs: voltages and currents."""

from collections.abc import Callable, Iterator, Mapping

from pmicemu.core.clock import Clock
from pmicemu.core.events import EventStream, OutputChange
from pmicemu.words import names

Shape = Callable[[int], float]
"""An output's value, from the nanoseconds since it began to move."""


class Outputs(Mapping[str, float]):
    def __init__(self, units: Mapping[str, str], chip: str, clock: Clock, events: EventStream) -> None:
        self._chip = chip
        self._clock = clock
        self._events = events
        self._values = dict.fromkeys(units, 0.0)
        self._ramps: dict[str, tuple[int, int, float, Shape | None]] = {}

    def __getitem__(self, name: str) -> float:
        name = names.pick(name, self._values, "output")
        with self._clock.hold:
            value = self._values[name]
            if name not in self._ramps:
                return value
            began, span, target, shape = self._ramps[name]
            elapsed = max(0, self._clock.now - began)
            if elapsed >= span:
                return round(target, 9) + 0.0
            return round(shape(elapsed) if shape else value + (target - value) * elapsed / span, 9)

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(dict(self))

    def ramp(self, name: str, target: float, span: int, shape: Shape | None = None) -> None:
        """Move towards `target`, in a straight line unless `shape` is given, until the next `set`."""
        self._ramps[name] = (self._clock.now, span, target, shape)

    def target(self, name: str) -> float:
        """Where the output is heading, or its value if it is at rest."""
        return self._ramps[name][2] if name in self._ramps else self._values[name]

    def set(self, name: str, value: float) -> None:
        if name not in self._ramps and value == self._values[name]:
            return
        if name in self._ramps:
            reached = self[name]
            self._publish(name, reached, since=self._ramps.pop(name)[0])
        self._publish(name, round(value, 9) + 0.0, since=self._clock.now)

    def _publish(self, name: str, value: float, since: int) -> None:
        if value != self._values[name]:
            self._values[name] = value
            self._events.emit(OutputChange(self._clock.now, self._chip, name, value, since))
