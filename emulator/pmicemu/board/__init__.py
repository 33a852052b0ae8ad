"""Chips, a bus and a clock: the object that users hold."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from random import Random
from typing import TYPE_CHECKING, Any, Self

from pmicemu.board import catalogue
from pmicemu.board.lines import Lines
from pmicemu.board.plan import DEFAULT_PART, blamed, parse_part, plan, populate
from pmicemu.board.status import status_of
from pmicemu.board.wires import Wires
from pmicemu.core import describe
from pmicemu.core.bus.controller import FAST_MODE, Bus
from pmicemu.core.bus.messages import MAX_LENGTH, Message, check, write_then_read
from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.circuit import Circuit
from pmicemu.core.chip.model import Wiring
from pmicemu.core.chip.power_cycles import PowerCycle, summarise
from pmicemu.core.chip.selection import Selection
from pmicemu.core.chip.settings import CORNERS
from pmicemu.core.clock import Clock
from pmicemu.core.events import Event, EventStream, Finding, Listener
from pmicemu.core.findings import BUS_TOO_FAST, Findings
from pmicemu.files.board_format import Entry, Schematic
from pmicemu.files.text import StrPath
from pmicemu.words import names, units
from pmicemu.words.errors import UsageError

if TYPE_CHECKING:
    from pmicemu.core.bus.loopback import SMBus

__all__ = ["DEFAULT_PART", "Board", "parse_part"]

_NO_FILE = Schematic()


class Board(Selection[Chip]):
    """A board that has been powered for a while, with one chip for each `PART[@ADDRESS]`.

    `images` are files or shipped names; with no parts they say what is on the board. `pins`, `env` and
    `params` hold from before the board was powered, on every chip that has the name, or on one as `CHIP:NAME`.
    `lines` puts pins on numbered lines of the host.
    """

    def __init__(
        self,
        *parts: str,
        images: Iterable[StrPath] = (),
        edid: StrPath | None = None,
        pins: Mapping[str, int] | None = None,
        env: Mapping[str, float | str] | None = None,
        params: Mapping[str, float | str] | None = None,
        corner: str = "typical",
        seed: int = 0,
        scl: float = FAST_MODE,
        live: bool = False,
        lines: Mapping[str, int] | None = None,
        _schematic: Schematic = _NO_FILE,
    ) -> None:
        self.clock = Clock()
        self.events = EventStream()
        self.bus = Bus(self.clock, self.events, scl)
        self.bus.on_too_fast = self._report_too_fast
        self.bus.explain_absence = self._explain_absence
        self._findings = Findings(self.events)
        corner = names.pick(corner, CORNERS, "corner")
        wiring = Wiring(self.clock, self.events, self.bus, self._findings, Random(seed), corner, Circuit())
        self.chips = populate(wiring, plan(_schematic.chips, parts, list(images)))
        if edid is not None:
            self._load_edid(edid)
        elif _schematic.edid is not None:
            path = _schematic.edid.file()
            with _schematic.edid.blamed():
                self._load_edid(path)
        self._assign("params", "parameter", _schematic.params, params)
        self._assign("env", "environment value", _schematic.env, env)
        self._wires = Wires(self, wiring, _schematic)
        self.lines = Lines(self, self._wires.lines(lines or {}))
        self._assign("pins", "pin", _schematic.pins, pins)
        wiring.circuit.run(lambda: None)  # the chips have yet to hear of the levels that the wires gave them
        self._settle()
        # An expander takes the levels that it first sees for the quiet ones, so the rest have to be there by then.
        for chip in sorted(self.chips, key=lambda chip: chip.pins.is_expander):
            chip.start()
        self._settle()
        self.clock.restart()
        for chip in self.chips:
            chip.meter.restart()
            chip.panel_log.restart()
        self._wires.start()
        self._findings.clear()
        self._wires.report_unlisted_pins()
        self.clock.live = live

    @classmethod
    def load(cls, source: StrPath, *parts: str, **options: Any) -> Self:
        """A shipped board by its name, or a board file. Board's own arguments apply on top of it."""
        schematic = catalogue.read(source)
        board = cls(*parts, _schematic=schematic, **options)
        if (scl := schematic.scl) is not None and "scl" not in options:
            rate = scl.take('a rate such as "100kHz"', str, int, float)
            with scl.blamed():
                board.set_rate(units.quantity(rate, "Hz", "scl"))
        return board

    def transfer(self, address: int, write: bytes = b"", read: int = 0) -> bytes:
        """Write, repeated START, read. Either half is optional; with neither, it is a probe. Raises Nack."""
        plainly_valid = type(write) is bytes and type(read) is int and address in self.bus.targets
        if plainly_valid and write and 0 < read <= MAX_LENGTH - len(write):
            return self.bus.carry(((address, write), (address, read, False)))[0]
        return b"".join(self.exchange(write_then_read(address, write, read)))

    def exchange(self, messages: Sequence[Message]) -> list[bytes]:
        """One transfer of any Write and Read messages. Returns the data of each Read. Raises Nack."""
        check(messages)
        return self.bus.carry(messages)

    def smbus(self) -> "SMBus":
        from pmicemu.core.bus.loopback import SMBus

        return SMBus(self)

    def set_rate(self, hertz: float) -> None:
        """The host has changed its bus clock."""
        with self.clock.hold:
            self.bus.scl = units.quantity(hertz, "Hz", "the bus clock")

    @property
    def now(self) -> float:
        """Seconds since the board was made."""
        with self.clock.hold:
            return self.clock.now / 1e9

    def sleep(self, seconds: float) -> None:
        seconds = units.duration(seconds, "sleep")
        live = self.clock.live
        if live:
            time.sleep(seconds)
        with self.clock.hold:
            self.clock.advance(0 if live else units.nanoseconds(seconds))

    def subscribe(self, listener: Listener, *kinds: type[Event]) -> Callable[[], None]:
        """Call `listener` with each event of these kinds, or of every kind. Returns the way to stop."""
        with self.clock.hold:
            return self.events.subscribe(listener, *kinds)

    @property
    def findings(self) -> list[Finding]:
        """What the host did against the datasheet."""
        with self.clock.hold:
            return self._findings.listed()

    @property
    def power_cycles(self) -> list[PowerCycle]:
        """What the panel got: each time from the first rail on to the last rail off, the earliest first."""
        with self.clock.hold:
            now = self.clock.now
            cycles = [summarise(chip.name, spans) for chip in self.chips for spans in chip.panel_log.cycles(now)]
        return sorted(cycles, key=lambda cycle: cycle.start)

    def silence(self, *rules: str) -> None:
        """Leave these rules out of `findings`."""
        self._findings.silenced |= set(self.rule_names(rules))

    def finish(self) -> None:
        """The host has gone. Skip ahead until what it began has ended, and report what it left behind."""
        with self.clock.hold:
            self._settle()
            for chip in self.chips:
                chip.finish()
            self._wires.finish()

    def status(self) -> dict[str, Any]:
        """Everything about every chip at one instant, as plain values."""
        with self.clock.hold:
            return {"now": self.now, "chips": [status_of(chip) for chip in self.chips]}

    def _assign(self, group: str, kind: str, in_file: Sequence[Entry], given: Mapping[str, Any] | None) -> None:
        settings: list[tuple[Entry | None, str, Any]] = [(entry, entry.key, entry.value) for entry in in_file]
        for place, name, value in [*settings, *((None, *item) for item in (given or {}).items())]:
            with blamed(place):
                name = self.pin_on(name) if group == "pins" else name
                for chip, found in self.owners(name, kind, lambda chip: getattr(chip, group)):
                    getattr(chip, group)[found] = value

    def _settle(self) -> None:
        self.clock.settle(max((chip.longest_step() for chip in self.chips), default=0))

    def _explain_absence(self, address: int) -> str:
        return f"no chip is there; the board has {describe.chips(self.chips)}"

    def _keep_images(self) -> None:
        """Never write to the user's image files."""
        for chip in self.chips:
            chip.on_programmed = lambda image: None

    def _report_firmware(self, rule: str, sentence: str) -> None:
        """Record one of FIRMWARE_RULES."""
        self._report_warning("firmware", rule, sentence, "seen by the stand-in")

    def _report_warning(self, about: str, rule: str, sentence: str, source: str) -> None:
        """Record a finding that no chip made."""
        with self.clock.hold:
            key = (about, rule, sentence)
            if not self._findings.count_repeat(key):
                self._findings.add(key, Finding(self.clock.now, about, rule, "warning", sentence, source, None))

    def _report_too_fast(self, address: int) -> None:
        for chip in self.chips:
            if address in chip.targets:
                chip.report(BUS_TOO_FAST, units.show(self.bus.scl, "Hz"))

    def _load_edid(self, path: StrPath) -> None:
        from pmicemu.chips.tpd12s015a.chip import TPD12S015A
        from pmicemu.files import edid

        port = next((chip for chip in self.chips if isinstance(chip, TPD12S015A)), None)
        if port is None:
            raise UsageError("an EDID needs a monitor to hold it; put a tpd12s015a on the board")
        port.load_edid(edid.read(path))
