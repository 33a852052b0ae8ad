"""Rails switched by PWR0 to PWR3, and masked by their ENABLE bits (SLVSA76G 9.3.4, 9.3.5, 9.5.2, 10.1.1)."""

import pytest

from tests.chips.epaper.bench import ENABLE, FLAG, PG, PG_BIT, RAILS, Bench, about

PIN = {"VNEG": "PWR0", "VEE": "PWR1", "VPOS": "PWR2", "VDDH": "PWR3"}


def drive(bench, level, rails, gap):
    for rail in rails:
        bench.pins[PIN[rail]] = level
        bench.wait(gap)


def test_the_first_rail_is_up_within_6_ms_and_the_others_within_2():
    bench = Bench("tps65180")
    order = ("VNEG", "VDDH", "VPOS", "VEE")
    drive(bench, 1, order, gap=10)
    # Each waits out the 62.5 µs in which another pin could join it.
    assert [bench.arrived(rail) - 0.0625 for rail in order] == pytest.approx([5.9, 11, 21.9, 31])
    assert (bench.read(PG), bench.pins["PWR_GOOD"], bench.rules) == (0xFA, 1, [])


def test_each_falling_edge_stops_its_rail_and_the_last_one_the_converters():
    bench = Bench("tps65180")
    drive(bench, 1, RAILS, gap=10)
    bench.mark()
    order = ("VEE", "VPOS", "VNEG", "VDDH")
    drive(bench, 0, order, gap=1)
    assert [bench.stopped(rail) for rail in (*order, "VB", "VN")] == about([0, 1, 2, 3, 3, 3])
    assert bench.chip.mode == "STANDBY"


@pytest.mark.parametrize(("gap", "order"), [(0.02, RAILS), (0.063, ("VDDH", "VEE", "VNEG", "VPOS"))])
def test_pins_closer_than_62_5_us_take_the_default_order(gap, order):
    bench = Bench("tps65180")
    drive(bench, 1, ("VDDH", "VEE", "VNEG", "VPOS"), gap)
    bench.wait(20)
    assert [bench.started(rail) for rail in order] == [bench.arrived(name) for name in ("VB", *order[:-1])]
    assert bench.rules == []


def test_a_rail_does_not_wait_for_one_that_has_already_started():
    bench = Bench("tps65180")
    drive(bench, 1, ("VNEG",), gap=4.5)
    drive(bench, 1, ("VEE",), gap=5)
    assert bench.started("VEE") == pytest.approx(4.5625)


def test_a_waiting_rail_goes_ahead_when_the_one_before_it_is_withdrawn():
    bench = Bench("tps65180")
    drive(bench, 1, ("VEE", "VDDH"), gap=0.5)
    drive(bench, 0, ("VEE",), gap=10)
    assert (bench.started("VDDH"), bench.rose("VEE")) == (bench.arrived("VB"), False)


def test_a_pulse_shorter_than_the_window_starts_nothing():
    bench = Bench("tps65180")
    drive(bench, 1, ("VEE",), gap=0.03)
    drive(bench, 0, ("VEE",), gap=10)
    assert not bench.rose("VN")


def test_vpos_asked_for_first_waits_for_vneg():
    bench = Bench("tps65180")
    drive(bench, 1, ("VPOS", "VNEG"), gap=1)
    bench.wait(20)
    assert bench.started("VPOS") == bench.arrived("VNEG")
    assert (bench.status(), bench.rules) == (0, ["vpos-before-vneg"])


@pytest.mark.parametrize("part", ["tps65180", "tps65181"])
def test_vpos_alone_times_out(part):
    bench = Bench(part)
    drive(bench, 1, ("VPOS",), gap=20)
    assert bench.edges("nINT", 0) == about([bench.arrived("VB") + 5])
    assert (bench.rose("VPOS"), bench.status()) == (False, FLAG["VPOS_UV"])


