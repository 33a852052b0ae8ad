"""Small circuits that chip models are built from."""

from collections.abc import Callable, Iterator

from pmicemu.core.chip.base import Chip

Steps = Iterator[int | Callable[[], bool]]


class Routine:
    """Runs a generator that yields nanoseconds to wait, or a condition to wait for."""

    def __init__(self, chip: Chip) -> None:
        self._timer = chip.timer()
        self._steps: Steps | None = None
        self._condition: Callable[[], bool] | None = None

    def start(self, steps: Steps) -> None:
        self.cancel()
        self._steps = steps

    def cancel(self) -> None:
        self._timer.cancel()
        self._steps = self._condition = None

    @property
    def running(self) -> bool:
        return self._steps is not None

    def step(self) -> bool:
        """Run up to the next wait if the present one is over, and say whether it was. Call it from `update`."""
        steps = self._steps
        if steps is None or self._timer.running or (self._condition and not self._condition()):
            return False
        self._condition = None
        wait = next(steps, None)
        if self._steps is not steps:  # it started its successor
            return True
        if wait is None:
            self._steps = None
        elif callable(wait):
            self._condition = wait
        elif wait:
            self._timer.start(wait)
        return True


class Deglitch:
    """An input pin as the logic sees it: a level counts once it has held for the time in `parameter`."""

    def __init__(self, chip: Chip, pin: str, parameter: str, on_edge: Callable[[int], None] | None = None) -> None:
        self._chip = chip
        self._parameter = parameter
        self.delay: Callable[[int], int] = self._same_for_both_edges
        """Nanoseconds for an edge to this level. A chip replaces it if its two edges differ."""
        self.on_short_pulse: Callable[[], None] = lambda: None
        """Called for a pulse that the logic ignores."""
        self._on_edge = on_edge
        # A host that takes a pin often drives it low for a moment. Only on our boards does it start high.
        self._is_first_fall = bool(chip.pins[pin])
        self._timer = chip.timer(self._accept)
        self.level = chip.pins[pin]
        chip.pins.on_edge(pin, self._raw_edge)

    def _same_for_both_edges(self, level: int) -> int:
        return self._chip.delay(self._parameter)

    def _raw_edge(self, level: int) -> None:
        if level == self.level:
            if self._timer.running and not self._is_first_fall:
                self.on_short_pulse()
            self._is_first_fall = False
            self._timer.cancel()
        elif delay := self.delay(level):
            self._timer.start(delay)
        else:
            self._accept()

    def _accept(self) -> None:
        self.level ^= 1
        self._is_first_fall = False
        if self._on_edge is not None:
            self._on_edge(self.level)


class Comparator:
    """A threshold with hysteresis."""

    def __init__(self) -> None:
        self.tripped = False

    def below(self, value: float, threshold: float, hysteresis: float) -> bool:
        """Trips under `threshold`, and recovers at `threshold + hysteresis`."""
        self.tripped = value < (round(threshold + hysteresis, 9) if self.tripped else threshold)
        return self.tripped

    def reaches(self, value: float, threshold: float, hysteresis: float) -> bool:
        """Trips at `threshold`, and recovers at `threshold - hysteresis`."""
        self.tripped = value > round(threshold - hysteresis, 9) if self.tripped else value >= threshold
        return self.tripped
