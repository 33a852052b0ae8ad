"""A TPS65185 driver on smbus2 and gpiod. It is the same program on a real board: see main()."""

import os
import sys
import time

import gpiod
from gpiod.line import Direction, Edge, Value
from smbus2 import SMBus

ADDRESS = 0x68
TMST_VALUE, INT1, TMST1, PG, REVID = 0x00, 0x07, 0x0D, 0x0F, 0x10
READ_THERM, EOC, ALL_GOOD = 0x80, 0x01, 0xFA
SHUTDOWN_FAULTS = 0x44A4  # TSD and UVLO in INT1; VB_UV, VN_UV and VCOMF in INT2


class PmicError(Exception):
    pass


class Pmic:
    def __init__(self, bus, lines):
        self.bus = bus
        self.lines = lines

    def wake(self):
        time.sleep(0.01)  # WAKEUP starts low, and has to stay so long enough to reset the chip
        self.lines.set_value("WAKEUP", Value.ACTIVE)
        time.sleep(0.003)
        if self.bus.read_byte_data(ADDRESS, REVID) != 0x65:
            raise PmicError("this is not a TPS65185")

    def power_up(self):
        if faults := self.status() & SHUTDOWN_FAULTS:
            raise PmicError(f"the chip has a fault: status {faults:#06x}")
        self.lines.set_value("PWRUP", Value.ACTIVE)
        came_up = self.wait_for("PWR_GOOD", Value.ACTIVE, time.monotonic() + 0.2)
        if not came_up or not self.rails_are_good():
            raise PmicError(f"the rails did not come up: status {self.status():#06x}")

    def rails_are_good(self):
        return self.bus.read_byte_data(ADDRESS, PG) == ALL_GOOD

    def temperature(self):
        self.bus.write_byte_data(ADDRESS, TMST1, READ_THERM)
        deadline = time.monotonic() + 0.1
        while True:
            last_try = time.monotonic() > deadline
            if self.wait_for("nINT", Value.INACTIVE, deadline) and self.status() & EOC:
                return int.from_bytes([self.bus.read_byte_data(ADDRESS, TMST_VALUE)], signed=True)
            if last_try:
                raise PmicError("the temperature conversion did not end")

    def power_down(self):
        self.lines.set_value("PWRUP", Value.INACTIVE)
        self.lines.set_value("WAKEUP", Value.INACTIVE)  # it sleeps once the rails are down

    def status(self):
        """Reading clears the flags, which releases nINT."""
        return int.from_bytes(self.bus.read_i2c_block_data(ADDRESS, INT1, 2))

    def wait_for(self, line, value, deadline):
        while self.lines.get_value(line) != value:
            if not self.lines.wait_edge_events(max(0, deadline - time.monotonic())):
                return self.lines.get_value(line) == value
            self.lines.read_edge_events()
        return True


def main():
    config = {
        ("WAKEUP", "PWRUP"): gpiod.LineSettings(direction=Direction.OUTPUT),
        ("PWR_GOOD", "nINT"): gpiod.LineSettings(direction=Direction.INPUT, edge_detection=Edge.BOTH),
    }
    gpiochip = os.environ.get("PMICEMU_GPIOCHIP", "/dev/gpiochip0")
    with SMBus(1) as bus, gpiod.request_lines(gpiochip, config, consumer="panel") as lines:
        pmic = Pmic(bus, lines)
        try:
            pmic.wake()
            pmic.power_up()
            celsius = pmic.temperature()
            if not pmic.rails_are_good():
                raise PmicError(f"the rails have failed: status {pmic.status():#06x}")
            print(f"rails up, panel at {celsius} C")
        except (PmicError, OSError) as error:
            sys.exit(f"panel: {error}")
        finally:
            pmic.power_down()


if __name__ == "__main__":
    main()
