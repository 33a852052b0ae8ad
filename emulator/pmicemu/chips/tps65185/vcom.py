"""The VCOM amplifier, kick-back measurement and programming (SLVSB04A 8.3.6)."""

from pmicemu.chips.epaper.chip import EPaperChip
from pmicemu.chips.tps65185 import rules
from pmicemu.chips.tps65185.sequencer import Sequencer
from pmicemu.core.chip.blocks import Deglitch, Routine, Steps
from pmicemu.core.chip.panel import PanelState
from pmicemu.core.registers.file import Written

_LOWEST_ALLOWED, _HIGHEST_ALLOWED = -5.5, 1  # volts, 7.5
_RATED_CYCLES = 100  # SLVSAQ8B, Electrical Characteristics
_STEP = -0.01
_LARGEST_CODE = 0x1FF


class Vcom:
    def __init__(self, chip: EPaperChip, sequencer: Sequencer) -> None:
        self._chip = chip
        self._registers = chip.registers
        self._sequencer = sequencer
        self._control = Deglitch(chip, "VCOM_CTRL", "vcom_ctrl_deglitch", self._control_moved)
        self._allowed = True
        self._measuring = Routine(chip)
        self.programming = Routine(chip)
        chip.registers.on_write("VCOM2", self._vcom2_written)

    def allow(self, allowed: bool) -> None:
        """VCOM_EN can turn the amplifier off against the pin, until the pin moves or the rails restart."""
        self._allowed = allowed

    @property
    def on(self) -> bool:
        asked_for = self._allowed and self._control.level == 1
        return asked_for and self._sequencer.vcom_slot and self._chip.rails["VB"].good

    @property
    def volts(self) -> float:
        if self._registers["HiZ"]:
            return self._chip.env["kickback"] if self._panel_is_powered else 0
        return self._registers.number("VCOM") if self.on else 0

    @property
    def state(self) -> PanelState:
        if self._registers["HiZ"]:
            return PanelState(vcom_floats=True, measures_vcom=self._measuring.running)
        return PanelState(vcom=self.volts if self.on else None)

    @property
    def out_of_range(self) -> bool:
        return not _LOWEST_ALLOWED <= self.volts <= _HIGHEST_ALLOWED

    @property
    def _panel_is_powered(self) -> bool:
        return all(rail.good for rail in self._chip.rails.panel)

    def publish(self) -> None:
        chip, floating = self._chip, self._registers["HiZ"]
        driving = self.on and not floating
        chip.late_vcom.follow(self.volts if driving else None)
        if floating and self._panel_is_powered:
            chip.vcom_load.ideal(on=False)
            chip.outputs.set("VCOM", self.volts)
        else:
            chip.vcom_load.follow(self.volts, driving, chip.discharging("VCOM") and not floating)

    def step(self) -> bool:
        return self._measuring.step() or self.programming.step()

    def reset(self) -> None:
        if self.programming.running:
            self._chip.report(rules.PROG_CUT_SHORT)
        self._measuring.cancel()
        self.programming.cancel()

    def _control_moved(self, level: int) -> None:
        self.allow(True)

    def _vcom2_written(self, written: Written) -> None:
        if written["ACQ"] and not self._measuring.running:
            if not written["HiZ"]:
                self._chip.report(rules.KICKBACK_WITHOUT_HIZ)
            if not self._panel_is_powered:
                self._chip.report(rules.KICKBACK_WITHOUT_RAILS)
            self._measuring.start(self._measure())
        if written["PROG"] and not self.programming.running:
            if self._registers["VCOM"] == self._chip.image.defaults["VCOM"]:
                self._chip.report(rules.PROG_UNCHANGED)
            if self._chip.image.program_cycles >= _RATED_CYCLES:
                self._chip.report(rules.PROG_WORN_OUT)
            self._chip.power_down()
            self.programming.start(self._program())

    def _measure(self) -> Steps:
        samples = []
        for _ in range(int(self._registers.number("AVG"))):
            yield self._chip.delay("kickback_sample_time")
            samples.append(max(0, min(self.volts / _STEP, _LARGEST_CODE)))
        self._registers["VCOM"] = round(sum(samples) / len(samples))
        self._registers["ACQ"] = 0
        self._chip.interrupts["ACQC"] = 1

    def _program(self) -> Steps:
        yield lambda: not self._sequencer.going_down
        yield self._chip.delay("prog_time")
        self._chip.program({"VCOM": self._registers["VCOM"]})
        # To check the result, 8.3.6.2 has the host write 0 and lose it in SLEEP on purpose.
        self._chip.lost_settings.ignore_until_reset("VCOM")
        self._registers["PROG"] = 0
        self._chip.interrupts["PRGC"] = 1
