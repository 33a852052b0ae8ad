"""Rules that no chip checks. A firmware stand-in or a bridge reports them as warnings, and gives the whole sentence."""

FIRMWARE_RULES = ("pin-refused", "write-before-pin-mode", "wrong-address", "transfer-not-sent", "i2c-timeout-too-short")
WRONG_ANSWER = "bridge-answered-wrongly"
