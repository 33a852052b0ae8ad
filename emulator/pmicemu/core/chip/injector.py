"""Starts and ends one chip's injected faults at their times and triggers."""

from collections.abc import Callable, Collection
from functools import partial

from pmicemu.core.chip.faults import BUS_FAULTS, BUS_STUCK, Chance, Injection, SeededChance
from pmicemu.core.chip.model import Model, Wiring
from pmicemu.core.chip.part import Part
from pmicemu.core.clock import Clock, Timer
from pmicemu.core.events import ModeChange, Transfer
from pmicemu.words import names, units
from pmicemu.words.errors import UsageError, quoted

MAX_WAITING = 1000


def check(model: type[Part], injection: Injection) -> Injection:
    """The same injection with its names spelt as the chip does; or an error."""
    faults = {fault.name: fault for fault in model.all_faults()}
    fault = faults[names.pick(injection.name, faults, "fault")]
    _, value, at, after, on_transfer, on_write, on_mode, duration, once = injection
    if sum(start is not None for start in (at, after, on_transfer, on_write, on_mode)) > 1:
        raise UsageError(f"{fault.name} can start at one time or on one trigger, not on several")
    if on_transfer is not None and (not isinstance(on_transfer, int) or on_transfer < 1):
        raise UsageError(f"transfers count from 1, not {quoted(on_transfer)}")
    if on_write is not None:
        registers = model.REGISTERS
        on_write = registers.by_address[registers.find(on_write).pieces[-1].address].name
    return Injection(
        fault.name,
        fault.check(value),
        None if at is None else units.duration(at, "at"),
        None if after is None else units.duration(after, "after"),
        on_transfer,
        on_write,
        None if on_mode is None else names.pick(on_mode, model.MODES, "mode"),
        fault.lasts if duration is None else units.duration(duration, "a fault's duration"),
        bool(once),
    )


class _Waiting:
    """A fault whose time or trigger has not come."""

    def __init__(self, injection: Injection, clock: Clock, begin: "Callable[[_Waiting], None]") -> None:
        self.injection = injection
        self.timer = Timer(clock, partial(begin, self))
        self.transfers_seen = 0


class Injector:
    def __init__(self, chip: Model, wiring: Wiring, active: dict[str, object], on_change: Callable[[], None]) -> None:
        self._chip = chip
        self._clock = wiring.clock
        self._events = wiring.events
        self._on_change = on_change
        self.active = active
        """Each fault that is on now, with its value or True."""
        self.began: int | None = None
        """When the first fault started."""
        self.expired: int | None = None
        """When a fault last ended by itself."""
        self.struck: set[str] = set()
        """The bus faults that have changed the transfer under way."""
        self.chance: Chance = SeededChance(wiring.random)
        self._once: set[str] = set()
        self._ends: dict[str, Timer] = {}
        self._waiting: list[_Waiting] = []
        self._unsubscribe: Callable[[], None] | None = None

    @property
    def waiting(self) -> list[str]:
        """The faults whose time or trigger has not come."""
        return [waiting.injection.name for waiting in self._waiting]

    @property
    def concerns_transfers(self) -> bool:
        """Whether a bus fault is on, or a fault waits for a transfer to begin."""
        if any(fault.name in self.active for fault in BUS_FAULTS):
            return True
        return any(waiting.injection.on_transfer for waiting in self._waiting)

    def add(self, injection: Injection) -> None:
        injection = check(type(self._chip), injection)
        if len(self._waiting) >= MAX_WAITING:
            raise UsageError(f"{MAX_WAITING} faults are already waiting to start; clear some")
        waiting = _Waiting(injection, self._clock, self._begin)
        self._waiting.append(waiting)
        delay = units.nanoseconds(injection.after or 0)
        if injection.at is not None:
            delay = units.nanoseconds(injection.at) - self._clock.now
        if injection.on_transfer or injection.on_write or injection.on_mode not in (None, self._chip.mode):
            self._changed()
        elif delay > 0:
            waiting.timer.start(delay)
            self._changed()
        else:
            self._begin(waiting)

    def remove(self, chosen: Collection[str]) -> None:
        for waiting in list(self._waiting):
            if waiting.injection.name in chosen:
                self._stop_waiting(waiting)
        for name in chosen:
            self._end(name)
        self._changed()

    def transfer_begins(self, address: int) -> None:
        """Start the faults that wait for this transfer."""
        self.struck.clear()
        if address != self._chip.address:
            return
        for waiting in list(self._waiting):
            number = waiting.injection.on_transfer
            if number and waiting.transfers_seen + 1 >= number:
                self._begin(waiting)

    def _on_event(self, event: Transfer | ModeChange) -> None:
        if isinstance(event, Transfer):
            self._transfer_ended(event)
        elif event.chip == self._chip.name:
            for waiting in self._waiting:
                if waiting.injection.on_mode == event.mode:
                    waiting.timer.start(0)  # not at once: the chip is in the middle of changing

    def _transfer_ended(self, transfer: Transfer) -> None:
        ours = [segment for segment in transfer.segments if segment.address == self._chip.address]
        for name in sorted(self._once):
            if self._has_struck(name, addressed=bool(ours)):
                self._expire(name)
        self.struck.clear()
        written = {register for segment in ours if not segment.read for register in segment.registers}
        for waiting in list(self._waiting):
            waiting.transfers_seen += bool(ours)
            register = waiting.injection.on_write
            if register and self._chip.REGISTERS.by_name[register].pieces[0].address in written:
                self._begin(waiting)

    def _has_struck(self, name: str, addressed: bool) -> bool:
        """Whether the fault struck the transfer that has just ended."""
        if name == BUS_STUCK.name:
            return True
        if any(name == fault.name for fault in BUS_FAULTS):
            return name in self.struck
        return addressed

    def _stop_waiting(self, waiting: _Waiting) -> None:
        waiting.timer.cancel()
        self._waiting.remove(waiting)

    def _begin(self, waiting: _Waiting) -> None:
        self._stop_waiting(waiting)
        injection = waiting.injection
        name = injection.name
        self._end(name)
        if self.began is None:
            self.began = self._clock.now
        self.active[name] = True if injection.value is None else injection.value
        if injection.once:
            self._once.add(name)
        if injection.duration is not None:
            self._ends[name] = Timer(self._clock, partial(self._expire, name))
            self._ends[name].start(units.nanoseconds(injection.duration))
        self._changed()

    def _expire(self, name: str) -> None:
        self.expired = self._clock.now
        self._end(name)
        self._changed()

    def _end(self, name: str) -> None:
        self.active.pop(name, None)
        self._once.discard(name)
        if name in self._ends:
            self._ends.pop(name).cancel()

    def _changed(self) -> None:
        # A listener slows every transfer down, so there is one only while a fault needs it.
        needs_events = self._waiting or self._once
        if needs_events and self._unsubscribe is None:
            self._unsubscribe = self._events.subscribe(self._on_event, Transfer, ModeChange)
        elif not needs_events and self._unsubscribe is not None:
            self._unsubscribe()
            self._unsubscribe = None
        self._on_change()
