"""Plans the cases, from the run with no fault."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from pmicemu.board import Board
from pmicemu.check import output, power
from pmicemu.check.case import Case, Hold, Trouble, Warming
from pmicemu.check.record import MILLISECOND, Record, Step
from pmicemu.check.reference import Reference
from pmicemu.check.settings import Settings
from pmicemu.check.updates import Update, find_updates
from pmicemu.core.chip.faults import BROWN_OUT, BUS_FAULTS, BUS_STUCK, CORRUPT_READ, FLAKY_BUS, NACK_ADDRESS
from pmicemu.core.chip.power_cycles import Span
from pmicemu.runs.boards import pmics, usual_faults

MOST_TRANSFERS = 100
MOST_WAITS = 20
_FIRST_UPDATES = 2  # these are struck, and the last one
_COLD = -5.0
_WARMING = 10.0  # degrees
_JUST_BEFORE_A_TICK = 2_000  # nanoseconds
_SHORTEST_PAUSE = 5 * MILLISECOND
_ABOUT_AS_LONG = 0.8


class Plan(NamedTuple):
    cases: list[Case]
    """The simplest first."""
    cuts: list[str]
    """What was left out, in words."""


def plan(settings: Settings, board: Board, record: Record, reference: Reference) -> Plan:
    planner = _Planner(settings, board, record, reference)
    cases = [*planner.corners(), *planner.early_ticks(), *planner.second_boot()]
    if reference.updates:
        cases += [*planner.faults_from_the_start(), *planner.failures(), *planner.temperatures()]
        cases += [*planner.refusals(), *planner.stuck_bus()]
    cases.sort(key=_is_indirect)
    return Plan(cases, planner.cuts)


def _is_indirect(case: Case) -> bool:
    """Such a case loses many transfers. One that refuses a single transfer shows better which line is to blame."""
    loses_transfers = case.trouble in (Trouble.BUS, Trouble.WRONG_DATA) or case.name == BROWN_OUT.name
    return loses_transfers and not case.strikes_once


class _Planner:
    def __init__(self, settings: Settings, board: Board, record: Record, reference: Reference) -> None:
        self.cuts: list[str] = []
        self._settings = settings
        self._board = board
        self._record = record
        self._panel = record.panels[reference.panel]
        self._chip, self._declared = pmics(board)[reference.panel]
        self._updates = find_updates(record, self._panel.cycles, reference.shortest_update)
        # After a later fault, a driver that never exits would have too little time to show what it does.
        self._latest = record.end if reference.exits else record.end // 2
        self._expanders = {chip.address: chip for chip in board if chip.pins.is_expander and chip.pins.wires}

    def corners(self) -> Iterator[Case]:
        for corner in ("slow", "fast") if self._settings.board.corner is None else ():
            yield Case(corner, f"With a chip that is as {corner} as it may be", corner=corner, keeps_timing=False)

    def early_ticks(self) -> Iterator[Case]:
        tick = self._record.ending.tick or 1
        waits = list({wait.stack: wait for wait in reversed(self._record.tick_waits)}.values())
        waits.sort(key=lambda wait: wait.start)
        if len(waits) > MOST_WAITS:
            self.cuts.append(f"Only the first {MOST_WAITS} of {len(waits)} different waits were cut short.")
        for number, wait in enumerate(waits[:MOST_WAITS], 1):
            span = (-wait.start - _JUST_BEFORE_A_TICK) % tick
            ticks = wait.end // tick - wait.start // tick
            story = f"When a wait of {ticks} tick{'s' * (ticks != 1)} starts late in a tick, and so ends early"
            yield Case(f"early-tick-{number}", story, hold=Hold(wait.first_call, span))

    def second_boot(self) -> Iterator[Case]:
        if self._panel.image:
            yield Case("second-boot", "On a second boot, with what the first one stored", image=self._panel.image)

    def faults_from_the_start(self) -> Iterator[Case]:
        for chip, fault in usual_faults(self._board):
            if chip is not self._chip and chip.address not in self._expanders:
                continue
            is_pmic = chip is self._chip
            yield Case(
                name=fault.name if is_pmic else f"{chip.name}:{fault.name}",
                story=f"With {fault.name}" if is_pmic else f"With {fault.name} on the {chip.name}",
                trouble=self._trouble_of(fault.name),
                fault=f"{chip.name}:{fault.swept}",
                dead_address=chip.address if fault in BUS_FAULTS and fault not in (FLAKY_BUS, CORRUPT_READ) else None,
                keeps_timing=fault in BUS_FAULTS,
            )

    def _trouble_of(self, fault: str) -> Trouble:
        if fault == CORRUPT_READ.name:
            return Trouble.WRONG_DATA
        if any(fault == bus_fault.name for bus_fault in BUS_FAULTS):
            return Trouble.BUS
        if fault in self._declared.may_decline:
            return Trouble.CLIMATE
        return Trouble.NONE if fault in self._declared.within_spec else Trouble.CHIP

    def failures(self) -> Iterator[Case]:
        chosen = [(number, update) for number, update in enumerate(self._updates, 1) if self._can_strike(update)]
        if len(chosen) > _FIRST_UPDATES + 1:
            self.cuts.append(f"Failures were tried in only 3 of {len(self._updates)} power cycles.")
            chosen = [*chosen[:_FIRST_UPDATES], chosen[-1]]
        for number, update in chosen:
            for failure in self._declared.failures:
                name = failure.split()[0] + ("-dip" if " for " in failure else "")
                yield Case(
                    name=f"{name}-in-cycle-{number}",
                    story=f"With {failure} in the middle of power cycle {number}",
                    trouble=Trouble.CHIP,
                    fault=f"{self._chip.name}:{failure} at {_seconds(self._time_to_strike(update))}",
                )

    def _can_strike(self, update: Update) -> bool:
        return update.has_ended and (update is self._updates[0] or update.powered_at <= self._latest)

    def _time_to_strike(self, update: Update) -> int:
        """The middle of the driver's longest pause while it drives the panel. That is when it draws."""
        spans = power.driven(update.cycles[0])
        start, end = spans[0].start, spans[-1].end
        claims = [line.time for line in output.claims(self._settings, self._record) if start < line.time < end]
        end = min(claims, default=end)
        times = [step.time for step in self._record.steps if start < step.time < end and step.kind != "wait"]
        pauses = list(pairwise([start, *times, end]))
        longest = max(after - before for before, after in pauses)
        if longest < _SHORTEST_PAUSE:
            return (start + end) // 2
        before, after = next(pause for pause in reversed(pauses) if pause[1] - pause[0] >= _ABOUT_AS_LONG * longest)
        return (before + after) // 2

    def temperatures(self) -> Iterator[Case]:
        if not self._declared.temperature:
            return
        yield Case("cold", f"At {_COLD:g} °C", Trouble.CLIMATE, celsius=_COLD)
        printed = [line.time for line in output.matching(self._settings.temperature, self._record)]
        if len(printed) > 1 or len(self._updates) > 1:
            time = printed[0] if len(printed) > 1 else self._updates[0].cycles[-1][-1].start
            celsius = self._chip.env[self._declared.temperature] + _WARMING
            story = f"When the panel warms to {celsius:g} °C between two updates"
            yield Case("warming", story, Trouble.CLIMATE, warming=Warming(time + 1, celsius))

    def refusals(self) -> Iterator[Case]:
        transfers = self._distinct_transfers()
        if len(transfers) > MOST_TRANSFERS:
            self.cuts.append(f"Only the first {MOST_TRANSFERS} of {len(transfers)} different transfers were refused.")
        for number, step in enumerate(transfers[:MOST_TRANSFERS], 1):
            assert step.address is not None
            chip = self._board[step.address]
            fault = f"{chip.name}:{NACK_ADDRESS.name} on transfer {step.number}"
            what = f"the {step.kind} of {step.name}" if not step.name.startswith("0x") else f"a transfer to {step.name}"
            story = f"When {what}{'' if chip is self._chip else f' on the {chip.name}'} is refused once"
            once = Case(f"refuse-{number}-once", story, Trouble.BUS, f"{fault} once", strikes_once=True)
            yield once._replace(refuses_a_write=step.kind == "write")
            story = f"When the {chip.name} stops answering at {what}"
            yield Case(f"refuse-{number}", story, Trouble.BUS, fault, dead_address=step.address)

    def _distinct_transfers(self) -> list[Step]:
        """The first of each: the same bytes from the same line, at the same stage of the same update, are one."""
        first: dict[object, Step] = {}
        for step in self._record.steps:
            is_ours = step.address == self._chip.address or step.address in self._expanders
            if is_ours and step.kind in ("write", "read") and step.time <= self._latest:
                first.setdefault((step.address, step.kind, step.data, step.stack, self._stage(step.time)), step)
        return list(first.values())

    def _stage(self, time: int) -> tuple[int, str]:
        number = sum(update.start <= time for update in self._updates[:_FIRST_UPDATES])
        for cycle in self._panel.cycles:
            if cycle[0].start <= time < cycle[-1].start:
                return number, "driven" if _is_within(power.driven(cycle), time) else "switching"
        return number, "off"

    def stuck_bus(self) -> Iterator[Case]:
        update = self._updates[0]
        starts = {
            "": ("from the start", 0),
            "-in-power-up": ("during the power-up", update.powered_at),
            "-at-full-power": ("at full power", self._time_to_strike(update)),
        }
        for suffix, (when, time) in starts.items():
            fault = f"{self._chip.name}:{BUS_STUCK.name} at {_seconds(time)}"
            yield Case(BUS_STUCK.name + suffix, f"When the bus gets stuck {when}", Trouble.BUS, fault, stuck=True)


def _is_within(spans: Sequence[Span], time: int) -> bool:
    return any(span.start <= time < span.end for span in spans)


def _seconds(nanoseconds: int) -> str:
    return f"{nanoseconds / 1e9:.9f}s"
