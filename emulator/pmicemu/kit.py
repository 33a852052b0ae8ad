"""What a package needs to model a chip of its own. See docs/your-own-chip.md."""

from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.faults import Fault
from pmicemu.core.chip.panel import PanelPower
from pmicemu.core.chip.pins import Pin
from pmicemu.core.chip.settings import Setting
from pmicemu.core.findings import Rule
from pmicemu.core.registers.fields import (
    CLEAR_ON_READ,
    E2,
    REQUEST,
    RW,
    SELF_CLEARING,
    Bit,
    Bits,
    Linear,
    R,
    Signed,
    Table,
    Unused,
)
from pmicemu.core.registers.file import Written
from pmicemu.core.registers.regmap import Joined, Register, RegisterMap

__all__ = [
    "CLEAR_ON_READ",
    "E2",
    "REQUEST",
    "RW",
    "SELF_CLEARING",
    "Bit",
    "Bits",
    "Chip",
    "Fault",
    "Joined",
    "Linear",
    "PanelPower",
    "Pin",
    "R",
    "Register",
    "RegisterMap",
    "Rule",
    "Setting",
    "Signed",
    "Table",
    "Unused",
    "Written",
]
