"""machine.Pin"""

import operator
from collections.abc import Callable
from typing import Any, Self

from pmicemu.hal.micropython import core, gpio

_UNCHANGED = -1
_NOT_GIVEN: Any = object()
_RISING, _FALLING = 1, 2

Handler = Callable[["Pin"], object]


class Pin:
    """There is one object for each number, so Pin(4) is whatever the last Pin(4, ...) made it."""

    IN, OUT, OPEN_DRAIN = gpio.IN, gpio.OUT, gpio.OPEN_DRAIN
    PULL_DOWN, PULL_UP = 1, 2
    IRQ_RISING, IRQ_FALLING = _RISING, _FALLING
    WAKE_LOW, WAKE_HIGH = 4, 5
    DRIVE_0, DRIVE_1, DRIVE_2, DRIVE_3 = range(4)

    _number: int
    _interrupt: "_Interrupt"

    def __new__(cls, number: "int | Pin", /, *_: Any, **__: Any) -> Self:
        number = number_of(number)
        if number not in core.running.pins:
            new = super().__new__(cls)
            new._number = number
            new._interrupt = _Interrupt(new)
            core.running.pins[number] = new
        pin: Self = core.running.pins[number]
        return pin

    def __init__(self, number: "int | Pin", /, *settings: Any, **named: Any) -> None:
        if settings or named:
            self.init(*settings, **named)

    def __repr__(self) -> str:
        return f"Pin({self._number})"

    def init(
        self,
        mode: int | None = None,
        pull: int | None = _UNCHANGED,
        *,
        value: object = _NOT_GIVEN,
        drive: int = DRIVE_2,
        hold: object = _NOT_GIVEN,
    ) -> None:
        """Change the settings that are given. The strength in `drive` has no effect on the board."""
        if mode not in (None, self.IN, self.OUT, self.OPEN_DRAIN):
            raise ValueError("a pin's mode is Pin.IN, Pin.OUT or Pin.OPEN_DRAIN")
        core.running.call()
        pins = core.running.gpio
        if value is not _NOT_GIVEN:
            pins.set_level(self._number, bool(value))
        if mode is not None:
            pins.modes[self._number] = mode
            for port in core.running.ports.values():
                port.lose_pin(self._number)
        if pull != _UNCHANGED:
            pins.pulls[self._number] = {self.PULL_DOWN: 0, self.PULL_UP: 1}.get(pull or 0)
        if hold is _NOT_GIVEN:
            pins.apply(self._number)
        else:
            pins.hold(self._number, bool(hold))

    def value(self, level: object = _NOT_GIVEN, /) -> int | None:
        if level is not _NOT_GIVEN:
            self.init(value=level)
            return None
        core.running.call()
        if not core.running.call_time:
            core.running.look()
        return core.running.gpio.level(self._number)

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def toggle(self) -> None:
        level = core.running.gpio.latch >> self._number & 1
        self.value(not level)

    def irq(self, *settings: Any, **named: Any) -> "_Interrupt":
        """Set the handler. With no arguments, the pin keeps the handler that it has."""
        if settings or named:
            self._interrupt.configure(*settings, **named)
        return self._interrupt


class _Interrupt:
    """What `Pin.irq` returns."""

    def __init__(self, pin: Pin) -> None:
        self._pin = pin
        self._handler: Handler | None = None
        self._trigger = 0

    def __call__(self) -> None:
        if self._handler is not None:
            core.running.schedule(self._handler, self._pin)

    def trigger(self, trigger: int | None = None, /) -> int:
        before = self._trigger
        if trigger is not None:
            self.configure(self._handler, trigger)
        return before

    def configure(self, handler: Handler | None = None, trigger: int = _RISING | _FALLING, wake: object = None) -> None:
        number = number_of(self._pin)
        is_level = operator.index(trigger) in (Pin.WAKE_LOW, Pin.WAKE_HIGH)
        if is_level and wake is not None:
            return  # this only chooses what ends a deep sleep, and a deep sleep ends the run
        if handler is None:
            core.running.on_edge.pop(number, None)
            self._handler, self._trigger = None, 0
            return
        if is_level:
            raise NotImplementedError(
                f"pin {number}: use IRQ_RISING or IRQ_FALLING, since a level cannot interrupt here"
            )
        core.running.gpio.use(number)
        if core.running.gpio.modes[number] != gpio.IN:
            raise NotImplementedError(f"pin {number} is an output, and only an input can interrupt here")
        core.running.take_edges()  # those from before now are not this handler's
        self._handler, self._trigger = handler, trigger
        core.running.on_edge[number] = self._on_edge

    def _on_edge(self, rose: bool) -> None:
        if self._trigger & (_RISING if rose else _FALLING):
            self()


def number_of(pin: object) -> int:
    """Take a Pin or its number, as the port's own calls do."""
    if isinstance(pin, Pin):
        return pin._number
    if not isinstance(pin, int) or pin < 0:
        raise ValueError("invalid pin")
    return pin
