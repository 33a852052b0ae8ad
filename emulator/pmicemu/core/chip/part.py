"""What a part declares, as its datasheet would: known without a board."""

import sys
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import ClassVar

from pmicemu.core import findings
from pmicemu.core.chip.faults import BUS_FAULTS, Fault
from pmicemu.core.chip.image import check_address
from pmicemu.core.chip.panel import PanelPower
from pmicemu.core.chip.pins import Pin
from pmicemu.core.chip.settings import Setting
from pmicemu.core.findings import Rule
from pmicemu.core.registers.regmap import Field, RegisterMap

MISSING_REGISTER = Setting("missing_register", 0, "", "What a register that does not exist reads as.", limits=(0, 255))


class Part:
    PART: ClassVar[str]
    SUMMARY: ClassVar[str] = ""
    DOCUMENT: ClassVar[str] = ""
    ADDRESS: ClassVar[int]
    FACTORY_IMAGE: ClassVar[str | None] = None
    """The shipped image with this part's defaults. Without one, the register map's reset values serve."""
    REGISTERS: ClassVar[RegisterMap] = RegisterMap()
    MODES: ClassVar[Sequence[str]] = ("ON",)
    """The first is the mode of a chip that has not started."""
    PINS: ClassVar[Sequence[Pin]] = ()
    OUTPUTS: ClassVar[Mapping[str, str]] = {}
    """The unit of each output."""
    ENV: ClassVar[Sequence[Setting]] = ()
    PARAMS: ClassVar[Sequence[Setting]] = ()
    MEASURABLE: ClassVar[Sequence[str]] = ()
    """The time parameters that a capture of a real chip can measure."""
    FAULTS: ClassVar[Sequence[Fault]] = ()
    RULES: ClassVar[Mapping[Rule, str]] = {}
    """The section of DOCUMENT behind each rule."""
    PANEL_POWER: ClassVar[PanelPower | None] = None

    @classmethod
    def check_address(cls, address: object) -> int:
        """An address that this part can have."""
        return check_address(address)

    SIGNATURE: ClassVar[bytes] = b""
    """What a read from its start gives, if `replay` can know the part by that."""

    @classmethod
    def revision_field(cls) -> Field | None:
        """The register that names the part and its revision, if it has one. Its value comes from the image."""
        return cls.REGISTERS.by_name.get("REVID")

    @classmethod
    def all_faults(cls) -> list[Fault]:
        return [*cls.FAULTS, *BUS_FAULTS]

    @classmethod
    def all_params(cls) -> list[Setting]:
        return [*cls.PARAMS, *([MISSING_REGISTER] if cls.REGISTERS.registers else [])]

    @classmethod
    def unlisted_rules(cls) -> list[Rule]:
        """The rules that a part from another package defines or imports, and has left out of RULES."""
        classes = [base for base in cls.__mro__ if not base.__module__.startswith("pmicemu.")]
        scopes = [*classes, *(sys.modules[base.__module__] for base in classes if base.__module__ in sys.modules)]
        scopes += [value for scope in scopes for value in vars(scope).values() if isinstance(value, ModuleType)]
        return [value for scope in scopes for value in vars(scope).values() if isinstance(value, Rule)]

    @classmethod
    def all_rules(cls) -> dict[Rule, str]:
        register_rules = findings.REGISTER_RULES if cls.REGISTERS.registers else ()
        return {**dict.fromkeys((findings.BUS_TOO_FAST, *register_rules), ""), **cls.RULES}
