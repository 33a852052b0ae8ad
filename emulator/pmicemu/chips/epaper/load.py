"""The capacitor and the load on one output (SLVSAQ8B Electrical Characteristics, Softstart, Active Discharge)."""

import math
from collections.abc import Callable
from functools import partial

from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.settings import EXACT

_GOOD_LEVEL = 0.9
_RESISTOR = (0.8, 1, 1.2)
_EMPTY = 0.05  # volts


class Load:
    """Moves an output at the pace that its capacitor allows.

    It goes from one landmark to the next, such as power-good or half of what was left, with one timer for each.
    """

    def __init__(self, chip: Chip, rail: str, limit: Callable[[str], float], output: str = "") -> None:
        self._chip = chip
        self._rail = rail
        self._output = output or rail
        self._limit = limit
        self._load_name, self._capacitance_name = f"{rail}_load", f"{rail}_capacitance"
        self._landmark = chip.timer(self._forget)
        self._course: object = None
        self._regulated = False
        self.in_range = True
        """The output is past the power-good threshold, and will be until the next landmark."""
        self.current = 0.0
        """What the output gives."""

    @property
    def capacitance(self) -> float:
        return self._chip.env[self._capacitance_name]

    def ideal(self, on: bool) -> float:
        """For an output with no capacitor, which the caller moves. Returns the share of its voltage that it holds."""
        if self._course is not None:
            self._landmark.cancel()
            self._course, self._regulated = None, False
        self.current = self._chip.env[self._load_name] if on else 0
        share = self._share() if self.current else 1
        self.in_range = share == 1
        if not self.in_range:
            self.current = self._limit(self._rail)
        return share

    def charge(self, volts: float, soft_start: int = 0, inrush: float = 1, failing: bool = False) -> None:
        """The output is on and set to `volts`. It passes power-good no sooner than `soft_start` after 0 V."""
        load, limit, farads = self._chip.env[self._load_name], self._limit(self._rail), self.capacitance
        share = self._chip.params["fault_level"] if failing else self._share()
        if not self._turn_to((volts, share, load, limit, farads)):
            return
        now = abs(self._chip.outputs[self._output])
        goal, threshold = round(abs(volts) * share, 9), round(abs(volts) * _GOOD_LEVEL, 9)
        if self._regulated and share == 1:  # a new setting is no loss of regulation
            now = goal
        # Volts a second. A rail that is overloaded from the start gets as far as it can.
        if now < goal:
            slope = inrush * (limit - load if load <= limit else limit) / farads
            slope = min(slope, threshold / soft_start * 1e9) if soft_start else slope
        elif now > goal and load > limit and not failing:
            slope = (limit - load) / farads
        else:
            now, slope = goal, 0
        stop = goal if slope else now
        if min(now, stop) < threshold < max(now, stop):
            stop = threshold
        self._regulated = now == goal and share == 1
        self.in_range = min(now, stop) >= threshold and (share == 1 or now > threshold)
        self.current = min(load, limit) + max(0, slope * farads)
        self._chip.outputs.set(self._output, math.copysign(now, volts))
        if slope:
            self._move(math.copysign(stop, volts), max(1, round((stop - now) / slope * 1e9)))

    def drain(self, discharging: bool) -> None:
        """The output is off, and runs down through the load, the leakage and the chip's resistor if that is on."""
        chip, params = self._chip, self._chip.params
        load, farads = chip.env[self._load_name], self.capacitance
        ohms = params["discharge_resistance" if discharging else "leakage_resistance"]
        self._regulated, self.current = False, 0
        if not self._turn_to((ohms, load, farads)):
            return
        volts = chip.outputs[self._output]
        tau = chip.scaled(ohms * farads, _RESISTOR if discharging else EXACT)
        if abs(volts) <= _EMPTY or not tau:
            chip.outputs.set(self._output, 0)
            return
        chip.outputs.set(self._output, volts)
        bias = math.copysign(load * tau / 1e9 / farads, volts)  # a steady load aims the decay past 0 V
        span = round(tau * math.log((volts + bias) / (volts / 2 + bias)))
        self._move(volts / 2, max(1, span), partial(_decay, volts, bias, tau))

    def follow(self, volts: float, on: bool, discharging: bool) -> None:
        """For an output with no soft start and no power-good."""
        if not self.capacitance:
            self._chip.outputs.set(self._output, volts * self.ideal(on) * on)
        elif on:
            self.charge(volts)
        else:
            self.drain(discharging)

    def _forget(self) -> None:
        self._course = None

    def _share(self) -> float:
        load, limit = self._chip.env[self._load_name], self._limit(self._rail)
        return min(limit / load, self._chip.params["fault_level"]) if load > limit else 1

    def _turn_to(self, course: object) -> bool:
        """Whether this is news."""
        if course == self._course:
            return False
        self._course = course
        self._landmark.cancel()
        return True

    def _move(self, volts: float, span: int, shape: Callable[[int], float] | None = None) -> None:
        self._chip.outputs.ramp(self._output, volts, span, shape)
        self._landmark.start(span)


def _decay(volts: float, bias: float, tau: int, elapsed: int) -> float:
    return (volts + bias) * math.exp(-elapsed / tau) - bias