def test_vneg_takes_vpos_with_it_and_vpos_then_needs_its_own_edge():
    bench = Bench("tps65180")
    drive(bench, 1, RAILS, gap=10)
    drive(bench, 0, ("VNEG",), gap=1)
    assert bench.read(PG) == 0xE8
    drive(bench, 1, ("VNEG",), gap=10)
    bench.write(ENABLE, 0x1F)
    bench.wait(10)
    assert bench.read(PG) == 0xEA


def test_pins_are_ignored_while_the_sequencer_runs():
    bench = Bench("tps65180")
    bench.write(ENABLE, 0x9F)
    bench.wait(9)
    drive(bench, 1, ("VNEG", "VDDH"), gap=0.2)
    drive(bench, 0, ("VNEG",), gap=10)
    assert bench.started("VDDH") == about(bench.arrived("VB") + 8)
    assert bench.read(PG) == 0xFA
    bench.write(ENABLE, 0x5F)
    bench.wait(7)
    drive(bench, 1, ("VEE",), gap=20)
    assert not bench.live


@pytest.mark.parametrize(("enable", "live"), [(0x9F, {"VN", "VB", "VNEG"}), (0x5F, set())])
def test_a_sequence_overtakes_an_edge_just_before_it(enable, live):
    bench = Bench("tps65180")
    bench.pins["PWR3"] = 1
    bench.chip.poke(ENABLE, enable)
    bench.wait(7)
    assert bench.live == live


def test_pins_are_ignored_in_sleep():
    bench = Bench("tps65180", pins={"WAKEUP": 0})
    drive(bench, 1, RAILS, gap=10)
    assert not bench.rose("VN")


@pytest.mark.parametrize("rail", ["VEE", "VPOS", "VDDH"])
def test_a_falling_edge_stops_a_rail_that_the_sequencer_started(rail):
    bench = Bench("tps65180").power_up()
    drive(bench, 1, (rail,), gap=1)
    assert bench.read(PG) == 0xFA
    drive(bench, 0, (rail,), gap=1)
    assert (bench.read(PG), bench.pins["PWR_GOOD"]) == (0xFA ^ PG_BIT[rail], 0)


def test_after_standby_high_pins_need_a_new_edge():
    bench = Bench("tps65180")
    drive(bench, 1, RAILS, gap=10)
    bench.power_down()
    bench.write(ENABLE, 0x1F)
    bench.wait(20)
    assert not bench.live


@pytest.mark.parametrize(("enable", "good"), [(0x37, 0xBA), (0x3B, 0xEA), (0x3D, 0xF2), (0x3E, 0xE8), (0x30, 0xA0)])
def test_an_enable_bit_stops_and_restarts_a_selected_rail(enable, good):
    bench = Bench("tps65180").power_up()
    bench.write(ENABLE, enable)
    bench.wait(20)
    assert (bench.read(ENABLE), bench.read(PG), bench.status()) == (enable, good, 0)
    bench.write(ENABLE, 0x3F)
    bench.wait(20)
    assert (bench.read(PG), bench.rules) == (0xFA, [])


def test_a_pins_edge_leaves_the_other_rails_selected():
    bench = Bench("tps65180")
    drive(bench, 1, RAILS, gap=10)
    drive(bench, 0, ("VEE",), gap=1)
    bench.write(ENABLE, 0x10)
    bench.write(ENABLE, 0x1F)
    bench.wait(20)
    assert bench.read(PG) == 0xF2


def test_a_masked_rail_is_skipped_by_its_pin_and_by_the_sequencer():
    bench = Bench("tps65180")
    bench.write(ENABLE, 0x1D)
    drive(bench, 1, ("VEE",), gap=20)
    assert not bench.live
    bench.write(ENABLE, 0x9D)
    bench.wait(20)
    assert (bench.read(ENABLE), bench.read(PG), bench.pins["PWR_GOOD"]) == (0x1D, 0xF2, 0)


def test_a_write_to_enable_before_the_first_strobe_leaves_the_converters_running():
    bench = Bench("tps65180")
    bench.write(ENABLE, 0x9F)
    bench.wait(3)
    bench.write(ENABLE, 0x3F)
    bench.wait(20)
    assert bench.read(PG) == 0xFA
