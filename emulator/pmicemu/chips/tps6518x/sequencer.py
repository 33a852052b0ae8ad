"""Sequencing by the PWRx pins and by PWR_SEQ0 to PWR_SEQ2 (SLVSA76G 9.3.2 to 9.3.5, 10.1.1).

A rail runs while it is both selected, by its pin's edge or its strobe, and allowed by its ENABLE bit. VCOM is
selected with VNEG. STANDBY forgets every selection, so that only an edge or ACTIVE can end it.
"""

from collections.abc import Collection
from functools import partial

from pmicemu.chips.epaper import rules as shared_rules
from pmicemu.chips.epaper.chip import EPaperChip
from pmicemu.chips.epaper.rails import PANEL_RAILS, Rail
from pmicemu.chips.tps6518x import rules
from pmicemu.chips.tps6518x.spec import RAIL_PINS
from pmicemu.core.chip.blocks import Steps


def _with_vcom(names: Collection[str]) -> set[str]:
    return {*names, "VCOM"} if "VNEG" in names else set(names)


class Sequencer:
    def __init__(self, chip: EPaperChip) -> None:
        self._chip = chip
        self._rails = chip.rails
        self.going_up = False
        """Also true of a power-up that waits for a power-down to end."""
        self.going_down = False
        self.selected: set[str] = set()
        self._rising: set[str] = set()
        self._queue: list[Rail] = []
        self._window = chip.timer(self.start_rising)
        self._just_woken = chip.timer()
        self._auto_start = chip.timer(partial(self.power_up, by_waking=True))
        self._first_strobe = chip.timer()
        for pin, rail in RAIL_PINS.items():
            chip.pins.on_edge(pin, partial(self._pin_edge, rail))

    @property
    def vcom_wanted(self) -> bool:
        return "VCOM" in self.selected and bool(self._chip.registers["VCOM_EN"])

    def woke(self) -> None:
        """A pin that is high as WAKEUP rises starts the sequence. One that rises later starts only its own rail."""
        chip = self._chip
        if not any(chip.pins[pin] for pin in RAIL_PINS):
            self._just_woken.start(chip.delay("pin_window"))
            return
        delay = chip.delay("auto_start_delay")
        self._auto_start.start(max(0, delay - 2 * chip.delay("converter_ramp")))
        self._first_strobe.start(delay)

    def reset(self) -> None:
        for timer in (self._just_woken, self._auto_start, self._first_strobe):
            timer.cancel()

    def power_up(self, by_waking: bool = False) -> None:
        chip = self._chip
        if self.going_up or not chip.may_start(by_waking):
            return
        chip.check_sequence("SEQ", "PWR_SEQ0")
        self._report_masked(PANEL_RAILS)
        self.going_up = bool(self._allowed())
        if self.going_up and not self.going_down:
            chip.sequence.start(self._up(by_waking))

    def power_down(self) -> None:
        chip = self._chip
        self.going_up = False
        self._auto_start.cancel()
        self._rising.clear()
        if not self._rails["VN"].wanted:
            chip.cut_rails()
        elif not self.going_down:
            self.going_down = True
            self._rails.cancel_pending()
            # Fixed at the start, since waking the chip again resets the registers under the sequence.
            delays = [chip.register_delay(f"DLY{n}") for n in (0, 3, 2, 1)]
            chip.sequence.start(self._down(delays, [chip.rails_on_strobe("SEQ", n) for n in (4, 3, 2, 1)]))

    def follow_enable_bits(self) -> None:
        registers = self._chip.registers
        self.going_up &= bool(self._allowed())
        if self.going_down:
            return
        if not any(registers[f"{name}_EN"] for name in PANEL_RAILS):
            self._chip.check_running_settings()
        self._rails.disable(*(name for name in PANEL_RAILS if not registers[f"{name}_EN"]))
        if self._startable() and (self.going_up or self._chip.may_start()):
            self._start(PANEL_RAILS)
        self._rest_if_idle()

    def drop(self, name: str) -> None:
        """Stop a rail and its dependant, until they are selected again. The converters stay up."""
        self.selected -= {name, "VPOS"} if name == "VNEG" else {name}
        self._rails.disable(name)

    def abort(self) -> None:
        self.going_up = self.going_down = False
        self.selected.clear()
        self._rising.clear()

    def _pin_edge(self, rail: str, level: int) -> None:
        chip = self._chip
        if self._just_woken.running:
            self._just_woken.cancel()
            self.woke()
        elif not chip.awake or chip.sequence.running or self._auto_start.running:
            return
        elif level:
            self._rising.add(rail)
            if chip.waking.ready and not self._window.running:
                self._window.start(chip.delay("pin_window"))
        else:
            chip.check_running_settings()
            self._rising.discard(rail)
            self.drop(rail)
            self.selected -= _with_vcom([rail])
            self._rest_if_idle()

    def start_rising(self) -> None:
        chip = self._chip
        rising, self._rising = self._rising, set()
        if not rising or chip.sequence.running or not chip.may_start():
            return
        self.selected |= _with_vcom(rising)
        self._start(rising)
        if self.vcom_wanted:
            self._rails.enable()
        if "VPOS" in rising and not self._rails["VNEG"].wanted:
            chip.report(shared_rules.VPOS_BEFORE_VNEG, "PWR2")
        if not self._rails["VN"].wanted:
            self._report_masked(rising)
            self.selected.clear()

    def _report_masked(self, names: Collection[str]) -> None:
        for name in PANEL_RAILS:
            if name in names and not self._chip.registers[f"{name}_EN"]:
                self._chip.report(rules.RAIL_MASKED, name)

    def _allowed(self) -> list[str]:
        """In the order in which rails that start together are staggered."""
        allowed = [name for name in (*PANEL_RAILS, "VCOM") if self._chip.registers[f"{name}_EN"]]
        return [name for name in allowed if name != "VPOS" or "VNEG" in allowed]

    def _startable(self) -> list[str]:
        chosen = [name for name in self._allowed() if name in self.selected and name != "VCOM"]
        return [name for name in chosen if not self._rails[name].wanted]

    def _start(self, names: Collection[str]) -> None:
        """Each rail starts once the one that was waiting ahead of it is up."""
        for name in self._startable():
            if name in names:
                waiting = [rail for rail in self._queue if rail.wanted and not rail.on and rail.name != name]
                rail = self._rails[name]
                # VNEG cannot wait for VPOS, which waits for VNEG.
                rail.after = next((ahead for ahead in reversed(waiting) if ahead.gate is not rail), None)
                self._queue = [*waiting, rail]
                self._rails.enable(name)

    def _rest_if_idle(self) -> None:
        if not (self.going_up or self.vcom_wanted or any(rail.wanted for rail in self._rails.panel)):
            self._chip.sequence.cancel()
            self._rails.disable("VN")
            self.selected.clear()

    def _up(self, by_waking: bool) -> Steps:
        chip, rails = self._chip, self._rails
        yield 0  # lets the converters stop, if a power-down has only just ended
        rails.enable()
        yield lambda: rails["VB"].good and not self._first_strobe.running
        for strobe in (1, 2, 3, 4):
            # DLY0 runs from WAKEUP (9.5.11), so on waking it is over by now.
            yield 0 if by_waking and strobe == 1 else chip.register_delay(f"DLY{strobe - 1}")
            names = chip.rails_on_strobe("SEQ", strobe)
            self.selected |= _with_vcom(names)
            self._start(names)
        yield rails.resolved(list(PANEL_RAILS))
        self.going_up = False

    def _down(self, delays: list[int], strobes: list[list[str]]) -> Steps:
        for delay, names in zip(delays, strobes, strict=True):
            yield delay
            self.selected -= _with_vcom(names)
            self._rails.disable(*names)
        self._rails.disable("VN")
        self.going_down = False
        if self.going_up:
            yield from self._up(by_waking=False)
