"""The TPD12S015A: a 5 V converter, hot-plug detection, and a gate on the DDC and CEC lines."""

from pmicemu.chips.tpd12s015a import edid
from pmicemu.chips.tpd12s015a.monitor import EDID_ADDRESS, SEGMENT_ADDRESS, Monitor, SegmentPointer
from pmicemu.core import findings
from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.blocks import Comparator, Deglitch
from pmicemu.core.chip.faults import BROWN_OUT, Fault
from pmicemu.core.chip.pins import Pin
from pmicemu.core.chip.settings import Setting
from pmicemu.core.findings import Rule
from pmicemu.words.errors import UsageError

DDC_CLOSED = Rule(
    "ddc-while-closed",
    "error",
    "The monitor was addressed while {subject}, so it heard nothing; raise CT_CP_HPD and LS_OE, and then wait.",
)

_TABLE = "DC-DC Converter"
_SWITCHING = "Switching Characteristics"
_LEVELS = "System Level Block Diagram, power-saving table"
_SUPPLY_CURRENTS = {"POWER_DOWN": 0, "DISABLED": 1e-6, "DCDC_ON": 30e-6, "FULLY_ON": 255e-6}  # from VBAT; that table
# The text has 5VOUT at its full value after 250 µs, and the table allows 300 µs. The gates wait for the later.
_RAMP_SHARE = 250 / 300


