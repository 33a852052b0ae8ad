"""Rails switched by their own ENABLE bits (SLVSB04A 8.6.2)."""

import pytest

from tests.chips.epaper.bench import ENABLE, PG, RAILS, Bench, about


def switched(bench, enable):
    bench.write(ENABLE, enable)
    bench.mark()
    bench.wait(20)
    return bench.read(ENABLE), bench.read(PG)


@pytest.mark.parametrize(("enable", "good"), [(0x01, 0xA2), (0x02, 0xA8), (0x08, 0xE0), (0x05, 0xB2), (0x0F, 0xFA)])
def test_rail_bits_in_standby_start_those_rails_and_the_converters(enable, good):
    bench = Bench("tps65185")
    assert switched(bench, enable) == (enable, good)
    assert (bench.chip.mode, bench.pins["PWR_GOOD"], bench.rules) == ("ACTIVE", good == 0xFA, [])


def test_rails_started_by_their_bits_keep_their_dependencies():
    bench = Bench("tps65185")
    switched(bench, 0x0F)
    assert [bench.started(name) for name in ("VB", *RAILS)] == about([2, 4, 4, 6, 4])


def test_vpos_without_vneg_is_dropped():
    bench = Bench("tps65185")
    assert switched(bench, 0x04) == (0x00, 0x00)
    assert switched(bench, 0x06) == (0x02, 0xA8)
    bench.wait(100)
    assert bench.status() == 0


@pytest.mark.parametrize(("enable", "left"), [(0x07, (0x07, 0xBA)), (0x0B, (0x0B, 0xEA)), (0x0E, (0x0A, 0xE8))])
def test_a_cleared_bit_stops_its_rail_and_vneg_takes_vpos_with_it(enable, left):
    bench = Bench("tps65185").power_up()
    assert switched(bench, enable) == left
    # These values clear V3P3_EN too.
    assert (bench.pins["PWR_GOOD"], bench.status(), bench.rules) == (0, 0, ["logic-off-under-live-rails"])
    assert switched(bench, 0x0F) == (0x0F, 0xFA)


def test_clearing_the_last_rail_ends_in_standby_after_the_tail():
    bench = Bench("tps65185").power_up()
    assert switched(bench, 0x00) == (0x00, 0x20)
    bench.write(ENABLE, 0x20)
    bench.wait(100)
    assert bench.entered("STANDBY") == about([100])


def test_a_rail_started_during_the_tail_stays_up():
    bench = Bench("tps65185").power_up()
    switched(bench, 0x00)
    switched(bench, 0x01)
    bench.wait(200)
    assert bench.read(PG) == 0xA2


@pytest.mark.parametrize("when", [-20, -1, 0, 1, 5, 20, 33, 50])
@pytest.mark.parametrize("enable", [0x2F, 0x3F])
def test_rail_bits_before_during_or_after_a_power_up_still_end_with_every_rail(when, enable):
    bench = Bench("tps65185")
    if when < 0:
        bench.write(ENABLE, enable)
        bench.wait(-when)
    bench.pins["PWRUP"] = 1
    if when >= 0:
        bench.wait(when)
        bench.write(ENABLE, enable)
    bench.wait(50)
    assert (bench.read(PG), bench.status(), bench.rules) == (0xFA, 0, [])


def test_a_sequence_ignores_rail_bits():
    bench = Bench("tps65185")
    bench.write(ENABLE, 0x80)
    bench.wait(20)
    assert switched(bench, 0x00) == (0x0F, 0xFA)
    bench.write(ENABLE, 0x40)
    bench.wait(20)
    switched(bench, 0x0F)
    bench.wait(200)
    assert not bench.rose("VDDH")
    assert not bench.live


def test_active_completes_a_partial_set():
    bench = Bench("tps65185")
    switched(bench, 0x02)
    assert bench.power_up().read(PG) == 0xFA


def test_a_latched_fault_locks_the_bits_out_too():
    bench = Bench("tps65185")
    bench.inject("TSD", duration=1e-6)
    bench.wait(1)
    assert switched(bench, 0x20) == (0x20, 0x00)
    assert bench.rules == []
    assert switched(bench, 0x0F) == (0x00, 0x00)
    assert bench.rules == ["restart-with-fault-unread"]
