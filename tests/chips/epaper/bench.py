"""One e-paper chip on a board, with a logic analyser on it. Times are in milliseconds.

Every address and bit here is typed from the datasheets, not taken from the models.
"""

import pytest

from pmicemu import Board, Nack
from pmicemu.core.events import ModeChange, OutputChange, PinEdge

TPS65185_FAMILY = ("tps65185", "tps651851", "tps65186")
TPS6518X_FAMILY = ("tps65180", "tps65180b", "tps65181", "tps65181b")
ALL_PARTS = (*TPS65185_FAMILY, *TPS6518X_FAMILY)
ONE_OF_EACH = ("tps65185", "tps65180", "tps65181")
"""One part for each design; the others differ from these in a few figures."""
RAILS = ("VNEG", "VEE", "VPOS", "VDDH")
CORNERS = ("fast", "typical", "slow")

# Both families have these at the same addresses.
TMST_VALUE, ENABLE, INT_EN1, INT_EN2, INT1, INT2, PG, REVID = 0x00, 0x01, 0x05, 0x06, 0x07, 0x08, 0x0F, 0x10
# TPS65185 and TPS65186
VADJ, VCOM1, VCOM2 = 0x02, 0x03, 0x04
UPSEQ0, UPSEQ1, DWNSEQ0, TMST1, TMST2 = 0x09, 0x0A, 0x0B, 0x0D, 0x0E
# TPS6518x
VP_ADJUST, VN_ADJUST, VCOM_ADJUST = 0x02, 0x03, 0x04
PWR_SEQ0, PWR_SEQ1, TMST_CONFIG, TMST_OS, FIX_READ_POINTER = 0x09, 0x0A, 0x0C, 0x0D, 0x11

# Each fault's bit, with INT1 as the high byte and INT2 as the low.
FLAG = {
    "DTX": 0x8000, "TSD": 0x4000, "HOT": 0x2000, "TMST_HOT": 0x1000,
    "TMST_COLD": 0x0800, "TMST_COOL": 0x0800, "UVLO": 0x0400, "ACQC": 0x0200, "PRGC": 0x0100,
    "VB_UV": 0x80, "VDDH_UV": 0x40, "VN_UV": 0x20, "VPOS_UV": 0x10,
    "VEE_UV": 0x08, "VCOMF": 0x04, "VNEG_UV": 0x02, "EOC": 0x01,
}  # fmt: skip
PG_BIT = {"VB": 0x80, "VDDH": 0x40, "VN": 0x20, "VPOS": 0x10, "VEE": 0x08, "VNEG": 0x02}


def about(expected):
    """Equal but for the 2.5 µs of the STOP that follows a write."""
    return pytest.approx(expected, abs=0.003)


class Bench:
    def __init__(self, part, **options):
        self.board = Board(part, **options)
        self.chip = self.board.chips[0]
        self.pins, self.env, self.outputs = self.chip.pins, self.chip.env, self.chip.outputs
        self.inject, self.clear = self.chip.inject, self.chip.clear
        self.thermistor_control = TMST1 if self.chip.part in TPS65185_FAMILY else TMST_CONFIG
        self.events = []
        self._origin = 0
        self.board.subscribe(self.events.append, OutputChange, PinEdge, ModeChange)

    # The host's side.

    def read(self, register):
        return self.block(register, 1)[0]

    def block(self, register, count):
        return self.board.transfer(self.chip.address, bytes([register]), count)

    def write(self, register, *values):
        self.board.transfer(self.chip.address, bytes([register, *values]))

    def status(self):
        """Read, and so clear, both interrupt registers."""
        return int.from_bytes(self.block(INT1, 2))

    def answers(self):
        try:
            self.read(REVID)
        except (Nack, TimeoutError):
            return False
        return True

    def wait(self, milliseconds):
        self.board.sleep(milliseconds / 1000)

    def power_up(self):
        self.write(ENABLE, 0xBF)
        self.wait(100)
        return self

    def power_down(self):
        self.write(ENABLE, 0x7F)
        self.wait(300)

    def sleep_and_wake(self):
        self.pins["WAKEUP"] = 0
        self.wait(300)
        self.pins["WAKEUP"] = 1
        self.wait(2)

    def convert(self, degrees, settings=0):
        self.env["temperature"] = degrees
        self.write(self.thermistor_control, 0x80 | settings)
        self.wait(0.4)

    # The analyser's side.

    def mark(self):
        """Forget the events so far, and count time from now."""
        self.events.clear()
        self._origin = self.board.now * 1000

    @property
    def live(self):
        """The converters and rails that have a voltage."""
        return {name for name in ("VN", "VB", *RAILS) if self.outputs[name]}

    @property
    def rules(self):
        return [finding.rule for finding in self.board.findings]

    @property
    def errors(self):
        return [finding.rule for finding in self.board.findings if finding.severity == "error"]

    def started(self, output):
        """When it first began to rise."""
        return self._time(next(change.since for change in self._changes(output) if change.value))

    def arrived(self, output):
        return self._time(next(change.time for change in self._changes(output) if change.value))

    def stopped(self, output):
        return self._time(next(change.time for change in self._changes(output) if not change.value))

    def rose(self, output):
        return any(change.value for change in self._changes(output))

    def edges(self, pin, level):
        return [self._time(e.time) for e in self.events if isinstance(e, PinEdge) and (e.pin, e.level) == (pin, level)]

    def entered(self, mode):
        return [self._time(e.time) for e in self.events if isinstance(e, ModeChange) and e.mode == mode]

    def _changes(self, output):
        return [event for event in self.events if isinstance(event, OutputChange) and event.output == output]

    def _time(self, nanoseconds):
        return nanoseconds / 1e6 - self._origin
