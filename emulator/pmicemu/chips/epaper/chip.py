"""An e-paper PMIC's modes, supervision and status, around the sequencer that each family brings."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence, Set
from typing import ClassVar

from pmicemu.chips.epaper import rules
from pmicemu.chips.epaper.interrupts import Interrupts
from pmicemu.chips.epaper.late_vcom import LateVcom
from pmicemu.chips.epaper.load import Load
from pmicemu.chips.epaper.lockout import Lockout
from pmicemu.chips.epaper.lost_settings import LostSettings
from pmicemu.chips.epaper.rails import Rails
from pmicemu.chips.epaper.supply import Supply
from pmicemu.chips.epaper.thermistor import Thermistor
from pmicemu.chips.epaper.waking import Waking
from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.blocks import Routine
from pmicemu.core.chip.panel import PanelPower, PanelState
from pmicemu.core.registers.file import Written


class EPaperChip(Chip, ABC):
    MODES = ("SLEEP", "STANDBY", "ACTIVE")

    INTERRUPT_MASKS: ClassVar[Mapping[str, str]]
    THERMISTOR_CONTROL: ClassVar[str]
    V3P3_ENABLE: ClassVar[str]
    VCOM_REGISTERS: ClassVar[Sequence[str]]
    POWER_PINS: ClassVar[Sequence[str]]
    SLEEP_CURRENT: ClassVar[float]
    DISCHARGED: ClassVar[Sequence[str]] = ()
    """The outputs that have a discharge resistor. It works while the output is off and VN is on."""
    SHUTDOWN_FAULTS: ClassVar[Sequence[str]]
    LOCKING_FAULTS: ClassVar[Sequence[str]]
    """Faults that keep the rails from starting."""
    CLEARS_OWN_FLAGS: ClassVar[bool] = False
    POWER_UP_SETTINGS: ClassVar[Sequence[str]]
    RUNNING_SETTINGS: ClassVar[Sequence[str]]
    """A host may write these once the rails are up, so they are missed only at the power-down."""

    def build(self) -> None:
        self.rails = Rails(self, self.current_limit)
        self.vcom_load = Load(self, "VCOM", self.current_limit)
        self.sequence = Routine(self)
        self.interrupts = Interrupts(self, self.INTERRUPT_MASKS)
        self.thermistor = Thermistor(self, self.THERMISTOR_CONTROL, self.temperature_measured)
        self.lost_settings = LostSettings(self, [*self.POWER_UP_SETTINGS, *self.RUNNING_SETTINGS])
        self.late_vcom = LateVcom(self, self.VCOM_REGISTERS)
        self.waking = Waking(self, self.wakeup_edge, self._become_ready)
        self.rails_came_up = False
        self._lockout = Lockout(self, self.interrupts, self.LOCKING_FAULTS, self.POWER_PINS, not self.CLEARS_OWN_FLAGS)
        self._supply = Supply(self, self.SLEEP_CURRENT)
        self.awake = False
        self._tripped = False
        self.registers.on_write("ENABLE", self._enable_written)

    # What each family supplies.

    @abstractmethod
    def nominal(self, rail: str) -> float:
        """The voltage that a converter or rail is set to."""

    @abstractmethod
    def became_ready(self) -> None:
        """The wake time is over: act on what the pins did meanwhile."""

    @abstractmethod
    def enable_written(self, written: Written) -> None:
        """ENABLE was written without STANDBY."""

    @abstractmethod
    def sequence_down(self) -> None:
        """Start the power-down sequence, unless it is running or nothing is on."""

    @property
    @abstractmethod
    def powering_up(self) -> bool:
        """Whether a sequenced power-up is running or waiting its turn."""

    @property
    @abstractmethod
    def powering_down(self) -> bool: ...

    @abstractmethod
    def temperature_measured(self, degrees: int) -> None: ...

    @abstractmethod
    def conditions(self) -> set[str]:
        """The interrupt flags whose causes hold now, besides UVLO, TSD and HOT."""

    @abstractmethod
    def publish(self) -> None:
        """Show the family's own state in registers and outputs."""

    @abstractmethod
    def vcom_state(self) -> PanelState:
        """The fields of the panel's state that describe VCOM."""

    def reset_state(self) -> None:
        """Forget all that SLEEP forgets."""
        self.interrupts.reset()
        self.thermistor.reset()
        self.late_vcom.reset()
        self._lockout.forget()

    def current_limit(self, rail: str) -> float:
        return self.params[f"{rail}_limit"]

    def woke(self) -> None:
        """The logic has started, from reset. The bus is still shut."""

    def step(self) -> bool:
        """Move the chip's routines on; say whether any moved."""
        return self.sequence.step()

    def cut_rails(self) -> None:
        """Everything off at once, with no sequence."""
        self.sequence.cancel()
        self.rails.disable("VN")

    def faults_began(self, faults: Set[str]) -> None:
        self._lockout.faults_began(faults)
        if not faults.isdisjoint(self.SHUTDOWN_FAULTS):
            self._tripped = True
            if self.rails.any_on:
                self.sequence_down()
            else:
                self.cut_rails()

    def wakeup_edge(self, level: int) -> None:
        self.waking.by_host = bool(level) and self._supply.present

    # What the families share.

    def may_start(self, by_waking: bool = False) -> bool:
        """Whether the rails can be started; if not, the host is told why."""
        # A chip that starts by itself on waking has given the host no chance to read anything.
        return self._lockout.may_start(could_read=self.waking.ready and not by_waking)

    def power_down(self) -> None:
        self._lockout.forget()
        self.check_running_settings()
        self.sequence_down()

    def check_running_settings(self) -> None:
        """The host is done with the rails, so it is too late to write what they ran without."""
        if self.rails.any_on:
            self.lost_settings.relied_on(self.RUNNING_SETTINGS)

    def rails_on_strobe(self, suffix: str, strobe: int) -> list[str]:
        return [rail.name for rail in self.rails.panel if self.registers[f"{rail.name}_{suffix}"] == strobe - 1]

    def check_sequence(self, suffix: str, register: str) -> None:
        self.lost_settings.relied_on(self.POWER_UP_SETTINGS)
        if self.registers[f"VPOS_{suffix}"] < self.registers[f"VNEG_{suffix}"]:
            self.report(rules.VPOS_BEFORE_VNEG, register)

    def discharging(self, output: str) -> bool:
        return output in self.DISCHARGED and self.rails["VN"].on

    def register_delay(self, field: str) -> int:
        return self.scaled(self.registers.number(field) / 1000)

    def update(self) -> None:
        self._follow_supply_and_wakeup()
        moved = True
        while moved:
            for rail in self.rails:
                rail.update(self.nominal, self.discharging(rail.name))
            moved = self._supervise() or self.step()
        if self.awake:
            self.thermistor.update()
        elif not self.rails["VN"].on:
            self._reset()
        self._lockout.update(running=self.powering_up or (self.rails["VB"].wanted and not self.sequence.running))
        self._publish_status()
        self.supply_current = self._draw()

    def panel_state(self, panel: PanelPower) -> PanelState:
        # Not from the outputs: with a capacitor, a rail keeps its voltage long after it is switched off.
        rails = self.rails.panel
        return self.vcom_state()._replace(
            rails={rail.name: self.nominal(rail.name) for rail in rails if rail.on},
            full_power=not self._tripped and not self.powering_down and all(rail.good for rail in rails),
            logic_on=bool(self.registers[self.V3P3_ENABLE]),
            failing=self._tripped or not self._supply.present or self._any_rail_failed(),
        )

    def _any_rail_failed(self) -> bool:
        return any(rail.undervoltage for rail in self.rails)

    def refused(self) -> None:
        if self._supply.present:
            self.waking.refused()

    def finish(self) -> None:
        self.check_running_settings()
        if self.rails.any_on:
            self.report(rules.RAILS_LEFT_UP)
        elif self.waking.by_host:
            self.report(rules.LEFT_AWAKE)
        self._lockout.finish()

    def _enable_written(self, written: Written) -> None:
        if not written["STANDBY"]:
            self.enable_written(written)
            return
        if written["ACTIVE"] and not self.powering_up:
            self.report(rules.STANDBY_WINS)
        self.power_down()

    def _follow_supply_and_wakeup(self) -> None:
        self._supply.update()
        if not self._supply.present:
            self.waking.by_host = False
            self.cut_rails()
        awake = self._supply.present and bool(self.waking.level)
        if awake == self.awake:
            return
        self.awake = awake
        if awake:
            self._reset()
            self.waking.begin()
            self.woke()
        else:
            # The registers outlast the bus: the power-down sequence still needs them.
            self.waking.cancel()
            self.reset_state()
            self.power_down()

    def _reset(self) -> None:
        self.reset_registers()
        self.reset_state()
        self.lost_settings.after_reset(rules.SETTING_LOST if self._supply.present else rules.SETTING_RESET)

    def _become_ready(self) -> None:
        if self.registers.answering:  # and so the defaults have just come back over any early write
            self.lost_settings.after_reset(rules.SETTING_RESET)
        self.became_ready()

    def _supervise(self) -> bool:
        """Flag what is wrong, and act on it. Says whether anything new was."""
        if not self.awake:
            return False
        conditions = self._supply.tripped | self.conditions()
        if self.CLEARS_OWN_FLAGS:
            # A time-out has no cause whose end could clear it, so its flag waits for a read or a good restart.
            self.interrupts.clear_with(self._supply.tripped | set(filter(self.fault, conditions)))
        begun = self.interrupts.follow(conditions)
        self.faults_began(begun)
        return bool(begun)

    def _draw(self) -> float:
        """Amperes from VIN: the chip's own, and what it takes to feed the panel."""
        if not self.rails["VN"].on:
            return self._supply.idle_current(self.awake)
        watts = abs(self.nominal("VN")) * self.vcom_load.current  # the amplifier runs from VN
        for rail in self.rails.panel:
            if rail.load and rail.load.current:
                watts += abs(self.nominal(rail.name)) * rail.load.current
        return self._supply.active_current(watts)

    def _check_logic_supply(self) -> None:
        """Warn when the host switches V3P3 off and leaves the rails running."""
        is_switched_off = self.outputs["V3P3"] and not self.registers[self.V3P3_ENABLE]
        rails_stay_on = any(rail.on for rail in self.rails.panel) and not self.powering_down
        if is_switched_off and rails_stay_on and self.awake:
            self.report(rules.LOGIC_OFF)

    def _publish_status(self) -> None:
        rails, registers = self.rails, self.registers
        self._tripped &= rails.any_on
        all_good = True
        for rail in rails:
            # After a fault PWR_GOOD falls at once, ahead of the rails, and PG has to agree with it.
            registers[f"{rail.name}_PG"] = good = rail.good and not (self._tripped and rail in rails.panel)
            all_good &= good
        self.rails_came_up = self.rails_came_up or all_good
        self.publish()
        self._check_logic_supply()
        self.outputs.set("V3P3", 3.3 if registers[self.V3P3_ENABLE] else 0)
        running = rails["VN"].on
        self.pins.drive("PWR_GOOD", all_good or not (self.awake or running))
        self.pins.drive("nINT", not (self.awake and self.interrupts.asserted))
        self.set_mode("ACTIVE" if running else "STANDBY" if registers.answering else "SLEEP")