class TPD12S015A(Chip):
    PART = "tpd12s015a"
    SUMMARY = "HDMI companion, with a monitor's EDID behind it"
    DOCUMENT = "SLLSE74C"
    ADDRESS = EDID_ADDRESS
    SIGNATURE = bytes.fromhex("00ffffffffffff00")  # the header of an EDID
    FACTORY_IMAGE = "tpd12s015a"
    MODES = ("POWER_DOWN", "DISABLED", "DCDC_ON", "FULLY_ON")
    PINS = (
        Pin("LS_OE", "in", 1, "High opens the DDC and CEC gates, given CT_CP_HPD"),
        Pin("CT_CP_HPD", "in", 1, "High turns on 5VOUT and hot-plug detection"),
        Pin("HPD_B", "in", 1, "From the monitor; 0 unplugs it"),
        Pin("HPD_A", "out", 0, "HPD_B, for the host", push_pull=True),
        Pin("CEC_A", "both", 1, "CEC on the host's side"),
        Pin("CEC_B", "both", 1, "CEC on the monitor's side"),
    )
    OUTPUTS = {"5VOUT": "V"}
    ENV = (
        Setting("vin", 3.7, "V", "VBAT, the converter's supply."),
        Setting("vcca", 1.8, "V", "The host side's supply."),
        Setting("die_temperature", 25, "°C", "At the chip's junction."),
    )
    PARAMS = (
        Setting("startup_time", 300e-6, "s", "From CT_CP_HPD until the gates can open.", _TABLE, (250 / 300, 1, 1.5)),
        Setting("uvlo_threshold", 2.0, "V", "The converter stops below this VBAT.", _TABLE),
        Setting("ovlo_threshold", 6.0, "V", "The converter stops at this VBAT.", _TABLE),
        Setting("lockout_hysteresis", 0.1, "V", "Either lock-out ends this far inside its threshold.", _TABLE),
        Setting("tsd_threshold", 140, "°C", "The converter stops at this die temperature.", _TABLE),
        Setting("tsd_hysteresis", 20, "°C", "Thermal shutdown ends this far below its threshold.", _TABLE),
        Setting("vcca_threshold", 1.1, "V", "Below this VCCA, its recommended minimum, the chip is off."),
        Setting("hpd_delay", 10e-6, "s", "From HPD_B to HPD_A; a shorter pulse is lost.", _SWITCHING),
    )
    FAULTS = (
        Fault("UVLO", "VBAT is too low."),
        Fault("OVLO", "VBAT is too high."),
        Fault("TSD", "The die is in thermal shutdown."),
        Fault("SHORT", "5VOUT is shorted to ground."),
        BROWN_OUT,
    )
    RULES = {
        findings.BUS_TOO_FAST: _SWITCHING,
        findings.PROBE_UNANSWERED: _LEVELS,
        findings.OUTSIDE_RATING: "Recommended Operating Conditions",
        DDC_CLOSED: _LEVELS,
    }

    @classmethod
    def check_address(cls, address: object) -> int:
        if super().check_address(address) != EDID_ADDRESS:
            raise UsageError(f"{cls.PART} has no address of its own, and its monitor is always at 0x50")
        return EDID_ADDRESS

    def build(self) -> None:
        self.check_address(self.address)
        self._monitor = Monitor(edid.built_in(), self.refused)
        self.targets = {EDID_ADDRESS: self._monitor, SEGMENT_ADDRESS: SegmentPointer(self._monitor)}
        self._hot_plug = Deglitch(self, "HPD_B", "hpd_delay")
        self._startup, self._ramp = self.timer(), self.timer()
        self._converting = False
        self._uvlo, self._ovlo, self._tsd = Comparator(), Comparator(), Comparator()

    def load_edid(self, data: bytes) -> None:
        self._monitor.load(data)

    def refused(self) -> None:
        if low := [pin for pin in ("CT_CP_HPD", "LS_OE") if not self.pins[pin]]:
            self.report_refusal(DDC_CLOSED, f"{low[0]} was low")
        elif self._startup.running:
            self.report_refusal(DDC_CLOSED, "5VOUT was still starting", "assumed")

    def update(self) -> None:
        pins = self.pins
        vbat = 0 if self.fault(BROWN_OUT.name) else self.env["vin"]
        has_vcca = self.env["vcca"] >= self.params["vcca_threshold"]
        powered = has_vcca and vbat > 0
        converting = not self._protection_has_tripped(vbat) and powered and pins["CT_CP_HPD"] == 1
        if converting and not self._converting:
            span = round(self.delay("startup_time") * _RAMP_SHARE)
            self._ramp.start(span)
            self._startup.start(self.delay("startup_time"))
            self.outputs.ramp("5VOUT", 5, span)
        elif not converting:
            self._ramp.cancel()
            self._startup.cancel()
        self._converting = converting
        up = converting and not self._startup.running
        if not self._ramp.running:
            self.outputs.set("5VOUT", 5 if converting else 0)
        gate_open = up and pins["LS_OE"] == 1
        self._monitor.answering = gate_open and pins["HPD_B"] == 1
        if not (up and pins["HPD_B"]):  # the monitor's memory runs on 5VOUT
            self._monitor.pointer = 0
        pins.drive("HPD_A", up and self._hot_plug.level == 1)
        held_low = has_vcca and not vbat
        pins.drive("CEC_A", not held_low and (not gate_open or pins.outside["CEC_B"] == 1))
        pins.drive("CEC_B", not gate_open or pins.outside["CEC_A"] == 1)
        self.set_mode("FULLY_ON" if gate_open else "DCDC_ON" if up else "DISABLED" if powered else "POWER_DOWN")
        self.supply_current = _SUPPLY_CURRENTS[self.mode]
        if vbat > 5.5 or (vbat < 2.3 and not self._uvlo.tripped):
            self.report(findings.OUTSIDE_RATING, "VBAT is outside its rated 2.3 V to 5.5 V")
        if self.env["vcca"] > 3.6:
            self.report(findings.OUTSIDE_RATING, "VCCA is above its rated 3.6 V")

    def _protection_has_tripped(self, vbat: float) -> bool:
        env, params = self.env, self.params
        vbat = 0 if self.fault("UVLO") else vbat  # a dip, so that it too ends at the rising threshold
        tripped = [
            self._uvlo.below(vbat, params["uvlo_threshold"], params["lockout_hysteresis"]),
            self._ovlo.reaches(vbat, params["ovlo_threshold"], params["lockout_hysteresis"]),
            self._tsd.reaches(env["die_temperature"], params["tsd_threshold"], params["tsd_hysteresis"]),
        ]
        return any(tripped) or any(self.fault(name) for name in ("UVLO", "OVLO", "TSD", "SHORT"))
