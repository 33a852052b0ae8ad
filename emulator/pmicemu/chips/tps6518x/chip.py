"""The TPS65180 and TPS65181: what connects their pins and registers to their blocks."""

from collections.abc import Set

from pmicemu.chips.epaper import rules as shared_rules
from pmicemu.chips.epaper import spec as shared
from pmicemu.chips.epaper.chip import EPaperChip
from pmicemu.chips.epaper.rails import PANEL_RAILS
from pmicemu.chips.epaper.registers import TMST_VALUE
from pmicemu.chips.tps6518x import registers, rules, spec
from pmicemu.chips.tps6518x.sequencer import Sequencer
from pmicemu.chips.tps6518x.thresholds import Thresholds
from pmicemu.chips.tps6518x.vcom import Vcom
from pmicemu.core.chip.panel import PanelState
from pmicemu.core.findings import OUTSIDE_RATING
from pmicemu.core.registers.file import Written


class TPS65180(EPaperChip):
    PART = "tps65180"
    SUMMARY = "E-paper PMIC with a pin for each rail"
    DOCUMENT = "SLVSA76G"
    ADDRESS = 0x48
    FACTORY_IMAGE = "tps65180-1p2"
    REGISTERS = registers.TPS65180_REGISTERS
    PINS = spec.PINS
    OUTPUTS = spec.OUTPUTS
    ENV = spec.ENV
    PARAMS = spec.TPS65180_PARAMS
    MEASURABLE = shared.MEASURABLE
    FAULTS = shared.FAULTS
    RULES = rules.TPS65180_RULES
    PANEL_POWER = shared.PANEL_POWER._replace(enable_pins=("WAKEUP", *spec.RAIL_PINS))

    INTERRUPT_MASKS = {"INT_STATUS1": "INT_ENABLE1", "INT_STATUS2": "INT_ENABLE2"}
    THERMISTOR_CONTROL = "TMST_CONFIG"
    V3P3_ENABLE = "V3P3_SW_EN"
    VCOM_REGISTERS = ("VCOM_ADJUST",)
    POWER_PINS = tuple(spec.RAIL_PINS)
    SLEEP_CURRENT = 2.8e-6
    SHUTDOWN_FAULTS = ("TSD", "UVLO", "VB_UV", "VN_UV")
    LOCKING_FAULTS = (*SHUTDOWN_FAULTS, *(f"{name}_UV" for name in PANEL_RAILS))
    POWER_UP_SETTINGS = ("PWR_SEQ0", "PWR_SEQ1", "PWR_SEQ2")
    RUNNING_SETTINGS = ("VP_ADJUST", "VN_ADJUST", "VCOM_ADJUST")

    def build(self) -> None:
        super().build()
        self._sequencer = Sequencer(self)
        self._thresholds = Thresholds(self)
        self._failed: set[str] = set()
        self._vpos_was_enabled = 1
        self._too_soon_to_wake = self.timer()
        self._vcom = Vcom(self)
        for register in self.POWER_UP_SETTINGS:
            self.registers.on_write(register, self._sequence_written)
        self.registers.on_write("VP_ADJUST", self._vp_adjust_written)
        self.registers.on_write("VN_ADJUST", self._vn_adjust_written)

    def nominal(self, rail: str) -> float:
        number = self.registers.number
        match rail:
            case "VNEG":
                return number("VNEG_SET")
            case "VPOS":
                return number("VPOS_SET") - number("VNEG_SET")
            case "VDDH":
                return 22 * (1 + number("VDDH_SET") / 100)
            case "VEE":
                return -20 * (1 + number("VEE_SET") / 100)
        return 17 if rail == "VB" else -17

    def wakeup_edge(self, level: int) -> None:
        super().wakeup_edge(level)
        if not level:
            self._too_soon_to_wake.start(self.delay("wakeup_low_time"))
        elif self._too_soon_to_wake.running:
            self.report(rules.SHORT_WAKEUP)

    def woke(self) -> None:
        self._sequencer.woke()

    def became_ready(self) -> None:
        self._sequencer.start_rising()

    def enable_written(self, written: Written) -> None:
        # Clearing VNEG_EN under a VPOS_EN that is already set only turns both off.
        if written["VPOS_EN"] and not written["VNEG_EN"] and (written["ACTIVE"] or not self._vpos_was_enabled):
            self.report(shared_rules.VPOS_BEFORE_VNEG, "ENABLE")
        if written["ACTIVE"]:
            self._sequencer.power_up()
        self._sequencer.follow_enable_bits()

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
        # A rail that failed is shut down, yet its fault stands until the cause "has been removed" (10.1.8).
        self._failed = {flag for flag in self._failed if self.fault(flag)}
        self._failed |= {rail.flag for rail in self.rails if rail.undervoltage}
        return self._failed

    def faults_began(self, faults: Set[str]) -> None:
        for rail in self.rails.panel:
            if rail.undervoltage:
                self._sequencer.drop(rail.name)
        super().faults_began(faults)

    def temperature_measured(self, degrees: int) -> None:
        self._thresholds.compare(degrees)
        self.interrupts["EOC"] = 1

    def reset_state(self) -> None:
        super().reset_state()
        self._thresholds.reset()
        self._sequencer.reset()
        self._failed = set()
        self._vcom.reset()

    def publish(self) -> None:
        self.registers["ACTIVE"] &= self._sequencer.going_up
        self.registers["STANDBY"] &= self._sequencer.going_down
        self._vpos_was_enabled = self.registers["VPOS_EN"]
        self._vcom.publish(on=self._sequencer.vcom_wanted and self.rails["VB"].good)

    def vcom_state(self) -> PanelState:
        return PanelState(vcom=self._vcom.on_panel)

    def _any_rail_failed(self) -> bool:
        return bool(self._failed)  # a rail that fails is shut down at once, and so is no longer under its voltage

    def _sequence_written(self, written: Written) -> None:
        if written.changed and self.sequence.running:
            self.report(shared_rules.SEQUENCE_LATE, written.register.name)

    def _vp_adjust_written(self, written: Written) -> None:
        if self.registers.number("VPOS_SET"):
            self.report(rules.VPOS_SET_MOVED)
        if not 21 <= self.nominal("VDDH") <= 23:
            self.report(OUTSIDE_RATING, "VDDH_SET puts a nominal 22 V outside the rated 21 V to 23 V")

    def _vn_adjust_written(self, written: Written) -> None:
        if not -21 <= self.nominal("VEE") <= -19:
            self.report(OUTSIDE_RATING, "VEE_SET puts a nominal -20 V outside the rated -19 V to -21 V")


