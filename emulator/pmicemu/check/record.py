"""What happened in one run. Times are in nanoseconds on the board's clock."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from pmicemu.attach.launch import Ending
from pmicemu.attach.link.calls import Stack
from pmicemu.core.chip.image import Image
from pmicemu.core.chip.power_cycles import Span
from pmicemu.core.events import Finding
from pmicemu.runs.rests import Rest
from pmicemu.scenario.conditions import Condition

MILLISECOND = 1_000_000
SECOND = 1_000_000_000


class Step(NamedTuple):
    """Something that the driver did."""

    time: int
    kind: Literal["write", "read", "refused", "drive", "look", "wait"]
    """The first three are transfers. A drive moves a pin of the PMIC's, and a look reads a pin."""
    name: str
    """A register, a pin or an address."""
    stack: Stack = ()
    task: str = ""
    address: int | None = None
    data: bytes = b""
    """What a transfer wrote."""
    number: int = 0
    """A transfer's place among those to its address, from 1."""

    @property
    def is_action(self) -> bool:
        return self.kind in ("write", "drive")


class Line(NamedTuple):
    time: int
    text: str


class TickWait(NamedTuple):
    """A wait that ends on a tick, with something done since the last such wait."""

    start: int
    end: int
    stack: Stack
    first_call: int
    """The number of the first call since the last such wait."""


class Unmet(NamedTuple):
    """From this time on: the first --expect on a register or a pin that does not hold, or None."""

    time: int
    problem: tuple[str, str] | None
    """Its name, and the words for it."""


class Panel(NamedTuple):
    """What one PMIC gave its panel."""

    chip: str
    address: int
    cycles: Sequence[Sequence[Span]]
    """They go on past the run's end, until what the driver had begun has ended."""
    controls: frozenset[int | None]
    """The addresses of the expanders through which the driver moved an enabling pin. None stands for its own pins."""
    temperature_register: str | None
    image: Image | None
    """The chip's stored contents, if the driver changed them."""


class Record(NamedTuple):
    ending: Ending
    end: int
    crash: str | None
    lines: Sequence[Line]
    steps: Sequence[Step]
    """Of a long run, the first ones and the last ones."""
    tick_waits: Sequence[TickWait]
    findings: Sequence[tuple[Finding, Stack]]
    panels: Sequence[Panel]
    output_conditions: Mapping[str, Sequence[Condition]]
    """Each --expect on a rail or on VCOM, which is judged from `panels`."""
    unmet: Sequence[Unmet]
    temperatures: Sequence[tuple[int, float]]
    """The panel's, each from its time on."""
    fault_began: int | None
    fault_ended: int | None
    rests: Sequence[Rest]

    def last_step(self, time: int, *kinds: str) -> Step | None:
        """The last step of one of these kinds, at that time or before it."""
        return next((step for step in reversed(self.steps) if step.time <= time and step.kind in kinds), None)

    def last_stack(self, time: int, *kinds: str) -> Stack:
        step = self.last_step(time, *kinds)
        return step.stack if step else ()
