"""Runs the command under one case, and records what happens."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Generic, TypeVar

from pmicemu.attach import launch
from pmicemu.attach.link.calls import Call, Stack
from pmicemu.board import Board
from pmicemu.board import lines as host
from pmicemu.check.case import Case
from pmicemu.check.record import Line, Panel, Record, Step, TickWait, Unmet
from pmicemu.check.settings import Settings
from pmicemu.core.clock import Timer
from pmicemu.core.events import Event, Finding, PinEdge, Segment, Transfer
from pmicemu.runs.boards import new_board, pmics
from pmicemu.runs.crashes import Crashes
from pmicemu.runs.limits import guard
from pmicemu.runs.output import LineReader
from pmicemu.runs.rests import Rests
from pmicemu.runs.workers import Interrupted
from pmicemu.scenario.conditions import Condition, condition
from pmicemu.words import units

_KEPT_STEPS = 20_000  # at each end of a run
_KEPT_LINES = 5_000
_KEPT_CHARACTERS = 500  # of a line
_KEPT_CALLS = 20_000

# A driver that polls a board on which nothing changes is held up at each call, so that its run soon reaches the limit.
_LONG_LOOP = 20_000  # steps. Only a loop that counts its turns could tell, and few count further
_LOOP_THAT_HAS_HUNG = 200
_HOLD_SHARE = 200  # each call then takes this small a part of the limit
hung_at: set[Stack] = set()
"""The calls in which this process has seen the driver hang."""

Item = TypeVar("Item")
Observer = Callable[[Board, list[Callable[[str], None]]], AbstractContextManager[object]]
"""Watches a run for a person. It gets the board, and may add a listener for each line that is printed."""


def board_for(settings: Settings, case: Case) -> Board:
    options = settings.board._replace(
        fault=[case.fault] if case.fault else [],
        corner=case.corner or settings.board.corner,
        pin=[*settings.board.pin, *([f"{settings.wake_pin_low}=0"] if settings.wake_pin_low else [])],
    )
    board = new_board(options, settings.silenced_rules)
    for chip, panel in pmics(board):
        if case.image and case.image.address == chip.address:
            chip.image = case.image
            chip.reset_registers()
        if case.celsius is not None and panel.temperature:
            chip.env[panel.temperature] = case.celsius
    return board


def record(settings: Settings, case: Case, limit: float, observer: Observer | None = None) -> tuple[Record, Board]:
    """Make one run, which is ended after `limit` seconds on the board's clock."""
    board = board_for(settings, case)
    recorder = _Recorder(settings, case, board, units.nanoseconds(limit))
    options = launch.Options(settings.bus, virtual_time=True, limit=limit, guard=guard(settings.limit))
    with observer(board, recorder.line_listeners) if observer else nullcontext():
        ending = launch.run(board, settings.command, options, recorder.reader.feed, recorder.see_call)
        if ending.caught:
            raise Interrupted
        return recorder.finish(ending), board


