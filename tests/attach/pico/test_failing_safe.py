"""Whatever goes wrong, the lines are let go, no neighbour gets a wrong byte, and no junk reaches the model."""

import pytest

from pmicemu import Read, Write
from pmicemu.core.events import Transfer
from tests.attach.pico.rig import ESP32, NEIGHBOUR
from tools.ft232h_region import controller, hosts

CANNOT_WAIT = {
    "ignores stretching at 10 kHz": controller.even(10e3)._replace(stretchable=False),
    "ignores stretching at 100 kHz": controller.even(100e3)._replace(stretchable=False),
    "ignores stretching at 400 kHz": controller.even(400e3)._replace(stretchable=False),
    "ESP-IDF's legacy driver": hosts.esp32(hosts.ESP32_LEGACY_DEFAULT),
    "waits 1 ms": hosts.esp32(1_000_000),
}


def heard(board):
    """Collect each write with data that a board gets."""
    writes = []
    board.subscribe(lambda event: writes.extend(s.data for s in event.segments if s.data and not s.read), Transfer)
    return writes


def is_free(rig):
    return rig.scl.level == rig.sda.level == 1


@pytest.mark.parametrize("pause", [0, 0.0003, 0.003])
@pytest.mark.parametrize("name", CANNOT_WAIT)
def test_a_host_that_cannot_wait_is_told_so_and_harms_nobody(rig_for, name, pause):
    rig = rig_for(waveform=CANNOT_WAIT[name])
    ours, neighbours, acknowledged = heard(rig.board), heard(rig.neighbour), []
    for value in range(8):
        assert isinstance(rig.play(Write(0x68, b"\x09\xe1")), tuple)
        for register in range(4):
            rig.sleep(pause)
            if rig.play(Write(NEIGHBOUR, bytes([register, value]))) == []:
                acknowledged.append(bytes([register, value]))
        rig.sleep(0.003)
        assert is_free(rig)
    rig.sleep(0.06)
    assert (ours, neighbours) == ([], acknowledged)
    assert len(acknowledged) == 32 or pause < 0.003
    assert rig.warnings and all("did not wait" in warning for warning in rig.warnings)


def test_a_host_is_tried_again_after_it_was_quiet(rig_for):
    rig = rig_for()
    rig.transfer(0x68, b"\x09\xe1")
    rig.sleep(1.1)
    rig.host.waveform = hosts.esp32(hosts.ESP32_LEGACY_DEFAULT)
    assert rig.play(Write(0x68, b"\x09\x00")) == controller.TIMED_OUT
    rig.host.waveform = ESP32
    assert rig.transfer(0x68, b"\x09", 1) == b"\xe1"
    assert ["did not wait" in warning for warning in rig.warnings] == [True]


def bus_recovery(host):
    host._scl.open_drain(host, 0)
    for _ in range(9):
        yield from host.bit(1)
    yield from host.stop()


@pytest.mark.parametrize("bits", range(9))
def test_a_host_that_abandons_a_written_byte(rig_for, bits):
    rig = rig_for()
    writes = heard(rig.board)

    def cut_short(host):
        yield from host.start()
        yield from host.write(0xD0)
        if bits < 8:
            yield from host.write(0x09)
            for _ in range(bits):
                yield from host.bit(1)
        else:  # it leaves during our ACK
            for shift in range(7, -1, -1):
                yield from host.bit(0x09 >> shift & 1)
        yield 2000
        host.let_go()

    rig.simulation.run(cut_short(rig.host))
    rig.sleep(0.052)
    assert is_free(rig)
    rig.simulation.run(bus_recovery(rig.host))
    assert rig.transfer(0x68, b"\x09", 1) == b"\xe4"
    assert set(writes) == {b"\x09"}
    assert ["in the middle of a transfer" in warning for warning in rig.warnings] == [True]


def test_a_host_that_abandons_a_read_while_sda_is_ours(rig_for):
    rig = rig_for()

    def cut_short(host):
        yield from host.start()
        yield from host.write(0xD1)
        yield from host.bit(1)
        yield 2000
        host.let_go()

    rig.transfer(0x68, b"\x07")
    rig.simulation.run(cut_short(rig.host))
    rig.sleep(0.01)
    assert not rig.sda.level
    rig.sleep(0.042)
    assert is_free(rig)
    assert rig.transfer(0x68, b"\x10", 1) == b"\x65"


def test_clock_pulses_after_a_stop_are_no_byte(rig_for):
    rig = rig_for()
    rig.transfer(0x68, b"\x09")
    rig.simulation.run(bus_recovery(rig.host))
    assert (rig.transfer(0x68, read=1), rig.warnings) == (b"\xe4", [])


@pytest.mark.parametrize("busy", [False, True])
def test_when_the_computer_goes_the_pico_lets_go_within_2_s(rig_for, busy):
    rig = rig_for(pins=["PWR_GOOD"])
    rig.stall = lambda: 2.3
    while busy and rig.pico.state == "running":
        assert rig.play(Write(0x68, b"\x10"), Read(0x68, 1)) != controller.TIMED_OUT
    assert rig.simulation.now < 2.02e9
    rig.sleep(2.02 - rig.simulation.now / 1e9)
    assert is_free(rig)
    assert (rig.pico.state, rig.pins["PWR_GOOD"].level) == ("raw", 1)
    assert rig.play(Write(0x68, b"")) == (0x68, 0)
    rig.stall = lambda: 0
    rig.sleep(3)
    assert "has let go of the bus: the computer" in rig.failure


def test_a_cable_that_is_pulled(rig_for):
    rig = rig_for()
    rig.port.plugged = False
    rig.sleep(0.01)
    assert "was unplugged" in rig.failure


def test_stopping_in_the_middle_of_a_transfer_leaves_the_pico_at_its_prompt(rig_for):
    rig = rig_for()
    rig.simulation.start(rig.host.transfer([Write(0x68, b"\x07"), Read(0x68, 200)]))
    rig.sleep(0.005)
    rig.stop()
    rig.sleep(0.03)
    assert (rig.pico.state, is_free(rig), rig.board.bus.busy) == ("prompt", True, False)
