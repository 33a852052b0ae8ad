"""The environment, parameters and faults that the e-paper families share."""

from pmicemu.chips.epaper.rails import CONVERTERS, PANEL_RAILS
from pmicemu.core.chip.faults import BROWN_OUT, Fault
from pmicemu.core.chip.panel import PanelPower
from pmicemu.core.chip.pins import Pin
from pmicemu.core.chip.settings import OSCILLATOR, Setting

WAKEUP = Pin("WAKEUP", "in", 1, "Low puts the chip to sleep and resets its registers")
VCOM_CTRL = Pin("VCOM_CTRL", "in", 0, "High puts VCOM on the panel")
STATUS_PINS = (
    Pin("nINT", "out", 1, "Low while an unmasked interrupt flag is set"),
    Pin("PWR_GOOD", "out", 0, "High while all four rails are in regulation; floats high in SLEEP"),
)

LOADED = (*PANEL_RAILS, "VCOM")
OUTPUTS = dict.fromkeys((*CONVERTERS, *PANEL_RAILS, "VCOM", "V3P3"), "V")

ENV = (
    Setting("temperature", 25, "°C", "At the panel's thermistor."),
    Setting("die_temperature", 25, "°C", "At the chip's junction."),
    Setting("vin", 3.7, "V", "The input supply."),
    Setting("vin_resistance", 0, "Ω", "In series with the supply, so that VIN sags under load."),
    *(Setting(f"{rail}_load", 0, "A", f"What the panel draws from {rail}.") for rail in LOADED),
    *(Setting(f"{rail}_capacitance", 0, "F", f"On {rail}. With none, the rail is ideal.") for rail in LOADED),
)

WAKE_TIME = Setting("wake_time", 1.8e-3, "s", "From WAKEUP rising until the chip answers.")
EARLY_ACCESS = Setting(
    "early_access",
    0,
    "",
    "What an access inside the wake time gets: nack, ack, or overwritten (an ACK, and then the defaults come back).",
    choices=("nack", "ack", "overwritten"),
)
MEASURABLE = ("wake_time", "conversion_time", "converter_ramp", "ldo_ramp", "pump_ramp")

_TABLE = "Electrical Characteristics"
PARAMS = (
    EARLY_ACCESS,
    Setting("uvlo_threshold", 2.9, "V", "UVLO trips when VIN falls below this.", _TABLE),
    Setting("uvlo_hysteresis", 0.4, "V", "UVLO ends this far above its threshold.", _TABLE),
    Setting("reset_threshold", 1.5, "V", "Below this VIN the chip is off, and it starts again from reset."),
    Setting("tsd_threshold", 150, "°C", "Thermal shutdown trips at this die temperature.", _TABLE),
    Setting("tsd_hysteresis", 20, "°C", "TSD and HOT end this far below their thresholds.", _TABLE),
    Setting("hot_threshold", 120, "°C", "The die's early warning, HOT, trips here."),
    Setting("reassert_time", 32e-6, "s", "From a status read until a lasting fault is flagged again.", "Interrupt Pin"),
    Setting("conversion_time", 269e-6, "s", "From READ_THERM to the result.", "SLVSA76G 10.1.14 and 8.5", OSCILLATOR),
    Setting("fault_level", 0.8, "", "The share of its voltage that a failing rail reaches.", limits=(0, 0.9)),
    Setting("leakage_resistance", 1e6, "Ω", "What drains a rail that nothing else does.", limits=(1, 1e9)),
    Setting("efficiency", 0.8, "", "From VIN to the panel, for the supply current.", limits=(0.01, 1)),
)
CONVERSION_DELAY = Setting(
    "conversion_delay", 0, "s", "The part of conversion_time for which CONV_END still reads 1.", spread=OSCILLATOR
)
PUMP_INRUSH = Setting("pump_inrush", 1, "", "A pump charges its capacitor at this times its limit.", limits=(0.1, 100))


def limits(source: str, **milliamps: float) -> tuple[Setting, ...]:
    return tuple(
        Setting(f"{rail}_limit", limit / 1000, "A", f"More than this overloads {rail}.", source)
        for rail, limit in milliamps.items()
    )


FAULTS = (
    Fault("UVLO", "VIN is below the lock-out threshold."),
    Fault("TSD", "The die is in thermal shutdown."),
    Fault("HOT", "The die is close to thermal shutdown."),
    *(Fault(f"{name}_UV", f"{name} cannot reach or hold regulation.") for name in (*CONVERTERS, *PANEL_RAILS)),
    Fault("SLOW_RAIL", "One rail takes slow_ramp to come up.", (*CONVERTERS, *PANEL_RAILS), "VDDH"),
    Fault("STUCK_CONVERSION", "A temperature conversion never ends."),
    Fault("STUCK_SEQUENCER", "The converters start and no rail does: PG stays at 0xA0, with no flag."),
    Fault("NTC_OPEN", "The thermistor is open, and reads -10 °C."),
    Fault("NTC_SHORT", "The thermistor is shorted, and reads 85 °C."),
    BROWN_OUT._replace(sweep_mode="ACTIVE"),
)

PANEL_POWER = PanelPower(
    rails={"VNEG": -15, "VEE": -20, "VPOS": 15, "VDDH": 22},
    may_decline=("NTC_OPEN", "NTC_SHORT"),
    within_spec=("SLOW_RAIL",),
    failures=(*(f"{name}_UV" for name in (*CONVERTERS, *PANEL_RAILS)), "UVLO for 5ms", "TSD", "BROWN_OUT"),
    vcom="VCOM",
    logic_supply="V3P3",
    wake_pin="WAKEUP",
    temperature="temperature",
    temperature_register="TMST_VALUE",
)
"""Each family adds its enabling pins."""
