"""The TPS60251's enables, current sinks and charge pump."""

from pmicemu.chips.tps60251.registers import REGISTERS
from pmicemu.core import findings
from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.blocks import Comparator
from pmicemu.core.chip.faults import BROWN_OUT, Fault
from pmicemu.core.chip.pins import Pin
from pmicemu.core.chip.settings import Setting
from pmicemu.core.findings import Rule
from pmicemu.core.registers.file import Written

DISABLED = Rule(
    "access-while-disabled", "error", "The chip was addressed while {subject}, so it gave no ACK; enable it first."
)
OVER_TOTAL = Rule(
    "led-current-over-total", "error", "The LEDs were set to more than the pump's 230 mA in all; lower their currents."
)

_SINKS = ("DM1", "DM2", "DM3", "DM4", "DM5", "DS1", "DS2")
_RATED_TOTAL = 0.230  # Recommended Operating Conditions
_OVERVOLTAGE_LIMIT = 6.5  # Electrical Characteristics
_SINK_RATING, _AUX_RATING = 0.0255, 0.080  # Setting the LED Current; LED Current Sinks
_SHUTDOWN_CURRENT, _CURRENT_1X, _CURRENT_1X5 = 1.3e-6, 68e-6, 6.7e-3  # Electrical Characteristics
_TABLE_R_IS = 562e3
_TABLE = "Electrical Characteristics"


def _reference_current(r_is: float) -> float:
    """The factor that equations 1 to 6 have in common."""
    return 1.254 / r_is + 1.276e-6


def _share(available: float, of: float) -> float:
    """How much of a need is met, from 0 to 1."""
    return 1 if available >= of else 0 if available <= 0 else available / of