class TPS65180B(TPS65180):
    PART = "tps65180b"
    SUMMARY = "A later revision of the TPS65180"
    FACTORY_IMAGE = "tps65180b-1p3"


class TPS65181(TPS65180):
    """Looks after itself, for a display controller that can only read (9.4.1, 10.1.9, 10.1.15)."""

    PART = "tps65181"
    SUMMARY = "As the TPS65180, with the EPSON read mode"
    FACTORY_IMAGE = "tps65181-1p2"
    REGISTERS = registers.TPS65181_REGISTERS
    PARAMS = spec.TPS65181_PARAMS
    RULES = rules.TPS65181_RULES
    CLEARS_OWN_FLAGS = True

    def build(self) -> None:
        super().build()
        self._interval = self.timer(self._convert_by_itself)
        self._eoc_pulse = self.timer(self._end_eoc_pulse)
        self.registers.on_read("TMST_VALUE", self._check_read_address)

    def woke(self) -> None:
        super().woke()
        self._convert_by_itself()

    def temperature_measured(self, degrees: int) -> None:
        super().temperature_measured(degrees)
        self._eoc_pulse.start(self.delay("eoc_pulse"))

    def reset_state(self) -> None:
        super().reset_state()
        self._interval.cancel()

    def publish(self) -> None:
        super().publish()
        if self.registers["INT_STATUS2"]:
            for rail in self.rails:
                if rail.good:  # so whatever made it late or overloaded it has gone
                    self.interrupts[rail.flag] = 0
        fixed = self.registers["FIX_RD_PTR"]
        self.registers.fixed_read = TMST_VALUE.address if fixed else None

    def _convert_by_itself(self) -> None:
        self.thermistor.convert()
        self._interval.start(self.delay("conversion_interval"))

    def _end_eoc_pulse(self) -> None:
        self.interrupts["EOC"] = 0

    def _check_read_address(self) -> None:
        file = self.registers
        if file.pointer_is_fresh and file.fixed_read not in (None, file.pointer):
            self.report(rules.FIXED_POINTER)


class TPS65181B(TPS65181):
    PART = "tps65181b"
    SUMMARY = "A later revision of the TPS65181"
    FACTORY_IMAGE = "tps65181b-1p3"
