"""Build firmware with the stand-ins, into a program that runs on a computer."""

from pmicemu.hal.build.diagnostics import BuildError
from pmicemu.hal.build.steps import Built, build_firmware, cached_stand_in

__all__ = ["BuildError", "Built", "build_firmware", "cached_stand_in"]