class TPS60251(Chip):
    PART = "tps60251"
    SUMMARY = "Charge pump for seven white LEDs"
    DOCUMENT = "SLVS767C"
    ADDRESS = 0x77
    FACTORY_IMAGE = "tps60251"
    REGISTERS = REGISTERS
    MODES = ("OFF", "SHUTDOWN", "UVLO", "1X", "1.5X")
    PINS = (Pin("ENA", "in", 1, "Low turns the chip off and clears its registers"),)
    OUTPUTS = dict.fromkeys(_SINKS, "A") | {"VOUT": "V"}
    ENV = (
        Setting("vin", 3.7, "V", "The input supply."),
        Setting("led_vf", 3.1, "V", "The LEDs' forward voltage.", limits=(1, 6)),
        Setting("r_is", _TABLE_R_IS, "Ω", "The resistor on IS, which scales every current.", limits=(1e4, 1e8)),
    )
    PARAMS = (
        Setting("uvlo1_threshold", 2.4, "V", "Below this VIN the pump stops; the registers stay.", _TABLE),
        Setting("uvlo1_hysteresis", 0.21, "V", "UVLO1 ends this far above its threshold.", _TABLE),
        Setting("uvlo2_threshold", 1.3, "V", "Below this VIN the chip is off and loses its registers.", _TABLE),
        Setting("soft_start", 0.5e-3, "s", "From the pump's start until VOUT is up and the LEDs light.", _TABLE),
        Setting("sink_headroom", 0.1, "V", "With less across a sink, 1x gives way to 1.5x.", _TABLE),
        Setting("return_headroom", 0.55, "V", "With VIN this far above the LEDs, 1x returns.", _TABLE),
        Setting("resistance_1x", 1.2, "Ω", "The pump's output impedance at 1x.", _TABLE),
        Setting("resistance_1x5", 3.5, "Ω", "The pump's output impedance at 1.5x.", _TABLE),
        Setting(
            "current_limit", 0.65, "A", "The most that the pump gives.", "Absolute Maximum Ratings", limits=(0, 10)
        ),
        Setting("shutdown_keeps_registers", 0, "", "1 keeps them through a software shutdown.", limits=(0, 1)),
    )
    FAULTS = (
        Fault("UVLO1", "VIN is too low for the pump."),
        Fault("UVLO2", "VIN is too low for the logic."),
        *(Fault(f"OPEN_{sink}", f"The LED on {sink} is open.") for sink in _SINKS),
        BROWN_OUT._replace(sweep_mode="1X"),
    )
    RULES = {
        findings.BUS_TOO_FAST: "Serial Interface",
        findings.PROBE_UNANSWERED: "assumed",
        **dict.fromkeys(findings.REGISTER_RULES, "Serial Interface"),
        findings.OUTSIDE_RATING: "Recommended Operating Conditions; LED Current Sinks",
        DISABLED: "assumed",
        OVER_TOTAL: "Recommended Operating Conditions",
    }

    def build(self) -> None:
        self._uvlo1 = Comparator()
        self._boosting = False
        self._overloaded = False
        self._pumping = False
        self._soft_start = self.timer()
        self.registers.on_write("ENABLE", self._enable_written)

    def refused(self) -> None:
        if not self.pins["ENA"]:
            self.report_refusal(DISABLED, "ENA was low")

    def update(self) -> None:
        vin, params = self.env["vin"], self.params
        lost = vin < params["uvlo2_threshold"] or self.fault("UVLO2") or self.fault(BROWN_OUT.name)
        # These faults are dips in VIN, so UVLO1 ends at its rising threshold after them too.
        dipped = lost or self.fault("UVLO1")
        locked_out = self._uvlo1.below(0 if dipped else vin, params["uvlo1_threshold"], params["uvlo1_hysteresis"])
        if vin > 6 or (vin < 3 and not locked_out):
            self.report(findings.OUTSIDE_RATING, "VIN is outside its rated 3 V to 6 V")
        self.supply_current = 0 if lost else _SHUTDOWN_CURRENT
        self.registers.answering = bool(self.pins["ENA"]) and not lost
        if not self.registers.answering:
            self.reset_registers()
            self._stop("OFF")
        elif self._role == "SHUTDOWN":
            self._stop("SHUTDOWN")
        elif locked_out:
            self._stop("UVLO")
        else:
            self._run()

    @property
    def _role(self) -> object:
        return REGISTERS.by_name["DM5"].meaning(self.registers["DM5"])

    def _enable_written(self, written: Written) -> None:
        # The prose says that the registers survive this, and the register table that they do not.
        if self._role == "SHUTDOWN" and not self.params["shutdown_keeps_registers"]:
            for register in REGISTERS:
                self.registers[register.name] = 0

    def _stop(self, mode: str) -> None:
        self._boosting = self._overloaded = self._pumping = False
        self._soft_start.cancel()
        for output in self.OUTPUTS:
            self.outputs.set(output, 0)
        self.set_mode(mode)

    def _set_currents(self) -> dict[str, float]:
        """What the registers ask of each sink, in amperes."""
        registers = self.registers
        fifth = registers.number("Iaux" if self._role == "MAIN" else "Iaux_AUX")
        milliamps = {
            **dict.fromkeys(("DM1", "DM2", "DM3", "DM4"), registers["ENmain"] * registers.number("Imain")),
            "DM5": registers["ENaux"] * fifth,
            "DS1": registers["ENsub1"] * registers.number("Isub"),
            "DS2": registers["ENsub2"] * registers.number("Isub"),
        }
        scale = _reference_current(self.env["r_is"]) / _reference_current(_TABLE_R_IS)
        return {sink: value * scale / 1000 for sink, value in milliamps.items()}

    def _run(self) -> None:
        asked = self._set_currents()
        lit = {sink: amps for sink, amps in asked.items() if not self.fault(f"OPEN_{sink}")}
        total = round(sum(lit.values()), 9)  # or exactly 230 mA could count as more
        if total > _RATED_TOTAL and not self._overloaded:
            self.report(OVER_TOTAL)
        self._overloaded = total > _RATED_TOTAL
        self._check_sinks(lit)
        open_lamp = any(amps for sink, amps in asked.items() if sink not in lit)
        self._choose_gain(total, starved=open_lamp and not self.registers["ENold"])
        gain, resistance = (1.5, "resistance_1x5") if self._boosting else (1, "resistance_1x")
        unloaded, drop = gain * self.env["vin"], self.params[resistance] * total
        share = min(
            # Short of headroom, the sinks and the pump act as resistors and share what is left.
            _share(unloaded - self.env["led_vf"], of=drop + self.params["sink_headroom"]),
            _share(self.params["current_limit"], of=total),
        )
        vout = min(unloaded - drop * share, _OVERVOLTAGE_LIMIT)
        if not self._pumping and (span := self.delay("soft_start")):
            self._soft_start.start(span)
            self.outputs.ramp("VOUT", vout, span)
        elif self._soft_start.running and self.outputs.target("VOUT") > unloaded:
            self.outputs.set("VOUT", min(self.outputs["VOUT"], vout))  # VIN has fallen during the soft start
        self._pumping = True
        self.supply_current = _CURRENT_1X5 if self._boosting else _CURRENT_1X
        if not self._soft_start.running:
            for sink in _SINKS:
                self.outputs.set(sink, lit.get(sink, 0) * share)
            self.outputs.set("VOUT", vout)
            self.supply_current += gain * total * share
        self.set_mode("1.5X" if self._boosting else "1X")

    def _check_sinks(self, currents: dict[str, float]) -> None:
        for sink, amps in currents.items():
            rating = _AUX_RATING if sink == "DM5" and self._role == "AUX" else _SINK_RATING
            if round(amps, 9) > rating:
                self.report(findings.OUTSIDE_RATING, f"{sink} is set above its rated {rating * 1000:g} mA")

    def _choose_gain(self, total: float, starved: bool) -> None:
        """Operating Principle. An open lamp that is not detected looks like a sink with no headroom."""
        mode = REGISTERS.by_name["Mode"].meaning(self.registers["Mode"])
        headroom = round(self.env["vin"] - self.env["led_vf"], 9)
        needed = round(self.params["resistance_1x"] * total + self.params["sink_headroom"], 9)
        if mode != "AUTO":
            self._boosting = mode == "1.5X"
        elif starved or (total and headroom < needed):
            self._boosting = True
        elif not total or headroom > self.params["return_headroom"]:
            self._boosting = False
