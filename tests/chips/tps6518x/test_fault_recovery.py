"""A rail's undervoltage, and each variant's way back from a fault (SLVSA76G 6, 10.1.7 to 10.1.9)."""

import pytest

from tests.chips.epaper.bench import ENABLE, FLAG, PG, RAILS, Bench

each_fault = pytest.mark.parametrize("fault", ["TSD", "UVLO", "VB_UV", "VN_UV", *(f"{rail}_UV" for rail in RAILS)])


@pytest.mark.parametrize("part", ["tps65180", "tps65181"])
@pytest.mark.parametrize(("rail", "good"), [("VNEG", 0xE8), ("VEE", 0xF2), ("VPOS", 0xEA), ("VDDH", 0xBA)])
def test_a_rails_undervoltage_stops_that_rail_and_its_dependant_for_good(part, rail, good):
    bench = Bench(part).power_up()
    bench.inject(f"{rail}_UV")
    assert (bench.outputs[rail], bench.pins["PWR_GOOD"], bench.pins["nINT"]) == (0, 0, 0)
    bench.wait(100)
    assert (bench.chip.mode, bench.read(PG), bench.status()) == ("ACTIVE", good, FLAG[f"{rail}_UV"])
    bench.clear()
    bench.status()
    bench.write(ENABLE, 0x3F)
    bench.wait(100)
    assert bench.read(PG) == good


@pytest.mark.parametrize("part", ["tps65180", "tps65180b"])
@each_fault
def test_the_tps65180_needs_the_fault_gone_and_the_status_read(part, fault):
    bench = Bench(part).power_up()
    bench.inject(fault)
    bench.power_down()
    bench.status()
    assert not bench.power_up().live
    bench.clear()
    assert not bench.power_up().live
    assert bench.status() == FLAG[fault]
    assert bench.power_up().read(PG) == 0xFA


@pytest.mark.parametrize("part", ["tps65181", "tps65181b"])
@each_fault
def test_the_tps65181_clears_its_own_flag_and_needs_only_the_fault_gone(part, fault):
    bench = Bench(part).power_up()
    bench.inject(fault)
    bench.power_down()
    assert not bench.power_up().live
    assert bench.pins["nINT"] == 0
    bench.clear()
    assert bench.pins["nINT"] == 1
    assert bench.power_up().read(PG) == 0xFA
    assert (bench.status(), bench.errors) == (0, [])


def test_the_tps65181_clears_a_flag_that_the_environment_set():
    bench = Bench("tps65181")
    bench.env["vin"] = 2.5
    assert bench.pins["nINT"] == 0
    bench.env["vin"] = 3.7
    assert bench.status() == 0


def test_a_time_out_on_the_tps65181_stays_flagged_until_the_rail_restarts():
    bench = Bench("tps65181", params={"slow_ramp": "8 ms"})
    bench.inject("SLOW_RAIL")
    assert bench.power_up().read(PG) == 0xBA
    bench.clear()
    assert bench.chip.peek("VDDH_UV") == 1
    assert bench.power_up().read(PG) == 0xFA
    assert (bench.status(), bench.rules) == (0, [])


@pytest.mark.parametrize(("part", "unread"), [("tps65180", 0xA2), ("tps65181", 0xAA)])
def test_a_pin_has_to_be_toggled_after_a_fault(part, unread):
    def toggle():
        for level in (0, 1):
            bench.pins["PWR1"] = level
            bench.wait(5)
        return bench.read(PG)

    bench = Bench(part)
    bench.pins["PWR0"] = bench.pins["PWR1"] = 1
    bench.wait(10)
    bench.inject("VEE_UV", duration=1e-3)
    bench.wait(10)
    assert bench.read(PG) == 0xA2
    assert toggle() == unread
    bench.status()
    assert toggle() == 0xAA


def test_an_enable_bit_cannot_restart_a_rail_while_another_has_a_fault_unread():
    bench = Bench("tps65180").power_up()
    bench.write(ENABLE, 0x37)
    bench.inject("VEE_UV", duration=1e-3)
    bench.wait(2)
    bench.write(ENABLE, 0x37)
    assert bench.rules == []
    bench.write(ENABLE, 0x3F)
    bench.wait(10)
    assert (bench.read(PG), bench.rules) == (0xB2, ["restart-with-fault-unread"])


def test_a_cut_forgets_which_rails_were_selected():
    bench = Bench("tps65180").power_up()
    bench.write(ENABLE, 0x5F)
    bench.inject("BROWN_OUT")
    bench.wait(5)
    bench.write(ENABLE, 0x1F)
    bench.wait(20)
    assert not bench.live
    assert bench.power_up().read(PG) == 0xFA


def test_sleep_forgets_a_rails_fault_until_the_rail_is_tried_again():
    bench = Bench("tps65180").power_up()
    bench.inject("VEE_UV")
    bench.sleep_and_wake()
    assert bench.status() == 0
    assert bench.power_up().status() == FLAG["VEE_UV"]
