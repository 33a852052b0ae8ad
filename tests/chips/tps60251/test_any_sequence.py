"""What holds for the TPS60251 after any sequence of inputs."""

from hypothesis import strategies as st
from hypothesis.stateful import initialize, invariant, rule

from pmicemu import Board
from tests.chips.tps60251.backlight import ADDRESS, DM5_AUX, DM5_MAIN, ENAUX, ENMAIN, ENSUB1, ENSUB2, MAIN_SINKS, SINKS
from tests.support.twin_boards import QUICK, TwinBoards

ENABLES = dict.fromkeys(MAIN_SINKS, ENMAIN) | {"DM5": ENAUX, "DS1": ENSUB1, "DS2": ENSUB2}


class Tps60251(TwinBoards):
    def __init__(self):
        super().__init__("tps60251")

    @property
    def registers(self):
        return [self.chip.peek(address) for address in range(4)]

    @property
    def alive(self):
        supplied = self.chip.env["vin"] >= 1.3 and not {"UVLO2", "BROWN_OUT"} & set(self.chip.faults)
        return supplied and self.chip.pins["ENA"] == 1

    @initialize(currents=st.binary(min_size=3, max_size=3))
    def light_up(self, currents):
        self.transfer(ADDRESS, b"\x00\x3e" + currents)

    @rule(register=st.integers(0, 4), value=st.integers(0, 255))
    def write(self, register, value):
        if self.transfer(ADDRESS, bytes([register, value])) is not None and register < 4:
            shut_down = register == 0 and value & 0b11 in (0b00, 0b11)
            assert self.registers == [0] * 4 if shut_down else self.registers[register] == value

    @rule()
    def read(self):
        was_alive, before = self.alive, self.registers
        reply = self.transfer(ADDRESS, b"\x00", 4)
        assert reply == bytes(before) if was_alive else reply is None or self.alive

    @rule(level=st.sampled_from([1, 1, 0]))
    def drive_ena(self, level):
        self.assign("pins", "ENA", level)

    @rule(vin=st.sampled_from([3.7, 3.4, 3.0, 6.0, 2.5, 2.0, 1.0]))
    def supply(self, vin):
        self.assign("env", "vin", vin)

    @invariant()
    def a_chip_that_is_off_holds_nothing(self):
        assert (self.chip.mode != "OFF") == self.alive
        assert self.alive or self.registers == [0] * 4

    @invariant()
    def current_flows_only_where_it_was_asked_for(self):
        enable = self.registers[0]
        for sink in SINKS:
            if amps := self.chip.outputs[sink]:
                assert enable & ENABLES[sink] and enable & 0b11 in (DM5_MAIN, DM5_AUX)
                assert f"OPEN_{sink}" not in self.chip.faults and "UVLO1" not in self.chip.faults
                assert 0 < amps <= (0.080 if sink == "DM5" and enable & 0b11 == DM5_AUX else 0.0255)
                assert self.chip.env["vin"] >= 2.4
                assert self.chip.outputs["VOUT"] > 3.1

    @invariant()
    def vout_is_within_what_the_gain_allows(self):
        gain = {"1X": 1, "1.5X": 1.5}.get(self.chip.mode, 0)
        assert 0 <= self.chip.outputs["VOUT"] <= min(round(gain * self.chip.env["vin"], 9), 6.5)


TestAnySequence = Tps60251.TestCase
TestAnySequence.settings = QUICK


def test_vout_follows_a_supply_that_falls_during_the_soft_start():
    board = Board("tps60251", env={"vin": 6})
    board.transfer(ADDRESS, b"\x00\x3e")
    board["tps60251"].env["vin"] = 3.4
    for _ in range(10):
        board.sleep(50e-6)
        assert board["tps60251"].outputs["VOUT"] <= 3.4
