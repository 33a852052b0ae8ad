"""Findings of the TPS6518x, and the sections of SLVSA76G behind them."""

from pmicemu.chips.epaper import rules as shared
from pmicemu.core import findings
from pmicemu.core.findings import Rule

SHORT_WAKEUP = Rule(
    "short-wakeup-pulse",
    "warning",
    "WAKEUP was low for less than the 150 ms that a reset needs; keep it low for longer.",
)
VPOS_SET_MOVED = Rule(
    "vpos-set-moved", "error", "VPOS_SET left its default, so VPOS no longer tracks VNEG; change VNEG_SET alone."
)
VCOM_RANGE = Rule(
    "vcom-out-of-range",
    "warning",
    "VCOM was set outside the guaranteed -0.3 V to -2.5 V; check the value and its unit.",
)
VCOM_IGNORED = Rule(
    "vcom-adjust-ignored",
    "warning",
    "VCOM_ADJUST was written while VCOM_ADJ selects the VCOM_XADJ pin, to no effect; set VCOM_ADJ to use the register.",
)
RAIL_MASKED = Rule(
    "rail-not-enabled",
    "warning",
    "The power-up will skip {subject}, whose ENABLE bit is 0; set that bit, if the panel needs the rail.",
)
FIXED_POINTER = Rule(
    "read-with-fixed-pointer",
    "warning",
    "A register was addressed for reading while FIX_RD_PTR was set, so TMST_VALUE came back instead; clear "
    "FIX_RD_PTR first.",
)

TPS65180_RULES = {
    findings.BUS_TOO_FAST: "10.1.19",
    findings.PROBE_UNANSWERED: "9.3.1",
    findings.MISSING_READ: "9.5",
    findings.MISSING_WRITE: "9.5",
    findings.READ_ONLY_WRITE: "9.5",
    findings.RESERVED_VALUE: "9.5",
    findings.POINTER_ONLY: "10.1.19",
    findings.OUTSIDE_RATING: "8.3, 8.5 and 10.1.5",
    shared.ASLEEP: "9.3.1",
    **dict.fromkeys((shared.WAKING, shared.ANSWERED_EARLY), "10.1.1, Figure 5; the 1.8 ms is assumed"),
    shared.NO_CONVERSION: "10.1.14",
    shared.MID_CONVERSION: "10.1.14",
    shared.STALE_CONV_END: "10.1.14",
    shared.VPOS_BEFORE_VNEG: "10.1.1",
    shared.FAULT_UNREAD: "10.1.8",
    shared.FAULT_PRESENT: "10.1.8",
    shared.STANDBY_WINS: "9.5.2" + shared.STANDBY_TIME,
    shared.SETTING_LOST: "9.3.1",
    shared.LEFT_AWAKE: "8.5",
    shared.NO_NEW_EDGE: "10.1.8",
    shared.INTERRUPT_STORM: "10.1.11",
    SHORT_WAKEUP: "8.5",
    VPOS_SET_MOVED: "9.5.3",
    VCOM_RANGE: "9.5.5",
    VCOM_IGNORED: "9.5.4",
    RAIL_MASKED: "9.5.2",
    **shared.ASSUMED,
}
TPS65181_RULES = {
    **{rule: section for rule, section in TPS65180_RULES.items() if rule is not shared.FAULT_UNREAD},
    shared.NO_CONVERSION: "10.1.15",
    shared.MID_CONVERSION: "10.1.15",
    shared.FAULT_PRESENT: "10.1.9",
    shared.NO_NEW_EDGE: "10.1.9",
    FIXED_POINTER: "9.4.1",
}
