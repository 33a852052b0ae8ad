"""Linux, with smbus2 and gpiod: the TPS651851 of a PineNote."""

import os
import sys
import time

import gpiod
from gpiod.line import Direction, Value
from smbus2 import SMBus

ADDRESS = 0x68
WAKEUP, PWR_GOOD, PWRUP, VCOM_CTRL = 101, 103, 104, 138
TMST_VALUE, ENABLE, VCOM1, INT1, TMST1 = 0x00, 0x01, 0x03, 0x07, 0x0D
V3P3_EN, READ_THERM, CONV_END = 0x20, 0x80, 0x20
FAULTS = 0xFE44  # INT2 in the high byte, as SMBus reads a word
VCOM_STEPS = 262  # -2.62 V
POWER_DOWN_TIME = 0.21


class PowerError(Exception):
    pass


def check(bus):
    flags = bus.read_word_data(ADDRESS, INT1)
    if flags & FAULTS:
        raise PowerError(f"fault flags {flags:#06x}")
    if bus.read_word_data(ADDRESS, VCOM1) & 0x1FF != VCOM_STEPS:
        raise PowerError("VCOM is not as it was set")


def read_temperature(bus):
    bus.write_byte_data(ADDRESS, TMST1, READ_THERM)
    time.sleep(0.002)
    if bus.read_byte_data(ADDRESS, TMST1) != CONV_END:
        raise PowerError("the conversion did not end")
    celsius = int.from_bytes([bus.read_byte_data(ADDRESS, TMST_VALUE)], "big", signed=True)
    if celsius in (-10, 85):
        raise PowerError("the thermistor is open or shorted")
    return celsius


def refresh(bus, lines):
    lines.set_value(WAKEUP, Value.ACTIVE)
    time.sleep(0.003)
    bus.write_word_data(ADDRESS, VCOM1, VCOM_STEPS)
    bus.write_byte_data(ADDRESS, ENABLE, V3P3_EN)
    celsius = read_temperature(bus)
    check(bus)

    lines.set_value(PWRUP, Value.ACTIVE)
    deadline = time.monotonic() + 0.45
    while lines.get_value(PWR_GOOD) != Value.ACTIVE:
        if time.monotonic() > deadline:
            raise PowerError("the rails did not come up")
        time.sleep(0.01)
    check(bus)
    lines.set_value(VCOM_CTRL, Value.ACTIVE)

    time.sleep(0.2)  # the display controller draws
    check(bus)
    return celsius


def power_down(lines):
    lines.set_value(VCOM_CTRL, Value.INACTIVE)
    lines.set_value(PWRUP, Value.INACTIVE)
    time.sleep(POWER_DOWN_TIME)
    lines.set_value(WAKEUP, Value.INACTIVE)


def main():
    config = {
        (VCOM_CTRL, PWRUP, WAKEUP): gpiod.LineSettings(direction=Direction.OUTPUT, output_value=Value.INACTIVE),
        PWR_GOOD: gpiod.LineSettings(direction=Direction.INPUT),
    }
    gpiochip = os.environ.get("PMICEMU_GPIOCHIP", "/dev/gpiochip0")
    status = 0
    with SMBus(1) as bus, gpiod.request_lines(gpiochip, config, consumer="ebc") as lines:
        for _ in range(2):
            time.sleep(POWER_DOWN_TIME)  # the last run may have left the rails on
            try:
                print(f"refreshed, temperature={refresh(bus, lines)}", flush=True)
            except (OSError, PowerError) as error:
                print(f"ebc: {error}", file=sys.stderr)
                status = 1
            finally:
                power_down(lines)
    return status


if __name__ == "__main__":
    sys.exit(main())
