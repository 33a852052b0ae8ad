"""The TPS65185, TPS651851 and TPS65186: what connects their pins and registers to their blocks."""

from collections.abc import Sequence, Set
from functools import partial
from typing import ClassVar

from pmicemu.chips.epaper import rules as shared_rules
from pmicemu.chips.epaper import spec as shared
from pmicemu.chips.epaper.chip import EPaperChip
from pmicemu.chips.epaper.rails import PANEL_RAILS
from pmicemu.chips.epaper.rules import SHORT_PULSE
from pmicemu.chips.tps65185 import registers, rules, spec
from pmicemu.chips.tps65185.sequencer import Sequencer
from pmicemu.chips.tps65185.thresholds import Thresholds
from pmicemu.chips.tps65185.vcom import Vcom
from pmicemu.core.chip.blocks import Deglitch
from pmicemu.core.chip.panel import PanelState
from pmicemu.core.registers.file import Written

_FIXED_VOLTS = {"VN": -16.0, "VB": 16.0, "VEE": -20.0, "VDDH": 22.0}


class TPS65185(EPaperChip):
    PART = "tps65185"
    SUMMARY = "E-paper PMIC with kick-back measurement"
    DOCUMENT = "SLVSAQ8B"
    ADDRESS = 0x68
    FACTORY_IMAGE = "tps65185-1p2"
    REGISTERS = registers.REGISTERS
    PINS = spec.PINS
    OUTPUTS = shared.OUTPUTS
    ENV = spec.ENV
    PARAMS = spec.TPS65185_PARAMS
    MEASURABLE = spec.MEASURABLE
    FAULTS = spec.FAULTS
    RULES = rules.SLVSAQ8B
    PANEL_POWER = shared.PANEL_POWER._replace(
        enable_pins=("WAKEUP", "PWRUP"),
        # This family keeps a flag until it is read, so a driver can see a rail that fell and came back.
        failures=(*shared.PANEL_POWER.failures, "VPOS_UV for 5ms"),
    )

    INTERRUPT_MASKS = {"INT1": "INT_EN1", "INT2": "INT_EN2"}
    THERMISTOR_CONTROL = "TMST1"
    V3P3_ENABLE = "V3P3_EN"
    VCOM_REGISTERS = ("VCOM1", "VCOM2")
    POWER_PINS = ("PWRUP",)
    SLEEP_CURRENT = 3.5e-6
    DISCHARGED: ClassVar[Sequence[str]] = shared.LOADED
    SHUTDOWN_FAULTS = LOCKING_FAULTS = ("TSD", "UVLO", "VB_UV", "VN_UV", "VCOMF")
    POWER_UP_SETTINGS = ("UPSEQ0", "UPSEQ1")
    RUNNING_SETTINGS = ("VSET", "VCOM", "DWNSEQ0", "DWNSEQ1")

    def build(self) -> None:
        super().build()
        self._sequencer = Sequencer(self)
        self._vcom = Vcom(self, self._sequencer)
        self._thresholds = Thresholds(self)
        self._pwrup = Deglitch(self, "PWRUP", "pwrup_deglitch", self._pwrup_edge)
        self._pwrup.on_short_pulse = partial(self.report, SHORT_PULSE, "PWRUP")
        self._lockout.deglitched["PWRUP"] = self._pwrup
        for register in ("UPSEQ0", "UPSEQ1", "DWNSEQ0", "DWNSEQ1"):
            self.registers.on_write(register, self._sequence_written)

    def nominal(self, rail: str) -> float:
        if rail in _FIXED_VOLTS:
            return _FIXED_VOLTS[rail]
        return self.registers.number("VSET") * (1 if rail == "VPOS" else -1)

    def became_ready(self) -> None:
        if self._pwrup.level:
            self._power_up()

    def _pwrup_edge(self, level: int) -> None:
        if not self.waking.ready:
            return
        if level:
            self._power_up()
        else:
            self.power_down()

    def _sequence_written(self, written: Written) -> None:
        # An edge of PWRUP counts from the pin, since a host cannot rely on winning against the deglitch.
        edge = self.pins["PWRUP"] - self._pwrup.level
        if written.register.name in self.POWER_UP_SETTINGS:
            running = (self.powering_up or edge > 0) and not self._sequencer.going_down
        else:
            running = self._sequencer.going_down or (edge < 0 and self.rails.any_on)
        if running and written.changed:
            self.report(shared_rules.SEQUENCE_LATE, written.register.name)

    def enable_written(self, written: Written) -> None:
        if written["ACTIVE"]:
            self._power_up()
        elif not self._vcom.programming.running:
            self._sequencer.switch([name for name in PANEL_RAILS if written[f"{name}_EN"]])
            if not self.powering_up and not self._sequencer.going_down:
                self._vcom.allow(bool(written["VCOM_EN"]))

    def _power_up(self) -> None:
        if self._vcom.programming.running:
            self.report(rules.LOST_IN_PROG)
        else:
            self._vcom.allow(True)
            self._sequencer.power_up()

    @property
    def powering_up(self) -> bool:
        return self._sequencer.going_up

    @property
    def powering_down(self) -> bool:
        return self._sequencer.going_down

    def sequence_down(self) -> None:
        self._sequencer.power_down()

    def cut_rails(self) -> None:
        super().cut_rails()
        self._sequencer.abort()

    def conditions(self) -> set[str]:
        conditions = {rail.flag for rail in self.rails if rail.undervoltage} | self._thresholds.lasting
        return conditions | ({"VCOMF"} if self.fault("VCOMF") or self._vcom.out_of_range else set())

    def faults_began(self, faults: Set[str]) -> None:
        if "VCOMF" in faults:
            self.cut_rails()
        super().faults_began(faults)

    def temperature_measured(self, degrees: int) -> None:
        self._thresholds.compare(degrees)
        self.interrupts["EOC"] = 1

    def step(self) -> bool:
        return super().step() or self._vcom.step()

    def reset_state(self) -> None:
        super().reset_state()
        self._thresholds.reset()
        self._vcom.reset()

    def vcom_state(self) -> PanelState:
        return self._vcom.state

    def publish(self) -> None:
        for rail in self.rails.panel:
            self.registers[f"{rail.name}_EN"] = rail.on
        self.registers["VCOM_EN"] = self._vcom.on
        self.registers["ACTIVE"] &= self._sequencer.going_up
        self.registers["STANDBY"] &= self._sequencer.going_down
        self._vcom.publish()


class TPS651851(TPS65185):
    PART = "tps651851"
    SUMMARY = "As the TPS65185, with 200 mA LDOs"
    DOCUMENT = "SLVSAQ8G"
    FACTORY_IMAGE = "tps651851-1p0"
    PARAMS = spec.TPS651851_PARAMS
    RULES = rules.SLVSAQ8G

    def current_limit(self, rail: str) -> float:
        """The LDOs' 200 mA needs a VIN of 3.6 V. Below that they are taken to give a TPS65185's rated 120 mA."""
        limit = super().current_limit(rail)
        return min(limit, 0.120) if rail in ("VPOS", "VNEG") and self._supply.volts < 3.6 else limit


class TPS65186(TPS65185):
    PART = "tps65186"
    SUMMARY = "As the TPS65185, with a shorter VN tail"
    DOCUMENT = "SLVSB04A"
    ADDRESS = 0x48
    FACTORY_IMAGE = "tps65186-1p2"
    PARAMS = spec.TPS65186_PARAMS
    RULES = rules.SLVSB04A
    DISCHARGED = ("VCOM",)
