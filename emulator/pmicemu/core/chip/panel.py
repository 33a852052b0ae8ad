"""How a part powers a panel: what it declares, and what the panel gets at one instant."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class PanelPower(NamedTuple):
    """Names the outputs, pins and faults that matter to a panel. `sweep`, `check` and `power_cycles` go by it."""

    rails: Mapping[str, float]
    """The outputs that drive the panel, each with its usual voltage. A rail is up at 90% of that."""
    enable_pins: Sequence[str] = ()
    """The inputs with which a host controls them."""
    may_decline: Sequence[str] = ()
    """The faults under which a driver is right not to power the panel."""
    within_spec: Sequence[str] = ()
    """The faults that leave the chip within its datasheet, so that a driver has to work under them."""
    failures: Sequence[str] = ()
    """The faults that `check` starts at full power, as `pmicemu fault` takes them: "UVLO for 5ms", say."""
    vcom: str | None = None
    """The output for the panel's common electrode."""
    logic_supply: str | None = None
    """The output for the panel's logic."""
    wake_pin: str | None = None
    """The input that puts the chip to sleep while it is low."""
    temperature: str | None = None
    """The environment value that is the panel's temperature."""
    temperature_register: str | None = None
    """The register in which the chip gives it."""


class PanelState(NamedTuple):
    rails: Mapping[str, float] = {}
    """The rails that are switched on, each with the voltage that it is set to. One that is off may hold a charge."""
    full_power: bool = False
    """Every rail is up, and the host has not asked for a power-down."""
    vcom: float | None = None
    """The voltage to which VCOM is driven, or None."""
    vcom_floats: bool = False
    """VCOM's amplifier has let go of it, and does not hold it at 0 V either."""
    measures_vcom: bool = False
    """The chip is measuring the panel, for which VCOM has to float."""
    logic_on: bool = False
    failing: bool = False
    """A fault, and not the host, is what would keep the rails from full power."""


def state_from_outputs(panel: PanelPower, outputs: Mapping[str, float], has_fault: bool) -> PanelState:
    """Work out the state of a part whose outputs are at 0 V whenever they are off."""
    vcom = outputs[panel.vcom] if panel.vcom else 0
    return PanelState(
        rails={rail: outputs[rail] for rail in panel.rails if outputs[rail]},
        full_power=all(outputs[rail] / usual >= 0.9 for rail, usual in panel.rails.items()),
        vcom=vcom or None,
        logic_on=bool(panel.logic_supply and outputs[panel.logic_supply]),
        failing=has_fault,
    )
