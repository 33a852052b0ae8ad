"""Whatever a host and the world do, in any order, these things stay true of every part."""

from contextlib import suppress

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from pmicemu import Nack
from pmicemu.core.events import Finding, Transfer
from tests.chips.epaper.bench import (
    ALL_PARTS,
    CORNERS,
    ENABLE,
    INT1,
    INT2,
    INT_EN1,
    INT_EN2,
    PG,
    PG_BIT,
    RAILS,
    TPS65185_FAMILY,
    Bench,
)

BYTES = st.integers(0, 255)
REGISTERS = st.integers(0, 0x12)
# Each action is followed by a wait, on the scale of a deglitch, a ramp, a strobe or a whole sequence.
PAUSES = st.sampled_from([0, 0.05, 0.45, 1, 2.5, 7, 20, 60, 200])
WORLDS = st.sampled_from(
    [("vin", volts) for volts in (3.7, 3.1, 2.5, 1)]
    + [("die_temperature", degrees) for degrees in (25, 135, 155)]
    + [("temperature", degrees) for degrees in (25, -20, 60)]
    + [(f"{rail}_load", amperes) for rail in ("VNEG", "VDDH", "VCOM") for amperes in (0, 0.005, 0.3)]
)
FOUR_RAILS = sum(PG_BIT[rail] for rail in RAILS)


def recording_bench(part, corner):
    bench = Bench(part, corner=corner, seed=1)
    bench.board.subscribe(bench.events.append, Transfer, Finding)
    return bench


class AnyHost(RuleBasedStateMachine):
    def __init__(self, part):
        super().__init__()
        self.part = part
        self.script = []

    @initialize(corner=st.sampled_from(CORNERS), powered=st.booleans())
    def begin(self, corner, powered):
        self.corner = corner
        self.bench = recording_bench(self.part, corner)
        if powered:
            self.play(Bench.power_up, 0)

    def play(self, action, pause):
        def step(bench):
            with suppress(Nack, TimeoutError):
                action(bench)
            # Looked at along the way, so that a short-lived breach is not slept through.
            for _ in range(3):
                self.check(bench)
                bench.wait(pause / 3)

        self.script.append(step)
        step(self.bench)

    @rule(register=REGISTERS, values=st.lists(BYTES, max_size=3), pause=PAUSES)
    def write(self, register, values, pause):
        self.play(lambda bench: bench.write(register, *values), pause)

    @rule(value=st.sampled_from([0xBF, 0x7F]) | BYTES, pause=PAUSES)
    def enable(self, value, pause):
        self.play(lambda bench: bench.write(ENABLE, value), pause)

    @rule(register=st.just(INT1) | REGISTERS, count=st.integers(1, 4), pause=PAUSES)
    def read(self, register, count, pause):
        self.play(lambda bench: bench.block(register, count), pause)

    @rule(choice=BYTES, pause=PAUSES)
    def toggle_a_pin(self, choice, pause):
        inputs = [pin.name for pin in self.bench.chip.PINS if pin.direction == "in"]
        pin = inputs[choice % len(inputs)] if self.bench.pins["WAKEUP"] or choice % 2 else "WAKEUP"
        self.play(lambda bench: bench.pins.__setitem__(pin, 1 - bench.pins[pin]), pause)

    @rule(choice=BYTES, duration=st.sampled_from([1e-4, 5e-3, 0.08]), pause=PAUSES)
    def inject(self, choice, duration, pause):
        faults = self.bench.chip.all_faults()
        self.play(lambda bench: bench.inject(faults[choice % len(faults)].name, duration=duration), pause)

    @rule(change=WORLDS, pause=PAUSES)
    def change_the_world(self, change, pause):
        self.play(lambda bench: bench.env.__setitem__(*change), pause)

    @invariant()
    def holds_after_the_wait(self):
        self.check(self.bench)

    def check(self, bench):
        live, peek, mode = bench.live, bench.chip.peek, bench.chip.mode
        assert "VPOS" not in live or "VNEG" in live
        assert "VB" not in live or "VN" in live
        assert live.isdisjoint(RAILS) or {"VN", "VB"} <= live
        assert mode == "ACTIVE" or not (live or bench.outputs["VCOM"])
        assert {name for name, bit in PG_BIT.items() if peek(PG) & bit} <= live
        if self.part in TPS65185_FAMILY:
            assert all(peek(f"{rail}_EN") for rail in live.intersection(RAILS))
        unmasked = peek(INT1) & peek(INT_EN1) or peek(INT2) & peek(INT_EN2)
        assert bench.pins["nINT"] or unmasked
        if bench.chip.registers.answering:
            assert bench.pins["PWR_GOOD"] == (peek(PG) & FOUR_RAILS == FOUR_RAILS)
            assert bench.pins["nINT"] == (not unmasked)

    def teardown(self):
        if not self.script:
            return
        twin = recording_bench(self.part, self.corner)
        for step in self.script:
            step(twin)
            # This changes nothing, so it shows only if the model had left something undone.
            twin.env["vin"] = twin.env["vin"]
        assert twin.events == self.bench.events

        # Nothing that went before can wedge the chip.
        twin.clear()
        twin.env["vin"], twin.env["die_temperature"] = 3.7, 25
        twin.env["VNEG_load"] = twin.env["VDDH_load"] = 0
        twin.pins["WAKEUP"] = 0
        twin.wait(4000)
        assert (twin.chip.mode, twin.live) == ("SLEEP", set())
        twin.sleep_and_wake()
        assert twin.power_up().read(PG) == 0xFA


@pytest.mark.parametrize("part", ALL_PARTS)
def test_the_invariants_hold(part):
    run_state_machine_as_test(lambda: AnyHost(part), settings=settings(max_examples=12, stateful_step_count=30))
