"""Mistakes that no chip sees. A firmware stand-in reports them as warnings, and gives the whole sentence."""

FIRMWARE_RULES = ("pin-refused", "write-before-pin-mode", "wrong-address", "transfer-not-sent", "i2c-timeout-too-short")
