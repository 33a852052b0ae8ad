"""What any tool does to any chip must never count as an error, and a scan or a dump not even as a warning."""

from contextlib import suppress

import pytest

from pmicemu import Nack
from tests.chips.epaper.bench import ENABLE, ONE_OF_EACH, PG, VCOM1, Bench


def in_standby(bench):
    pass


def powering_up(bench):
    bench.write(ENABLE, 0xBF)
    bench.wait(11)


def powering_down(bench):
    bench.power_up().write(ENABLE, 0x7F)
    bench.wait(4)


def after_a_fault(bench):
    bench.power_up().inject("VB_UV", duration=1e-3)
    bench.wait(300)


def asleep(bench):
    bench.pins["WAKEUP"] = 0
    bench.wait(200)


def waking(bench):
    asleep(bench)
    bench.pins["WAKEUP"] = 1


AWAKE = (in_standby, powering_up, Bench.power_up, powering_down, after_a_fault)


@pytest.mark.parametrize("part", ONE_OF_EACH)
@pytest.mark.parametrize("state", [in_standby, Bench.power_up, asleep, waking])
@pytest.mark.parametrize("length", [0, 1], ids=["quick write", "read byte"])
def test_a_bus_scan(part, state, length):
    bench = Bench(part)
    state(bench)
    found = []
    for address in (bench.chip.address, *range(0x08, 0x78)):
        with suppress(Nack):
            bench.board.transfer(address, read=length)
            found.append(address)
    assert bench.rules == ([] if state in AWAKE else ["probe-unanswered"])
    assert set(found) <= {bench.chip.address}
    assert (len(found) == 2) == (state in AWAKE)


@pytest.mark.parametrize("part", ONE_OF_EACH)
@pytest.mark.parametrize("state", AWAKE)
def test_a_register_dump(part, state):
    bench = Bench(part)
    state(bench)
    for register in range(256):
        bench.read(register)
    bench.block(0x00, 256)
    for register in range(256):  # i2cdump's w mode, whose last word wraps round to TMST_VALUE
        bench.block(register, 2)
    bench.write(0x00)
    for _ in range(32):  # its c mode
        bench.board.transfer(bench.chip.address, read=1)
    assert bench.rules == []


def test_scans_move_the_pointer_past_the_last_register_unblamed():
    bench = Bench("tps65185")
    bench.read(PG)
    for _ in range(4):
        bench.board.transfer(0x68, read=1)
    assert bench.rules == []


def test_a_dump_does_not_excuse_an_earlier_read_of_the_temperature():
    bench = Bench("tps65185")
    bench.read(0x00)
    bench.block(0x00, 17)
    assert [(finding.rule, finding.repeats) for finding in bench.board.findings] == [
        ("temperature-before-conversion", 0)
    ]


@pytest.mark.parametrize("fault", [("NACK_BYTE", 2), ("FLAKY_BUS", 60)])
def test_a_transfer_that_a_bus_fault_cut_short_is_no_pointer_only_write(fault):
    bench = Bench("tps65185")
    bench.inject(*fault)
    for register in [0x02, 0x05, 0x06] * 20:
        with suppress(Nack):
            bench.write(register)
            bench.write(register, bench.board.transfer(0x68, read=1)[0] if fault[0] == "FLAKY_BUS" else 0x03)
    assert bench.rules == []


@pytest.mark.parametrize("part", ONE_OF_EACH)
@pytest.mark.parametrize("state", AWAKE)
def test_reading_each_register_and_writing_it_back(part, state):
    bench = Bench(part)
    state(bench)
    for register in range(0x11):
        bench.write(register, bench.read(register))
    bench.wait(300)
    assert set(bench.rules) <= {"temperature-before-conversion"}
    assert bench.read(PG) == (0xFA if state in (powering_up, Bench.power_up) else 0x00)


@pytest.mark.parametrize("part", ONE_OF_EACH)
def test_turning_things_off_one_bit_at_a_time_with_vneg_first(part):
    bench = Bench(part).power_up()
    for bit in (0x01, 0x02, 0x08, 0x10, 0x04, 0x20):
        bench.write(ENABLE, bench.read(ENABLE) & ~bit)
    bench.wait(200)
    assert (bench.live, bench.rules) == (set(), [])


@pytest.mark.parametrize(("part", "pin"), [("tps65185", "PWRUP"), ("tps65180", "PWR0")])
@pytest.mark.parametrize("pause", [1, 300], ids=["while powering down", "in standby"])
def test_a_fault_that_stops_nothing_needs_no_edge_of_a_pin_that_is_tied_high(part, pin, pause):
    bench = Bench(part, pins={pin: 1})
    bench.write(ENABLE, 0x5F)
    bench.wait(pause)
    bench.inject("TSD", duration=1e-3)
    bench.wait(300)
    bench.status()
    bench.board.finish()
    assert bench.rules == []


def test_a_host_that_has_chosen_the_default_vcom_may_tune_it_later():
    bench = Bench("tps65185", pins={"VCOM_CTRL": 1}).power_up()
    bench.write(VCOM1, 0x7D, 0x00)  # SLVSB04A 8.6.5
    bench.write(VCOM1, 0xC8)
    assert (bench.outputs["VCOM"], bench.rules) == (pytest.approx(-2), [])
