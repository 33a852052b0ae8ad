"""The PCA9555 and its equivalents, and the PCAL6416A, which adds latches, pulls, masks and open-drain outputs."""

from functools import partial

from pmicemu.chips.expanders import registers
from pmicemu.chips.expanders.expander import RESET, Expander, Port, port_pins
from pmicemu.core.chip.pins import Pin

_INT = Pin("INT", "out", 1, "Low while an input differs from when its port was last read")


class PCA9555(Expander):
    PART = "pca9555"
    SUMMARY = "16-bit I/O expander, with a pull-up on each pin"
    DOCUMENT = "NXP PCA9555"
    REGISTERS = registers.PCA9555
    PORTS = registers.NXP_PORTS
    PINS = (*port_pins(PORTS), _INT)
    PULLED_UP = 0xFF

    def build(self) -> None:
        super().build()
        for port in self.ports:
            self.registers.on_read(f"INPUT{port.suffix}", partial(self._input_read, port))

    def step(self, pointer: int) -> int:
        """To the other register of the pair."""
        return pointer ^ 1 if pointer ^ 1 in self.REGISTERS.by_address else pointer

    def drive(self, port: Port) -> None:
        port.drive(~self.registers[f"CONFIG{port.suffix}"], self.registers[f"OUTPUT{port.suffix}"], self.PULLED_UP)

    def sample(self, port: Port) -> bool:
        self.registers[f"INPUT{port.suffix}"] = port.levels ^ self.registers[f"POLARITY{port.suffix}"]
        return bool(port.changed() & self.registers[f"CONFIG{port.suffix}"])

    def signal(self, interrupts: list[bool]) -> None:
        self.pins.drive(_INT.name, not any(interrupts))

    def _input_read(self, port: Port) -> None:
        port.check_read()
        if port.changed() or port.latched:
            port.reference, port.latched = port.levels, 0
            self._changed()


class PCA9535(PCA9555):
    PART = "pca9535"
    SUMMARY = "The PCA9555 with no pull-ups"
    DOCUMENT = "NXP PCA9535"
    PULLED_UP = 0x00


class TCA9555(PCA9555):
    PART = "tca9555"
    SUMMARY = "TI's equivalent of the PCA9555"
    DOCUMENT = "SCPS200"


class PCAL6416A(PCA9555):
    PART = "pcal6416a"
    SUMMARY = "16-bit I/O expander, with programmable pulls and input latches"
    DOCUMENT = "NXP PCAL6416A"
    REGISTERS = registers.PCAL6416A
    PINS = (*PCA9555.PINS, RESET)

    def drive(self, port: Port) -> None:
        outputs, levels = ~self.registers[f"CONFIG{port.suffix}"], self.registers[f"OUTPUT{port.suffix}"]
        driven = outputs & ~levels if self.registers[f"ODEN{port.suffix}"] else outputs
        pulled = self.registers[f"PULL_ENABLE{port.suffix}"] & ~outputs
        port.drive(driven, levels, pulled, self.registers[f"PULL_UP{port.suffix}"])

    def sample(self, port: Port) -> bool:
        inputs, changed = self.registers[f"CONFIG{port.suffix}"], port.changed()
        port.latched = (port.latched | changed) & self.registers[f"LATCH{port.suffix}"] & inputs
        gone_back = port.latched & ~changed
        inverted = self.registers[f"POLARITY{port.suffix}"] & inputs
        self.registers[f"INPUT{port.suffix}"] = port.levels ^ gone_back ^ inverted
        causes = (changed | port.latched) & inputs & ~self.registers[f"INT_MASK{port.suffix}"]
        self.registers[f"INT_STATUS{port.suffix}"] = causes
        return bool(causes)
