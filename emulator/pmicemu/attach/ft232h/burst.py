"""Watching one high phase of SCL.

The engine cannot branch, so it takes a burst of samples after each rising edge, and the computer works out
afterwards whether that was a bit, a START or a STOP. The burst has to be over before the host raises SCL again.
"""

from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

from pmicemu.attach.ft232h import commands
from pmicemu.attach.ft232h.calibration import Speed
from pmicemu.attach.ft232h.commands import SAMPLE, SCL, SDA, TICK
from pmicemu.words import units
from pmicemu.words.errors import UsageError

# The I²C timing table, from SLVSB04A 7.6 and, for 1 MHz, Linux's i2c-stm32f7.c. In nanoseconds: the top rate; the least
# tHIGH, which is also the least set-up and hold of START and STOP; the least tLOW; the longest rise plus tSU;DAT.
_MODES = ((100e3, 4000, 4700, 1250), (400e3, 600, 1300, 400), (1e6, 260, 500, 170))
_NEARLY_ALL = 0.85
_MARGIN = 0.96  # for the error in the measured speed
_ROUND_RATES = (1e6, 400e3, 300e3, 200e3, 150e3, 100e3, 50e3, 20e3, 10e3)


class HostTiming(NamedTuple):
    """What the target takes the host to keep to, in nanoseconds."""

    rate: float
    pulse: float
    """The shortest time for which SCL is high, or a START or STOP is set up or held."""
    cycle: float
    """The shortest time from one rising edge of SCL to the next."""
    high: float
    """The usual time from a rising edge to the falling edge, START or STOP."""
    data_setup: float

    @classmethod
    def at(cls, rate: float) -> "HostTiming":
        for top, high, low, data_setup in _MODES:
            if rate <= top:
                pulse = min(high * top / rate, _MODES[0][1])
                return cls(rate, pulse, (high + low) * top / rate, 0.5e9 / rate, data_setup)
        raise UsageError(f"an FT232H cannot follow a clock of {units.show(rate, 'Hz')}; --scl goes up to 1MHz")


class Burst(NamedTuple):
    commands: bytes
    samples: int
    reach: float
    """From the rising edge to the last sample, at the least."""


def sampling(span: float, host: HostTiming, speed: Speed) -> Burst:
    """Samples for at most `span`, thinning out as they go, so that nine bursts fit one USB packet."""
    # Two samples fall inside the shortest START: the last one before SCL falls is not trusted.
    widest = 0.45 * host.pulse * max(1, _MODES[0][0] / host.rate)
    run, samples, elapsed = SAMPLE, 1, speed.sample
    while elapsed + speed.sample <= span:
        gap = min(max(host.pulse / 10, elapsed / 4), widest, span - elapsed)
        if (ticks := commands.whole_ticks(gap - speed.sample - speed.delay)) > 0:
            run += commands.delay(ticks)
            elapsed += speed.delay + ticks * TICK
        run, samples, elapsed = run + SAMPLE, samples + 1, elapsed + speed.sample
    return Burst(run, samples, elapsed)


def for_one_pulse(host: HostTiming, speed: Speed) -> Burst:
    # The wait for the rising edge, the wait for the falling edge and a last sample come out of the same cycle.
    return sampling(host.cycle * _MARGIN - 2 * speed.slowest - speed.sample, host, speed)


def shortfall(host: HostTiming, speed: Speed, stretching: bool = True) -> str | None:
    """Why the engine is too slow for this host, if it is."""
    if speed.slowest + speed.sample >= host.pulse:
        return f"it cannot sample SDA within the {show_time(host.pulse)} for which SCL may be high"
    if stretching and for_one_pulse(host, speed).reach <= host.high:
        return "it cannot watch for a STOP and still be ready for the next bit"
    return None


def fastest_rate(speed: Speed, stretching: bool = True) -> float | None:
    """The highest of some round rates that the engine can follow."""
    return next((rate for rate in _ROUND_RATES if not shortfall(HostTiming.at(rate), speed, stretching)), None)


def check_speed(host: HostTiming, speed: Speed, stretching: bool) -> None:
    """Refuse a host that the engine is too slow for."""
    if reason := shortfall(host, speed, stretching):
        slower = fastest_rate(speed, stretching)
        cure = f"slow the host down and give --scl {slower / 1e3:g}kHz" if slower else "try another USB port or adapter"
        problem = f"this adapter takes {show_time(speed.slowest)} a command, too slow for {units.show(host.rate, 'Hz')}"
        raise UsageError(f"{problem}: {reason}; {cure}")


def show_time(nanoseconds: float) -> str:
    return units.show(float(f"{nanoseconds / 1e9:.3g}"), "s")


class Shape(Enum):
    BIT = auto()
    LONG = auto()
    """SCL was still high at the end, and SDA had not moved: a slow bit, or a START or STOP yet to come."""
    START = auto()
    STOP = auto()
    """A START may have followed. Either way, the next pulse is the first of an address."""
    MISSED = auto()
    """SCL had fallen before the first sample, or had risen again before the last."""


class Pulse(NamedTuple):
    shape: Shape
    bit: int


def classify(samples: bytes, sparse: bool = False) -> Pulse:
    """`sparse` samples are too far apart to do without the last one before SCL falls."""
    bit = 1 if samples[0] & SDA else 0
    high = next((index for index, sample in enumerate(samples) if not sample & SCL), len(samples))
    if not high or any(sample & SCL for sample in samples[high:]):
        return Pulse(Shape.MISSED, bit)
    fell = high < len(samples)
    # With no hold time, the next bit can reach its pin just before the falling edge reaches SCL's.
    levels = [sample & SDA for sample in samples[: high - (fell and not sparse)]]
    moves = [after for before, after in pairwise(levels) if before != after]
    if moves:
        return Pulse(Shape.STOP if any(moves) else Shape.START, bit)
    return Pulse(Shape.BIT if fell else Shape.LONG, bit)


def is_nearly_long(samples: bytes) -> bool:
    """Whether SCL was high for most of the time that a pulse may take."""
    return sum(bool(sample & SCL) for sample in samples) >= _NEARLY_ALL * len(samples)


def shows_idle(samples: bytes) -> bool:
    """Whether a look that lasted a whole clock period means that the next falling edge belongs to a START."""
    shape, bit = classify(samples)
    return bool(samples[-1] & SCL) and shape is not Shape.MISSED and (shape is not Shape.LONG or bit == 1)
