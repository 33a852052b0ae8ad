"""One run as the judge sees it, and what the judge says of it."""

from functools import cached_property
from typing import NamedTuple

from pmicemu.attach.link.calls import Stack
from pmicemu.check import output, power
from pmicemu.check.case import NO_FAULT, Case, Trouble
from pmicemu.check.power import Right, Stretch
from pmicemu.check.record import Line, Record
from pmicemu.check.reference import Reference
from pmicemu.check.settings import Settings
from pmicemu.check.updates import Update, find_updates
from pmicemu.words.errors import quoted


class Symptom(NamedTuple):
    kind: str
    text: str
    """It follows the case's story and a comma."""
    stack: Stack
    """The call that is to blame."""
    aspect: str = ""
    """Symptoms of one kind at one place are different bugs if this differs."""
    rule: str | None = None
    has_many_places: bool = False
    """It is the same bug wherever it shows."""


class Run:
    def __init__(self, settings: Settings, case: Case, record: Record, reference: Reference) -> None:
        self.settings = settings
        self.case = case
        self.record = record
        self.reference = reference
        self.cycles = record.panels[reference.panel].cycles
        self.is_reference = case == NO_FAULT
        self.subject = "the firmware" if any(step.stack for step in record.steps) else "the driver"

    @cached_property
    def reports(self) -> list[Line]:
        return output.reports(self.settings, self.record, self.reference.ordinary)

    @cached_property
    def claims(self) -> list[Line]:
        return output.claims(self.settings, self.record)

    @cached_property
    def updates(self) -> list[Update]:
        return find_updates(self.record, self.cycles, self.reference.shortest_update)

    @cached_property
    def right(self) -> Right:
        """What is right in this case. --expect holds in every case."""
        usual = self.reference.right
        if self.is_reference or self.case.trouble is Trouble.CLIMATE:
            return Right(usual.vcom_output, ignored=usual.ignored)
        if not self.case.keeps_timing:
            return usual._replace(up_orders=frozenset(), down_orders=frozenset())
        return usual

    @cached_property
    def stretches(self) -> list[Stretch]:
        return [stretch for cycle in self.cycles for stretch in power.stretches(self.record, cycle, self.right)]

    @cached_property
    def needed(self) -> int:
        """For how long an update must drive the panel. The temperature decides that too, so then any time will do."""
        return 0 if self.case.trouble is Trouble.CLIMATE else self.reference.needed

    def problem_in(self, update: Update) -> power.Problem | None:
        return self.problem_between(update.powered_at, update.cycles[-1][-1].end)

    def problem_between(self, start: int, end: int) -> power.Problem | None:
        # With no fault the driver switches VCOM on after the rails are up. If here it comes first, it did not wait.
        cycles = [cycle for cycle in self.cycles if start <= cycle[0].start <= end]
        is_early = self.reference.waits_with_vcom and bool(cycles) and not power.vcom_comes_last(cycles[-1])
        return power.problem_between(self.stretches, start, end, self.needed, is_early)

    def reported_between(self, start: int, end: int) -> bool:
        return any(start <= line.time <= end for line in self.reports)

    def refused_transfer(self) -> Stack:
        """The first transfer that the case's fault refused."""
        began = self.record.fault_began or 0
        following = [step for step in self.record.steps if step.kind == "refused"]
        last_before = [step for step in following if step.time <= began][-1:]  # a fault begins within its transfer
        return next((step.stack for step in [*last_before, *following]), ())

    def prints(self, line: Line) -> str:
        return f"{self.subject.capitalize()} prints {quoted(line.text.strip())}."

    @property
    def says_nothing(self) -> str:
        return f"{self.subject.capitalize()} reports nothing."
