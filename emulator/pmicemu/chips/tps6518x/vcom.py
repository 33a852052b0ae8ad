"""The VCOM amplifier, set by register or by pin, and its switch to the panel (SLVSA76G 9.5.4, 10.1.3 to 10.1.5)."""

from pmicemu.chips.epaper.chip import EPaperChip
from pmicemu.chips.epaper.load import Load
from pmicemu.chips.tps6518x import rules
from pmicemu.core.findings import OUTSIDE_RATING
from pmicemu.core.registers.file import Written


class Vcom:
    def __init__(self, chip: EPaperChip) -> None:
        self._chip = chip
        self._registers = chip.registers
        self._panel_load = Load(chip, "VCOM", chip.current_limit, "VCOM_PANEL")
        self._ignored_writes = 0
        self.on_panel: float | None = None
        """The voltage that the switch passes to the panel, or None."""
        chip.registers.on_write("VN_ADJUST", self._source_written)
        chip.registers.on_write("VCOM_ADJUST", self._value_written)

    def publish(self, on: bool) -> None:
        chip = self._chip
        connected = on and chip.pins["VCOM_CTRL"] == 1
        by_pin = not self._registers["VCOM_ADJ"]
        volts = chip.env["vcom_xadj"] if by_pin else self._registers.number("VCOM_SET")
        # A board that sets VCOM over the bus grounds the pin, which does no harm until VCOM follows it.
        if by_pin and (on or volts) and not -2.5 <= volts <= -0.3:
            chip.report(OUTSIDE_RATING, "VCOM_XADJ is outside its rated -0.3 V to -2.5 V")
        if connected:
            self._ignored_writes = 0
        self.on_panel = volts if connected else None
        chip.late_vcom.follow(self.on_panel)
        chip.vcom_load.follow(volts, on, discharging=False)
        self._panel_load.follow(volts, connected, discharging=False)

    def reset(self) -> None:
        self._ignored_writes = 0

    def _source_written(self, written: Written) -> None:
        # To set the value first and select it afterwards is sound, if the panel had no VCOM in between.
        while written["VCOM_ADJ"] and self._ignored_writes:
            self._ignored_writes -= 1
            self._chip.withdraw(rules.VCOM_IGNORED)

    def _value_written(self, written: Written) -> None:
        if written.changed and not self._registers["VCOM_ADJ"]:
            self._ignored_writes += 1
            self._chip.report(rules.VCOM_IGNORED)
        # Half a step of slack, so that the code nearest to either limit passes.
        if not -2.505 <= self._registers.number("VCOM_SET") <= -0.295:
            self._chip.report(rules.VCOM_RANGE)
