"""Findings that apply to both e-paper families."""

from pmicemu.core.findings import Rule

ASLEEP = Rule(
    "access-while-asleep", "error", "The chip was addressed while {subject}, so it gave no ACK; raise WAKEUP first."
)
WAKING = Rule(
    "access-before-wake-time",
    "error",
    "The chip was addressed while {subject}, so it gave no ACK; wait longer after raising WAKEUP.",
)
ANSWERED_EARLY = Rule(
    WAKING.name,
    "warning",
    "The chip was addressed within 1.8 ms of WAKEUP rising; a real one may give no ACK, or lose what is written. "
    "Wait longer.",
)
STILL_STARTING = Rule("access-while-starting", "warning", WAKING.message)
NO_CONVERSION = Rule(
    "temperature-before-conversion",
    "warning",
    "TMST_VALUE was read with no conversion since the chip woke, so its 0 °C is not a measurement; set READ_THERM"
    " first.",
)
MID_CONVERSION = Rule(
    "temperature-during-conversion",
    "error",
    "TMST_VALUE was read before the conversion ended, so it held the old value; wait for CONV_END.",
)
STALE_CONV_END = Rule(
    "conv-end-before-conversion",
    "warning",
    "CONV_END read 1 because the conversion had not begun, so TMST_VALUE was old; wait for READ_THERM to clear.",
)
VPOS_BEFORE_VNEG = Rule(
    "vpos-before-vneg",
    "error",
    "{subject} asked for VPOS ahead of VNEG, but VPOS cannot start without VNEG; enable VNEG first.",
)
FAULT_UNREAD = Rule(
    "restart-with-fault-unread",
    "error",
    "A power-up was ignored because {subject} is latched; read both interrupt registers first.",
)
FAULT_PRESENT = Rule(
    "restart-during-fault",
    "warning",
    "A power-up was ignored because {subject} is still set; read the status until it is clear.",
)
STANDBY_WINS = Rule(
    "active-with-standby",
    "warning",
    "ACTIVE was written together with STANDBY, which wins. STANDBY reads 1 until a power-down ends, so clear it "
    "in what you write back.",
)
STANDBY_TIME = "; how long STANDBY reads 1 is assumed"
SETTING_LOST = Rule(
    "setting-lost-in-sleep",
    "warning",
    "{subject} was set earlier, went back to its default in SLEEP, and was not written again for this power-up; "
    "write it after each wake-up.",
)
SETTING_RESET = Rule(
    "setting-lost-in-reset",
    "warning",
    "{subject} was set earlier, went back to its default as the chip restarted, and was not written again; write "
    "it after each restart.",
)
RAILS_LEFT_UP = Rule(
    "rails-left-up",
    "warning",
    "The host finished with high-voltage rails still on; power down on every path, also after an error.",
)
LEFT_AWAKE = Rule(
    "left-awake",
    "warning",
    "The host woke the chip and finished with it awake, drawing 130 µA; lower WAKEUP after the power-down.",
)
VCOM_LATE = Rule(
    "vcom-set-after-live",
    "warning",
    "VCOM was changed after the panel had been given the default, {subject}; set it before it goes live.",
)
SEQUENCE_LATE = Rule(
    "sequence-written-while-running",
    "warning",
    "{subject} was changed during the sequence that it governs; write it before the sequence starts.",
)
NO_NEW_EDGE = Rule(
    "power-up-needs-edge",
    "warning",
    "{subject} stopped the rails; they wait for a new rising edge, or for ACTIVE. Lower the pin, and raise it again.",
)
SHORT_PULSE = Rule(
    "pulse-under-deglitch",
    "warning",
    "A pulse on {subject} was shorter than its deglitch time, so the chip ignored it; hold each level for longer.",
)
LOGIC_OFF = Rule(
    "logic-off-under-live-rails",
    "warning",
    "V3P3 was switched off while high-voltage rails were on; keep it on until the power-down has ended.",
)
INTERRUPT_STORM = Rule(
    "interrupt-storm",
    "warning",
    "{subject} pulled nINT low again after 100 reads in one second; mask a flag for as long as its cause lasts.",
)

# What is so on every part because we assume it, and not because TI says it.
ASSUMED = dict.fromkeys(
    (STILL_STARTING, SETTING_RESET, RAILS_LEFT_UP, VCOM_LATE, SEQUENCE_LATE, SHORT_PULSE, LOGIC_OFF), "assumed"
)