class _Ends(Generic[Item]):
    """Keeps the first items and the last ones."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._first: list[Item] = []
        self._last: deque[Item] = deque(maxlen=most)

    def append(self, item: Item) -> None:
        (self._first if len(self._first) < self._most else self._last).append(item)

    def __iter__(self) -> Iterator[Item]:
        yield from self._first
        yield from self._last


class _Recorder:
    def __init__(self, settings: Settings, case: Case, board: Board, limit: int) -> None:
        self.reader = LineReader(self._see_line)
        self.line_listeners: list[Callable[[str], None]] = []
        self._settings = settings
        self._case = case
        self._limit = limit
        self._calls_since_action = 0
        self._board = board
        self._clock = board.clock
        self._pmics = {chip.name: (chip, panel) for chip, panel in pmics(board)}
        self._first_images = {name: chip.image for name, (chip, _) in self._pmics.items()}
        self._registers = {chip.address: chip.model.REGISTERS.by_address for chip in board}

        self._lines = _Ends[Line](_KEPT_LINES)
        self._crashes = Crashes()
        self._steps = _Ends[Step](_KEPT_STEPS)
        self._transfer_counts = Counter[int]()
        self._controls: dict[str, set[int | None]] = {name: set() for name in self._pmics}
        self._call = Call("wait", "", ())
        self._calls: list[tuple[Call, int]] = []
        self._call_count = 0
        self._last_action: Stack = ()
        self._finding_stacks: dict[tuple[str, str], Stack] = {}

        self._output_conditions: dict[str, list[Condition]] = {}
        self._other_conditions: list[Condition] = []
        self._sort_conditions()
        self._unmet = [Unmet(0, self._first_unmet())]
        self._temperatures = [
            (0, chip.env[panel.temperature]) for chip, panel in self._pmics.values() if panel.temperature
        ][:1]
        if case.warming:
            Timer(self._clock, self._warm).start(case.warming.time)

        self._rests = Rests(board)
        for line in board.lines:
            line.read_listeners.append(self._see_look)
        board.subscribe(self._see_transfer, Transfer)
        board.subscribe(self._see_edge, PinEdge)
        board.subscribe(self._see_finding, Finding)
        if self._other_conditions:
            board.subscribe(self._test_conditions)

    def see_call(self, call: Call) -> None:
        self._call = call
        self._call_count += 1
        if span := self._hold_before(call):
            with self._clock.hold:
                self._clock.advance(span)
        if len(self._calls) < _KEPT_CALLS:
            self._calls.append((call, self._clock.now))
        if call.kind == "wait":
            self._steps.append(Step(self._clock.now, "wait", "", call.stack, call.task))

    def _hold_before(self, call: Call) -> int:
        hold = self._case.hold
        if hold and hold.call == self._call_count:
            return hold.span
        if call.kind not in ("transfer", "read"):
            return 0
        self._calls_since_action += 1
        patience = _LOOP_THAT_HAS_HUNG if call.stack in hung_at else _LONG_LOOP
        board_is_still = self._clock.due >= self._limit
        return self._limit // _HOLD_SHARE if self._calls_since_action > patience and board_is_still else 0

    def finish(self, ending: launch.Ending) -> Record:
        self.reader.flush()
        end = self._clock.now
        rests = self._rests.until(end)
        if not ending.out_of_time:
            self._call = Call("wait", "", ())
            self._board.finish()
        starts = [chip.injector.began for chip in self._board if chip.injector.began is not None]
        ends = [chip.injector.expired for chip in self._board if chip.injector.expired is not None]
        return Record(
            ending=ending,
            end=end,
            crash=self._crashes.problem(None if ending.out_of_time else ending.status),
            lines=list(self._lines),
            steps=list(self._steps),
            tick_waits=list(self._tick_waits(ending.tick)),
            findings=[(found, self._finding_stacks.get(_identity(found), ())) for found in self._board.findings],
            panels=[self._panel(name) for name in self._pmics],
            output_conditions=self._output_conditions,
            unmet=self._unmet,
            temperatures=self._temperatures,
            fault_began=min(starts, default=None),
            fault_ended=max(ends, default=None),
            rests=rests,
        )

    def _panel(self, name: str) -> Panel:
        chip, declared = self._pmics[name]
        image = None if chip.image is self._first_images[name] else chip.image
        cycles = chip.panel_log.cycles(self._clock.now)
        return Panel(name, chip.address, cycles, frozenset(self._controls[name]), declared.temperature_register, image)

    def _tick_waits(self, tick: int | None) -> Iterator[TickWait]:
        first_call = None
        for number, (call, time) in enumerate(self._calls, 1):
            if call.kind in ("transfer", "drive"):
                first_call = first_call or number
            elif tick and call.until and call.until % tick == 0:
                if first_call:
                    yield TickWait(time, call.until, call.stack, first_call)
                first_call = None

    def _see_line(self, text: str) -> None:
        self._crashes.see(text, any(pattern.search(text) for pattern in self._settings.reports))
        self._lines.append(Line(self._clock.now, text[:_KEPT_CHARACTERS]))
        for listener in self.line_listeners:
            listener(text)

    def _see_transfer(self, transfer: Transfer) -> None:
        first, last = transfer.segments[0], transfer.segments[-1]
        self._transfer_counts[first.address] += 1
        written = b"" if first.read else first.data
        step = Step(
            time=transfer.start,
            kind="refused" if not last.acked else "write" if not last.read and len(last.data) > 1 else "read",
            name=self._name(last),
            stack=self._call.stack,
            task=self._call.task,
            address=first.address,
            data=written,
            number=self._transfer_counts[first.address],
        )
        self._add(step)

    def _name(self, segment: Segment) -> str:
        """The first register that a message names or reaches, or else its address."""
        registers = self._registers.get(segment.address, {})
        reached = segment.registers[:1] if segment.read else tuple(segment.data[:1])
        if reached and reached[0] is not None and reached[0] in registers:
            return registers[reached[0]].name
        return f"0x{segment.address:02x}"

    def _see_edge(self, edge: PinEdge) -> None:
        if edge.chip not in self._pmics:
            return
        chip, panel = self._pmics[edge.chip]
        request = self._board.bus.request
        if edge.pin in panel.enable_pins:
            self._controls[edge.chip].add(request[0].address if request else None)
        if not request and any(pin.name == edge.pin and pin.direction == "in" for pin in chip.PINS):
            self._add(Step(edge.time, "drive", edge.pin, self._call.stack, self._call.task))

    def _see_look(self, line: host.Line) -> None:
        name = line.name or f"GPIO {line.number}"
        self._steps.append(Step(self._clock.now, "look", name, self._call.stack, self._call.task))

    def _add(self, step: Step) -> None:
        self._steps.append(step)
        if step.is_action:
            self._last_action = step.stack
            self._calls_since_action = 0

    def _see_finding(self, finding: Finding) -> None:
        """A finding that comes in a wait was caused by what the driver did last."""
        is_in_a_call = self._call.kind != "wait"
        stack = self._call.stack if is_in_a_call else self._last_action
        if finding.chip == "firmware" and self._call.kind != "finding":  # it is about all transfers, as the run ends
            stack = next((step.stack for step in self._steps if step.kind == "refused"), ())
        self._finding_stacks[_identity(finding)] = stack

    def _sort_conditions(self) -> None:
        outputs = {name for _, panel in self._pmics.values() for name in (*panel.rails, panel.vcom)}
        for text in self._settings.expect:
            parsed = condition(self._board, text)
            if parsed.name in outputs and parsed.is_about_an_output:
                self._output_conditions.setdefault(parsed.name, []).append(parsed)
            else:
                self._other_conditions.append(parsed)

    def _first_unmet(self) -> tuple[str, str] | None:
        for wanted in self._other_conditions:
            value = wanted.read()
            if not wanted.accepts(value):
                return wanted.name, f"{wanted.name} is {wanted.show(value)} while the panel is driven, {wanted.instead}"
        return None

    def _test_conditions(self, event: Event) -> None:
        problem = self._first_unmet()
        if problem != self._unmet[-1].problem:
            self._unmet.append(Unmet(self._clock.now, problem))

    def _warm(self) -> None:
        assert self._case.warming
        for chip, panel in self._pmics.values():
            if panel.temperature:
                chip.env[panel.temperature] = self._case.warming.celsius
        self._temperatures.append((self._clock.now, self._case.warming.celsius))


def _identity(finding: Finding) -> tuple[str, str]:
    return finding.rule, finding.message
