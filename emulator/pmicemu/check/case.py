"""One thing to do to the board, for one run."""

from enum import Enum
from typing import NamedTuple

from pmicemu.core.chip.image import Image


class Trouble(Enum):
    """What a case asks of the driver."""

    NONE = "the chip works within its datasheet, so the driver must work"
    CHIP = "the chip fails, so the driver may give up if it says so"
    BUS = "transfers fail, so the driver may give up if it says so"
    CLIMATE = "the driver may decline, or use other settings"
    WRONG_DATA = "reads are wrong, which no driver can see"


class Warming(NamedTuple):
    time: int
    celsius: float


class Hold(NamedTuple):
    """Holds the firmware up before one of its calls, so that its next wait starts just before a tick."""

    call: int
    """Counted from 1."""
    span: int


class Case(NamedTuple):
    name: str
    story: str
    """How a sentence about it begins, such as "With VN_UV"."""
    trouble: Trouble = Trouble.NONE
    fault: str | None = None
    """As `pmicemu fault` takes it."""
    corner: str | None = None
    celsius: float | None = None
    warming: Warming | None = None
    hold: Hold | None = None
    image: Image | None = None
    dead_address: int | None = None
    """The chip that this case cuts off for good."""
    stuck: bool = False
    """This case holds the bus low for good."""
    strikes_once: bool = False
    """One transfer is refused, so that transfer is to blame for what follows."""
    refuses_a_write: bool = False
    keeps_timing: bool = True
    """The chip takes as long as with no fault, so the rails switch in the same order."""


NO_FAULT = Case("no-fault", "With no fault")
