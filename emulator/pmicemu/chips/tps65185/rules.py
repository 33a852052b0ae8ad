"""Findings of the TPS65185, TPS651851 and TPS65186, and where each datasheet states them."""

from pmicemu.chips.epaper import rules as shared
from pmicemu.core import findings
from pmicemu.core.findings import Rule

KICKBACK_WITHOUT_HIZ = Rule(
    "kickback-without-hiz", "error", "ACQ was set without HiZ, so the chip measured its own amplifier; set HiZ first."
)
KICKBACK_WITHOUT_RAILS = Rule(
    "kickback-without-rails",
    "error",
    "ACQ was set while a rail was down, so there was no kick-back to measure; wait for PWR_GOOD first.",
)
PROG_UNCHANGED = Rule(
    "prog-unchanged",
    "warning",
    "PROG stored the value that was already there, using up one of 100 cycles; compare before you store.",
)
PROG_WORN_OUT = Rule(
    "prog-past-limit",
    "error",
    "PROG went past the 100 cycles that the memory is rated for; store VCOM only when it changes.",
)
PROG_CUT_SHORT = Rule(
    "prog-cut-short",
    "warning",
    "The chip slept or restarted during PROG, so the new VCOM was not stored; wait for PRGC.",
)
LOST_IN_PROG = Rule(
    "power-up-during-prog", "warning", "A power-up was ignored because PROG was still running; wait for PRGC."
)

# Each subject's place in SLVSAQ8B, which has no section numbers, in SLVSAQ8G and in SLVSB04A.
_BUS = ("I2C Bus Operation", "8.5.1", "8.5.1")
_SEQUENCING = ("Wake-Up and Power Up Sequencing", "8.3.1", "8.3.1")
_DEPENDENCIES = ("Dependencies Between Rails", "8.3.2", "8.3.2")
_KICKBACK = ("Kick-Back Voltage Measurement", "8.3.7.1", "8.3.6.1")
_RECOVERY = ("Fault Handling and Recovery", "8.3.8", "8.3.7")
_MODES = ("Modes of Operation", "8.4.1", "8.4.1")
_WAKE_TIME = ("Figure 24", "SLVSAQ8B, Figure 24", "7.6, Figure 2")
_CYCLES = (
    "Electrical Characteristics, VCOM Driver",
    "SLVSAQ8B, Electrical Characteristics, VCOM Driver",
    "assumed from the TPS65185's limit",
)
_MAP = ("Register Address Map", "8.6", "8.6")

_SECTIONS = {
    findings.BUS_TOO_FAST: _BUS,
    findings.PROBE_UNANSWERED: _SEQUENCING,
    findings.MISSING_READ: _MAP,
    findings.MISSING_WRITE: _MAP,
    findings.READ_ONLY_WRITE: _MAP,
    findings.POINTER_ONLY: _BUS,
    findings.OUTSIDE_RATING: ("Recommended Operating Conditions", "Features", "7.3"),
    findings.RESERVED_VALUE: ("Voltage Adjustment Register", "8.6.3", "8.6.3"),
    shared.ASLEEP: _MODES,
    shared.WAKING: _WAKE_TIME,
    shared.ANSWERED_EARLY: _WAKE_TIME,
    shared.NO_CONVERSION: ("Panel Temperature Monitoring", "8.3.11", "8.3.10"),
    shared.MID_CONVERSION: ("NTC Bias Circuit", "8.3.11.1", "8.3.10.1"),
    shared.VPOS_BEFORE_VNEG: _DEPENDENCIES,
    shared.FAULT_UNREAD: _RECOVERY,
    shared.FAULT_PRESENT: _RECOVERY,
    shared.STANDBY_WINS: tuple(place + shared.STANDBY_TIME for place in ("Enable (ENABLE)", "8.6.2", "8.6.2")),
    shared.SETTING_LOST: _MODES,
    shared.LEFT_AWAKE: ("Electrical Characteristics", "SLVSAQ8B, Electrical Characteristics", "7.5"),
    shared.NO_NEW_EDGE: _RECOVERY,
    shared.INTERRUPT_STORM: ("Interrupt Pin", "8.3.10", "8.3.9"),
    KICKBACK_WITHOUT_HIZ: _KICKBACK,
    KICKBACK_WITHOUT_RAILS: _KICKBACK,
    PROG_UNCHANGED: _CYCLES,
    PROG_WORN_OUT: _CYCLES,
}
_ASSUMED = shared.ASSUMED | dict.fromkeys((shared.STALE_CONV_END, LOST_IN_PROG, PROG_CUT_SHORT), "assumed")
SLVSAQ8B, SLVSAQ8G, SLVSB04A = ({rule: places[n] for rule, places in _SECTIONS.items()} | _ASSUMED for n in range(3))
