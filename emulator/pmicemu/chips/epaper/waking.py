"""From WAKEUP rising until the chip is ready, and what a host meets if it does not wait (SLVSAQ8B Figure 24)."""

from collections.abc import Callable
from functools import partial

from pmicemu.chips.epaper import rules
from pmicemu.chips.epaper.spec import EARLY_ACCESS, WAKE_TIME
from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.blocks import Deglitch
from pmicemu.words import units

_RATED = units.nanoseconds(WAKE_TIME.default)


class Waking:
    def __init__(self, chip: Chip, on_edge: Callable[[int], None], on_ready: Callable[[], None]) -> None:
        self._chip = chip
        self._registers = chip.registers
        self._on_ready = on_ready
        self._pin = Deglitch(chip, "WAKEUP", "wakeup_deglitch", on_edge)
        self._pin.on_short_pulse = partial(chip.report, rules.SHORT_PULSE, "WAKEUP")
        self._pin.delay = self._deglitch
        self._rated_time = chip.timer(self._stop_watching)
        self._start_up = chip.timer(self._become_ready)
        self._defaults = b""
        self.ready = False
        self.by_host = False
        """The chip is awake because WAKEUP rose, and not because the supply came."""

    @property
    def level(self) -> int:
        return self._pin.level

    def begin(self) -> None:
        """The chip has seen WAKEUP high, and its registers hold their defaults."""
        self.cancel()
        spent = self._deglitch(1)
        if self.by_host:
            self._rated_time.start(max(0, _RATED - spent))
            self._registers.on_pointer = self._answered_early
        if self._early_access == "overwritten":
            self._registers.answering, self._defaults = True, bytes(self._registers.values)
        self._start_up.start(0 if self._early_access == "ack" else self._chip.delay("wake_time") - spent)

    def cancel(self) -> None:
        self._start_up.cancel()
        self._rated_time.cancel()
        self._stop_watching()
        self.ready = self._registers.answering = False
        self._defaults = b""

    def refused(self) -> None:
        if not self._chip.pins["WAKEUP"]:
            self._chip.report_refusal(rules.ASLEEP, "WAKEUP was low")
        elif self._rated_time.running or not self.level:
            self._chip.report_refusal(rules.WAKING, "the wake time after WAKEUP rose was not over")
        elif self.by_host:
            self._chip.report_refusal(rules.STILL_STARTING, "a wake_time over 1.8 ms was running", "assumed")

    @property
    def _early_access(self) -> str:
        return EARLY_ACCESS.choices[int(self._chip.params[EARLY_ACCESS.name])]

    def _deglitch(self, level: int) -> int:
        """A chip that answers has seen WAKEUP rise, however soon that is."""
        delay = self._chip.delay("wakeup_deglitch")
        if not level:
            return delay
        return min(delay, self._chip.delay("wake_time")) if self._early_access == "nack" else 0

    def _answered_early(self) -> None:
        self._chip.report(rules.ANSWERED_EARLY)

    def _stop_watching(self) -> None:
        self._registers.on_pointer = None

    def _become_ready(self) -> None:
        if self._defaults:
            values = self._registers.values
            for register in self._chip.REGISTERS:
                address, stored = register.address, register.stored
                values[address] = values[address] & ~stored | self._defaults[address] & stored
        self._on_ready()
        self.ready = self._registers.answering = True
