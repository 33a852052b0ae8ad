"""The host's numbered lines, as every route to a board sees them: a gpiochip, a kernel, an adapter's pins."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Protocol

from pmicemu.core.chip.circuit import Circuit
from pmicemu.core.chip.nets import STRONG, WEAK, Drive, End
from pmicemu.core.chip.pins import PinEnd, repeat
from pmicemu.core.clock import Clock
from pmicemu.core.events import Event, Listener, PinEdge
from pmicemu.words.errors import UsageError, quoted


class Line(ABC):
    def __init__(self, number: int, name: str, direction: str, bare: bool, pin: tuple[str, str] | None) -> None:
        self.number = number
        self.name = name
        """That of its wire or pin. A spare has none, and goes nowhere."""
        self.direction = direction
        """"in" if the board only listens, "out" if it only drives, or "both"."""
        self.bare = bare
        """It goes straight to a pin that is on no wire: nothing floats or fights, and an input keeps its last level."""
        self.drivable = not (bare and direction == "out")
        self.pin = pin
        """The chip and pin whose edges are the line's."""
        self.read_listeners: list[Callable[[Line], None]] = []
        self.was_driven = False

    @property
    @abstractmethod
    def level(self) -> int:
        """A look that the host does not rely on."""

    @abstractmethod
    def read(self) -> int:
        """The host samples the line, so it is a finding if that floats."""

    @abstractmethod
    def drive(self, level: int | None) -> None:
        """None lets go."""

    @abstractmethod
    def bias(self, level: int | None) -> None:
        """The host's own weak pull-down, pull-up or neither."""


class _Source(Protocol):
    def subscribe(self, listener: Listener, *kinds: type[Event]) -> Callable[[], None]: ...


class Lines(list[Line]):
    def __init__(self, board: _Source, lines: Iterable[Line]) -> None:
        super().__init__(lines)
        self._board = board

    def watch(self, listener: Callable[[Line, PinEdge], None]) -> Callable[[], None]:
        """Call `listener` with each edge of a line that is not a spare. Returns the way to stop."""
        by_pin = {line.pin: line for line in self}

        def moved(edge: PinEdge) -> None:
            if line := by_pin.get((edge.chip, edge.pin)):
                listener(line, edge)

        return self._board.subscribe(moved, PinEdge)


class LocalLine(Line):
    """A line on the net of `pin`, or a spare."""

    def __init__(self, clock: Clock, circuit: Circuit, number: int, name: str = "", pin: PinEnd | None = None) -> None:
        self._clock = clock
        self._circuit = circuit
        self._bias = Drive.NONE
        self._end = End(f"the host's line {number}")
        kinds = {end.spec.direction for end in pin.net.ends if isinstance(end, PinEnd)} if pin else set()
        direction = "in" if kinds == {"in"} else "out" if "out" in kinds and kinds <= {"in", "out"} else "both"
        self._bare = pin if pin and not pin.net.name and kinds != {"io"} else None
        super().__init__(number, name, direction, bool(self._bare), (pin.pins.chip, pin.spec.name) if pin else None)
        if pin and not self._bare:
            pin.net.join(self._end)
        self._net = pin.net if pin else self._end.net

    @property
    def level(self) -> int:
        with self._clock.hold:
            return self._net.level

    def read(self) -> int:
        with self._clock.hold:
            for listener in self.read_listeners:
                listener(self)
            self._net.check_read()
            return self._net.level

    def drive(self, level: int | None) -> None:
        self._check(level)
        self.was_driven |= level is not None
        if self._bare is None:
            self._set(self._bias if level is None else STRONG[level])
        elif level is not None or self.direction == "both":
            self._bare.pins[self._bare.spec.name] = 1 if level is None else level

    def bias(self, level: int | None) -> None:
        self._check(level)
        with self._clock.hold:
            self._bias = Drive.NONE if level is None else WEAK[level]
            if self._bare is None and self._end.drive not in STRONG:
                self._set(self._bias)

    def _check(self, level: object) -> None:
        if level not in (0, 1, None):
            raise UsageError(f"line {self.number} takes 0 or 1, not {quoted(level)}")

    def _set(self, drive: Drive) -> None:
        with self._clock.hold:
            if drive in STRONG and drive is self._end.drive:
                repeat(self._net)
            self._circuit.stir()
            self._circuit.run(lambda: self._end.set(drive))
