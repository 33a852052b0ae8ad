"""A model on a board: what a user holds as `board[part]`."""

from pmicemu.core.chip.faults import BUS_STUCK, Injection
from pmicemu.core.chip.faulty_target import FaultyTarget
from pmicemu.core.chip.image import Image
from pmicemu.core.chip.injector import Injector
from pmicemu.core.chip.model import Model, Wiring
from pmicemu.words import names
from pmicemu.words.errors import Nack, UsageError


class Chip(Model):
    """The base of every part. `Part` has what it declares, and `Model` what it overrides and calls."""

    def __init__(self, wiring: Wiring, image: Image, name: str) -> None:
        self.model = type(self)
        super().__init__(wiring, image, name)
        self.injector = Injector(self, wiring, self._faults, self._faults_changed)

    def __repr__(self) -> str:
        return f"<{self.part} at 0x{self.address:02x}, {self.mode}>"

    @property
    def faults(self) -> list[str]:
        """The injected faults that are on now."""
        with self._clock.hold:
            return list(self._faults)

    def peek(self, name: int | str) -> int:
        """A register or field, with no side effect and no time spent."""
        field = self.REGISTERS.find(name)
        with self._clock.hold:
            return field.extract(self.registers.values)

    def poke(self, name: int | str, value: int | str) -> None:
        """Write a register or field as a host would, but leave the pointer alone and spend no time."""
        field = self.REGISTERS.find(name)
        if not field.writable:
            raise UsageError(f"{field.path} is read-only")
        code = field.code_for(value)
        with self._clock.hold:
            if not self.registers.answering:
                raise Nack(self.address)
            for piece, bits in field.split(code):
                kept = ~piece.mask & ~self.REGISTERS.by_address[piece.address].self_clearing
                self.registers.store(piece.address, self.registers.values[piece.address] & kept | bits)

    def inject(
        self,
        name: str,
        value: str | int | None = None,
        *,
        at: float | None = None,
        after: float | None = None,
        on_transfer: int | None = None,
        on_write: str | None = None,
        on_mode: str | None = None,
        duration: float | None = None,
        once: bool = False,
    ) -> None:
        """Start a fault now, at a time or on a trigger. It lasts `duration` seconds, or until cleared.

        With `once`, it ends as soon as it has struck one transfer.
        """
        with self._clock.hold:
            self.injector.add(Injection(name, value, at, after, on_transfer, on_write, on_mode, duration, once))

    def clear(self, name: str | None = None) -> None:
        """End a fault, or all of them, whether it has started or is still waiting."""
        known = [fault.name for fault in self.all_faults()]
        with self._clock.hold:
            self.injector.remove(known if name is None else [names.pick(name, known, "fault")])

    def start(self) -> None:
        """The board is powered: join the bus."""
        self._started = True
        self._faults_changed()

    def _faults_changed(self) -> None:
        bus = self._wiring.bus
        for address, target in self.targets.items():
            if not self.injector.concerns_transfers:
                bus.targets[address] = target
            elif not isinstance(bus.targets.get(address), FaultyTarget):
                bus.targets[address] = FaultyTarget(target, self.injector)
        if self.fault(BUS_STUCK.name):
            bus.held_by.add(self.name)
        else:
            bus.held_by.discard(self.name)
        self._changed()
