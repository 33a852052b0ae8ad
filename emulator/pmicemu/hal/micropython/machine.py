"""machine"""

import sys
from typing import NoReturn

from pmicemu.hal.micropython import core
from pmicemu.hal.micropython.i2c import I2C, SoftI2C
from pmicemu.hal.micropython.pin import Pin
from pmicemu.hal.micropython.registers import Memory32

__all__ = [
    "DEEPSLEEP",
    "I2C",
    "SLEEP",
    "Pin",
    "SoftI2C",
    "deepsleep",
    "disable_irq",
    "enable_irq",
    "freq",
    "idle",
    "mem32",
    "reset",
]

SLEEP, DEEPSLEEP = 2, 4
mem32 = Memory32()


def freq(hertz: int | None = None, /) -> int | None:
    """It is only reported back: the call time stands for the processor's speed."""
    if hertz is None:
        return core.running.frequency
    if hertz // 1_000_000 not in (20, 40, 80, 160, 240):
        raise ValueError("frequency must be 20MHz, 40MHz, 80MHz, 160MHz or 240MHz")
    core.running.frequency = hertz
    return None


def idle() -> None:
    core.running.look()


def disable_irq() -> bool:
    state, core.running.masked = core.running.masked, True
    return state


def enable_irq(state: bool, /) -> None:
    core.running.masked = state
    core.running.pause(0)


def deepsleep(milliseconds: int = 0, /) -> NoReturn:
    """What follows on the target is a new boot, so this ends the run."""
    core.running.host.stop(0)


def reset() -> NoReturn:
    print("pmicemu: the firmware restarted, which ends the run", file=sys.stderr)
    core.running.host.stop(1)
