"""What the author of a chip model overrides and calls."""

from collections.abc import Callable, Mapping
from functools import partial
from random import Random
from typing import NamedTuple

from pmicemu.core import findings
from pmicemu.core.bus import messages
from pmicemu.core.bus.controller import Bus
from pmicemu.core.bus.target import Target
from pmicemu.core.chip.circuit import Circuit
from pmicemu.core.chip.image import Image
from pmicemu.core.chip.meter import Meter
from pmicemu.core.chip.outputs import Outputs
from pmicemu.core.chip.panel import PanelPower, PanelState, state_from_outputs
from pmicemu.core.chip.part import MISSING_REGISTER, Part
from pmicemu.core.chip.pins import Pins
from pmicemu.core.chip.power_cycles import PanelLog
from pmicemu.core.chip.settings import CORNERS, OSCILLATOR, Settings, Spread
from pmicemu.core.clock import QUIET, Clock, Timer
from pmicemu.core.events import EventStream, Finding, ModeChange
from pmicemu.core.findings import Findings, Rule
from pmicemu.core.registers.file import RegisterFile
from pmicemu.words import units


class Wiring(NamedTuple):
    """What the chips of one board share."""

    clock: Clock
    events: EventStream
    bus: Bus
    findings: Findings
    random: Random
    corner: str
    circuit: Circuit


class Model(Part):
    """A model declares its part in the class attributes, hooks up its parts in `build`, and has `update`.

    `update` runs after everything that can change a chip: a write, a clearing read, a pin, a timer, a
    setting, a fault. Hooks and timers only note what happened, so they never call into one another.
    """

    def __init__(self, wiring: Wiring, image: Image, name: str) -> None:
        self.name = name
        self.part = self.PART
        self.address = image.address
        self.image = image
        self.on_programmed: Callable[[Image], None] = lambda image: None
        self._wiring = wiring
        self._clock = wiring.clock
        self.corner = wiring.corner
        self._mode = self.MODES[0]
        self._started = False
        self.pins = Pins(self.PINS, name, wiring.clock, wiring.events, wiring.circuit, self._update)
        self.outputs = Outputs(self.OUTPUTS, name, wiring.clock, wiring.events)
        self.env = Settings(self.ENV, "environment value", wiring.clock, self._changed)
        self.params = Settings(self.all_params(), "parameter", wiring.clock, self._params_changed)
        self.registers = RegisterFile(self.REGISTERS, self.report, self.refused, self._changed)
        self.targets: dict[int, Target] = {self.address: self.registers}
        self.meter = Meter(wiring.clock)
        self.panel_log = PanelLog()
        self._faults: dict[str, object] = {}
        for option, value in image.options.items():
            self.params[option] = value
        self.reset_registers()
        self.build()

    @property
    def mode(self) -> str:
        with self._clock.hold:
            return self._mode

    @property
    def supply_current(self) -> float:
        """Amperes from the supply. A model assigns it in `update`."""
        with self._clock.hold:
            return self.meter.current

    @supply_current.setter
    def supply_current(self, amperes: float) -> None:
        self.meter.draw(amperes)

    # To override.

    def build(self) -> None:
        """Create timers and hook up registers and pins."""

    def update(self) -> None:
        """Bring registers, pins, outputs and mode in line with the inputs."""
        self.registers.answering = True

    def refused(self) -> None:
        """The host addressed the chip while `registers.answering` was off."""

    def finish(self) -> None:
        """The host has gone: report what it left behind."""

    def panel_state(self, panel: PanelPower) -> PanelState:
        """What the panel gets now, for a part that declares PANEL_POWER."""
        has_fault = any(self.fault(fault.name) for fault in self.FAULTS)
        return state_from_outputs(panel, self.outputs, has_fault)

    # To call.

    def fault(self, name: str) -> object:
        """The fault's value, or True, while it is injected; otherwise None."""
        return self._faults.get(name)

    def timer(self, action: Callable[[], None] = lambda: None) -> Timer:
        """A timer that runs `action` and then `update`."""
        return Timer(self._clock, partial(self._timer_expired, action))

    def delay(self, parameter: str) -> int:
        """A time parameter in nanoseconds, in this board's corner."""
        return self.scaled(self.params[parameter], self.params.specs[parameter].spread)

    def longest_step(self) -> int:
        """The longest of the time parameters, which a user can stretch. One that is long by default is a period."""
        times = [spec for spec in self.params.specs.values() if spec.unit == "s"]
        return max((self.delay(spec.name) for spec in times if units.nanoseconds(spec.default) <= QUIET), default=0)

    def scaled(self, seconds: float, spread: Spread = OSCILLATOR) -> int:
        return units.nanoseconds(seconds * spread[CORNERS.index(self.corner)])

    def set_mode(self, mode: str) -> None:
        if mode != self._mode:
            self._mode = mode
            self._wiring.events.emit(ModeChange(self._clock.now, self.name, mode))

    def reset_registers(self) -> None:
        self.registers.reset(self.image.defaults)
        revision = self.revision_field()
        if revision is not None and self.image.revision is not None:
            self.registers[revision.name] = self.image.revision

    def program(self, defaults: Mapping[str, int]) -> None:
        """Change non-volatile fields, at the cost of one programming cycle."""
        cycles = self.image.program_cycles + 1
        self.image = self.image._replace(defaults={**self.image.defaults, **defaults}, program_cycles=cycles)
        self.on_programmed(self.image)

    def report(self, rule: Rule, subject: str = "", source: str = "") -> None:
        key = (self.name, rule.name, subject)
        if not self._wiring.findings.count_repeat(key):
            source = source or findings.cite(self.DOCUMENT, self.RULES.get(rule, ""))
            message = rule.message.format(subject=subject)
            transfer = messages.notation(self._wiring.bus.request) or None
            finding = Finding(self._clock.now, self.name, rule.name, rule.severity, message, source, transfer)
            self._wiring.findings.add(key, finding)

    def withdraw(self, rule: Rule, subject: str = "") -> None:
        """Take back the latest report, since what the host did next has made it harmless."""
        self._wiring.findings.withdraw((self.name, rule.name, subject))

    def report_refusal(self, rule: Rule, reason: str, source: str = "") -> None:
        """Report an access that got no ACK, as a mere warning if it could be a bus scan."""
        probe = messages.is_probe(self._wiring.bus.request)
        self.report(findings.PROBE_UNANSWERED if probe else rule, reason, source)

    def _timer_expired(self, action: Callable[[], None]) -> None:
        action()
        self._update()

    def _changed(self) -> None:
        self._wiring.circuit.stir()
        self._update()

    def _update(self) -> None:
        if self._started:
            self._wiring.circuit.run(self._update_and_log)

    def _update_and_log(self) -> None:
        self.update()
        if self.PANEL_POWER is not None:
            self.panel_log.note(self._clock.now, self.panel_state(self.PANEL_POWER))

    def _params_changed(self) -> None:
        self.registers.fill_missing(int(self.params.get(MISSING_REGISTER.name, 0)))
        self._changed()
