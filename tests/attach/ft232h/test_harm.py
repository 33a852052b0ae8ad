"""A real chip on the same bus, and hosts that the target cannot follow."""

import pytest

from pmicemu import Board, Read, Write
from pmicemu.attach.ft232h import trouble
from pmicemu.attach.ft232h.virtual_bus import VirtualBus
from pmicemu.attach.virtual_ftdi.wire_target import WireTarget
from tools.ft232h_region import controller, hosts
from tools.ft232h_region.harm import harm

pytestmark = pytest.mark.slow

IDENTIFY = [Write(0x68, b"\x10"), Read(0x68, 1)]


def left(reason):
    return trouble.OFF_THE_BUS.format(reason=reason)


def assert_stays_off(rig):
    rig.sleep(0.02)
    rig.controller.waveform = controller.even(100e3)
    rig.controller.stretches.clear()
    said = list(rig.troubles)
    assert rig.play([IDENTIFY] * 2) == [(0x68, 0)] * 2
    assert (rig.controller.stretches, rig.troubles) == ([], said)


def other_chip(rig):
    other = Board("memory@0x20")
    WireTarget(other.bus, rig.bus.scl, rig.bus.sda, lambda: None)
    return other


@pytest.mark.parametrize("runs", [2, pytest.param(25, marks=pytest.mark.slow)])
@pytest.mark.parametrize("factor", [0.7, 1.55, 4])
def test_no_write_to_another_chip_is_harmed(factor, runs):
    outcome = harm(hosts.jittery(factor * 100e3), 100e3, runs, seed=runs)
    assert outcome.writes > 2 * runs
    assert (outcome.wrong_bytes, outcome.failed_writes) == (0, 0)


def test_a_host_at_half_the_given_rate_is_still_served_beside_another_chip():
    outcome = harm(hosts.jittery(50e3), 100e3, 5)
    assert outcome.served_reads == outcome.reads > 0


@pytest.mark.parametrize("factor", [0.5, 1.55, 2.5])
def test_after_listening_every_read_is_served_too(factor):
    outcome = harm(hosts.jittery(factor * 100e3), None, 2)
    assert (outcome.wrong_bytes, outcome.failed_writes) == (0, 0)
    assert outcome.served_reads == outcome.reads > 0


def test_the_harm_of_a_host_that_ignores_stretching_is_counted():
    outcome = harm(hosts.jittery(100e3)._replace(stretchable=False), 100e3, 16)
    assert outcome.failed_writes > 0
    assert outcome.wrong_bytes > 0


def test_a_raspberry_pi_at_its_default_delay_is_left_alone(rig_for):
    rig = rig_for(waveform=hosts.raspberry_pi(2))
    other = other_chip(rig)
    assert rig.play([[Write(0x20, bytes([register, 0x62]))] for register in range(20)]) == [[]] * 20
    assert other.transfer(0x20, b"\x00", 21) == b"\x62" * 20 + other.transfer(0x20, b"\xff", 1)
    assert (rig.troubles, rig.controller.violations) == ([left(trouble.TOO_FAST)], [])
    assert_stays_off(rig)


def test_a_steady_clock_is_followed_or_noticed_whatever_its_period(rig_for):
    """Among these is the period at which SCL rises just between a cell's last sample and its wait."""
    rig = rig_for(bus=VirtualBus(), rate=None, waveform=controller.even(100e3))
    outcomes = set()
    for period in range(7400, 8700, 50):
        rig.controller.waveform = controller.even(1e9 / period)
        rig.join(100e3)
        (result,) = rig.play([IDENTIFY])
        outcomes.add((result == [b"\x65"], *rig.troubles))
        rig.troubles.clear()
    assert outcomes == {(True,), (False, left(trouble.TOO_FAST))}


@pytest.mark.parametrize("seed", range(3))
def test_a_host_that_changes_to_400_khz_for_another_chip(rig_for, seed):
    rig = rig_for()
    other, host = other_chip(rig), rig.controller

    def both():
        yield from host.transfer([Write(0x68, b"\x09\xe1")])
        host.waveform = hosts.jittery(400e3 - 30e3 * seed)
        return (yield from host.transfer([Write(0x20, b"\x05\x62\x63")]))

    assert rig.run(both()) == []
    assert other.transfer(0x20, b"\x05", 2) == b"\x62\x63"
    assert (rig.troubles, host.violations) == ([left(trouble.TOO_FAST)], [])


def test_a_stop_that_came_too_late_to_be_seen_puts_no_ack_in_another_chips_transfer(rig_for):
    rig = rig_for(waveform=controller.even(100e3)._replace(stop_setup=(9000, 9000)))
    other = other_chip(rig)
    assert rig.play([[Write(0x68, b"\x09\xe1")], [Write(0x20, b"\x05\x63")]]) == [[], []]
    assert other.transfer(0x20, b"\x05", 1) == b"\x63"
    assert rig.board[0x68].peek("UPSEQ1") == 0x55  # its reset value
    assert (rig.troubles, rig.controller.violations) == ([trouble.UNSURE], [])


@pytest.mark.parametrize("gap", [5_000, 50_000, 2_000_000])
def test_a_host_that_ignores_stretching_is_left(rig_for, gap):
    rig = rig_for(waveform=controller.even(100e3)._replace(stretchable=False, bus_free=(gap, gap)))
    for _ in range(2):
        assert rig.play([IDENTIFY] * 6)[0] == (0x68, 0)
        rig.sleep(0.02)
    assert rig.target.left_because
    # Transfers in quick succession run into the held clock, and then it is one suspect among others.
    assert "stretching" in " ".join(rig.troubles)
    assert_stays_off(rig)


def test_an_esp32_with_the_legacy_drivers_time_out_is_told_to_raise_it(rig_for):
    rig = rig_for(waveform=hosts.esp32(hosts.ESP32_LEGACY_DEFAULT))
    assert rig.play([IDENTIFY]) == [controller.TIMED_OUT]
    assert_stays_off(rig)
    assert rig.troubles == [left(trouble.IGNORES_STRETCHING)]


def test_a_host_that_gives_up_on_another_chips_ack_is_left_at_once(rig_for):
    rig = rig_for(waveform=hosts.esp32(hosts.ESP32_LEGACY_DEFAULT))
    other_chip(rig)
    results = rig.play([[Write(0x20, b"\x05\x62")]] * 8)
    assert (results[0], results[-4:]) == (controller.TIMED_OUT, [[]] * 4)
    assert rig.troubles == [left(trouble.IGNORES_STRETCHING)]


@pytest.mark.parametrize("high", [6800, 7300])
def test_a_slow_host_that_waits_is_not_said_to_ignore_stretching(rig_for, high):
    """At 68 kHz it is only just too slow. It polls a held SCL, so the pulse after a hold is its longest."""
    waveform = controller.even(68e3)._replace(high=(high, high), after_stretch=2000)
    rig = rig_for(waveform=waveform)
    other_chip(rig)
    assert rig.play([[Write(0x20, b"\x05\x62")]]) == [[]]
    rig.sleep(0.02)
    assert not rig.target.left_because
    assert "ignores" not in " ".join(rig.troubles)
