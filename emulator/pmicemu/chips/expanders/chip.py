"""The family's parts, where the catalogue looks for them."""

from pmicemu.chips.expanders.microchip import MCP23017
from pmicemu.chips.expanders.nxp import PCA9535, PCA9555, PCAL6416A, TCA9555

__all__ = ["MCP23017", "PCA9535", "PCA9555", "PCAL6416A", "TCA9555"]
