"""The Pico on a sound bus. Register values are from SLVSAQ8B and from the expanders' datasheets."""

import subprocess
import sys
from random import Random

import pytest

from pmicemu import Board, Nack, Read, Write
from pmicemu.attach.pico import script
from pmicemu.core.events import Transfer
from tests.attach.pico.rig import NEIGHBOUR
from tests.support import conformance
from tests.support.tools import module
from tools.ft232h_region import controller, hosts

WAVEFORMS = {
    "100 kHz": (controller.even(100e3), 1000),
    "400 kHz, least times, slow edges": (controller.minimum(400e3), 300),
    "400 kHz, least times, fast edges": (controller.minimum(400e3), 0),
    "10 kHz": (controller.even(10e3), 300),
    "Raspberry Pi": (hosts.raspberry_pi(2), 100),
    "Rockchip": (hosts.rockchip(), 300),
}


def always_late(rig):
    rig.stall = lambda: 0.010


def test_micropythons_compiler_takes_the_script(tmp_path):
    module("mpy_cross")
    path = tmp_path / "bridge.py"
    path.write_text(script.source(), encoding="utf-8")
    result = subprocess.run([sys.executable, "-m", "mpy_cross", "-march=armv6m", path], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    assert path.with_suffix(".mpy").exists()


@pytest.mark.parametrize("name", WAVEFORMS)
def test_conformance_with_a_neighbour(rig_for, name):
    waveform, rise = WAVEFORMS[name]
    rig = rig_for(Board(*conformance.PARTS), waveform=waveform, rise=rise, fitted=[0x30])

    def transfer(address, write, read):
        # The PMIC's own address byte is the neighbour's data.
        rig.transfer(NEIGHBOUR, b"\x05\xd0\xd1")
        assert rig.transfer(NEIGHBOUR, b"\x05", 2) == b"\xd0\xd1"
        return rig.transfer(address, write, read)

    assert conformance.differences(transfer, rig.sleep) == []
    assert rig.warnings == rig.host.violations == []
    assert rig.session.relay.guesses == 0


def test_a_neighbours_transfer_is_never_touched(rig_for):
    rig = rig_for(Board.load("epdiy-v7"), fitted=[0x51])
    pulled = []
    for net in (rig.scl, rig.sda):
        net.watchers.append(lambda level, net=net: pulled.append("pico" in net.drivers))
    for byte in range(0, 256, 16):
        rig.transfer(NEIGHBOUR, bytes([byte, byte]))
        assert rig.transfer(NEIGHBOUR, bytes([byte]), 1) == bytes([byte])
    assert rig.play(Write(0x51, b"")) == (0x51, 0)
    assert pulled and not any(pulled)
    assert rig.host.stretches == []


def test_the_board_sees_one_transfer_from_start_to_stop(rig_for):
    rig = rig_for()
    seen = []
    rig.board.subscribe(seen.append, Transfer)
    assert rig.play(Write(0x68, b"\x10"), Read(0x68, 1), Write(NEIGHBOUR, b"\0"), Read(0x68, 1))[0] == b"\x65"
    rig.sleep(0.002)
    assert [[(s.read, len(s.data)) for s in transfer.segments] for transfer in seen] == [
        [(False, 1), (True, 1), (True, 1)]
    ]


def test_a_spike_on_scl_is_no_clock_pulse(rig_for):
    rig = rig_for(rise=0)
    spiked = []

    def spike(level):
        if not level and rig.simulation.now not in spiked and rig.sda.level:
            rig.simulation.after(1500, lambda: flip(1))
            rig.simulation.after(1540, lambda: flip(0))

    def flip(level):
        spiked.append(rig.simulation.now)
        rig.scl._become(level)

    rig.scl.watchers.insert(0, spike)
    rig.scl.watchers[1:] = []  # the neighbour and the host's own checks have no filter
    rig.transfer(0x68, b"\x09\xe1")
    assert rig.transfer(0x68, b"\x09", 1) == b"\xe1"
    assert len(spiked) > 20


@pytest.mark.parametrize("stall", [0, 0.010])
@pytest.mark.parametrize("by", ["pin", "expander"])
def test_a_wait_of_1_ms_after_wakeup_is_caught_however_late_the_computer_is(rig_for, by, stall):
    rig = rig_for(pins=["WAKEUP"]) if by == "pin" else rig_for(Board.load("epdiy-v7"))
    rig.sleep(0.02)
    rig.stall = lambda: stall
    if by == "pin":
        rig.pins["WAKEUP"].drive("host", 1)
    else:
        rig.transfer(0x20, b"\x03\x00")
        rig.transfer(0x20, b"\x07\xc7")
        rig.transfer(0x20, b"\x03\x20")
    rig.sleep(0.001)
    assert rig.play(Write(0x68, b"\x03\x9c")) == (0x68, 0)
    rig.sleep(0.03)
    (finding,) = rig.board.findings
    assert "the wake time after WAKEUP rose was not over" in finding.message


def test_a_wait_of_2_ms_after_wakeup_is_enough(rig_for):
    rig = rig_for(pins=["WAKEUP"])
    rig.sleep(0.02)
    rig.pins["WAKEUP"].drive("host", 1)
    rig.sleep(0.002)
    assert (rig.transfer(0x68, b"\x10", 1), rig.rules) == (b"\x65", [])


def test_the_pins_are_carried_with_open_drains(rig_for):
    rig = rig_for(pins=["PWRUP", "PWR_GOOD", "nINT"])
    power_good, interrupt = rig.pins["PWR_GOOD"], rig.pins["nINT"]
    assert (power_good.level, interrupt.level) == (0, 1)
    rig.pins["PWRUP"].drive("host", 1)
    rig.sleep(0.1)
    assert power_good.level == 1
    rig.board[0x68].inject("VN_UV")
    rig.sleep(0.1)
    assert (power_good.level, interrupt.level) == (0, 0)
    rig.stop()
    assert (power_good.level, interrupt.level, power_good.ever_driven_high) == (1, 1, False)


@pytest.mark.parametrize("late", [False, True])
def test_bus_faults(rig_for, late):
    rig = rig_for()
    if late:
        always_late(rig)
    for fault, refused_at in [(("NACK_BYTE", 2), 2), (("NACK_ADDRESS",), 0), (("BUS_STUCK",), 0)]:
        rig.board[0x68].inject(*fault)
        rig.sleep(0.03)
        assert rig.play(Write(0x68, b"\x09\xe1")) == (0x68, refused_at)
        rig.sleep(0.03)
        rig.board[0x68].clear()
    rig.sleep(0.03)
    assert (rig.transfer(0x68, b"\x09", 1), rig.rules) == (b"\xe4", [])


@pytest.mark.parametrize("count", [60, pytest.param(1000, marks=pytest.mark.slow)])
def test_a_host_that_waits_2_ms_gets_every_transfer_from_a_computer_that_stalls_for_10(rig_for, count):
    rig = rig_for(Board("tps65185", "pca9555"))
    chance = Random(1)
    rig.stall = lambda: 0.010 * (chance.random() < 0.2)
    expected = {(0x68, 0x09): 0xE4, (0x68, 0x0A): 0x55, (0x20, 0x04): 0, (0x20, 0x05): 0, (NEIGHBOUR, 9): 0}
    for _ in range(count):
        address, register = place = chance.choice(list(expected))
        if chance.random() < 0.5:
            expected[place] = chance.randrange(256)
            rig.transfer(address, bytes([register, expected[place]]))
        else:
            assert rig.transfer(address, bytes([register]), 1) == bytes([expected[place]])
    rig.sleep(0.05)
    assert rig.session.relay.guesses > count / 4
    assert (rig.session.relay.wrong_answers, rig.warnings) == (0, [])


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 20))])
def test_epdiy_v7s_power_cycle_with_a_computer_that_stalls(rig_for, seed):
    """The transfers are those of epd_board_v7.c, in its order."""
    rig = rig_for(Board.load("epdiy-v7"), fitted=[0x51])
    chance = Random(seed)
    rig.stall = lambda: 0.010 * (chance.random() < 0.2)
    rig.transfer(0x20, b"\x03\x00")
    rig.transfer(0x20, b"\x07\xc4")
    for outputs in (0x21, 0x29, 0x39):
        rig.transfer(0x20, bytes([0x03, outputs]))
    rig.sleep(0.001)
    assert any(rig.transfer(0x20, b"\x01", 1)[0] & 0x40 for _ in range(200))
    for register_and_value in (b"\x01\x3f", b"\x04\x00", b"\x03\x9c"):
        rig.transfer(0x68, register_and_value)
    assert any(rig.transfer(0x68, b"\x0f", 1) == b"\xfa" for _ in range(200))
    rig.sleep(0.05)
    rig.transfer(0x20, b"\x03\x20")
    rig.sleep(0.001)
    rig.transfer(0x20, b"\x03\x00")
    rig.sleep(0.3)
    (cycle,) = rig.board.power_cycles
    assert (cycle.vcom[-1], cycle.end is not None) == (pytest.approx(-1.56), True)
    assert rig.session.relay.guesses > 0
    assert rig.warnings == []


# A part, what is written first, what is written and how much is read with the computer away, and the answer.
SHADOWED = {
    "read-only bits": ("tps65185", [], ["02 0b", "02"], "03"),
    "FIX_RD_PTR": ("tps65181", ["11 01"], ["10"], "19 19 19"),
    "a pointer that stays in its pair": ("pca9555", [], ["02 12 34", "03"], "34 12 34"),
    "a pointer that wraps": ("mcp23017", [], ["15 5a", "15"], "5a ff"),
    "IOCON.SEQOP": ("mcp23017", ["0a 20"], ["14 12 34", "14"], "12 34 12"),
    "plain memory": ("memory", [], ["ff 12 34", "ff"], "12 34"),
}


@pytest.mark.parametrize("name", SHADOWED)
def test_the_shadow_answers_as_the_chip_does(rig_for, name):
    part, before, writes, answer = SHADOWED[name]
    rig = rig_for(Board(part))
    address = rig.board.chips[0].address
    for write in before:
        rig.transfer(address, bytes.fromhex(write))
    rig.sleep(0.1)
    rig.stall = lambda: 0.1
    rig.sleep(0.005)
    for write in writes:
        rig.transfer(address, bytes.fromhex(write))
    assert rig.transfer(address, read=len(answer.split())).hex(" ") == answer
    rig.sleep(0.25)
    assert (rig.session.relay.guesses, rig.session.relay.wrong_answers) == (len(writes + answer.split()) + 1, 0)


def test_the_shadow_clears_a_flag_that_is_read(rig_for):
    rig = rig_for()
    rig.transfer(0x68, b"\x0d\x80")
    rig.sleep(0.01)
    always_late(rig)
    assert [rig.transfer(0x68, b"\x08", 1) for _ in range(6)] == [b"\x01"] + [b"\x00"] * 5


def test_an_answer_that_differs_from_the_models_is_reported(rig_for):
    rig = rig_for()
    rig.stall = lambda: 0.1
    rig.sleep(0.005)
    rig.transfer(0x68, b"\x0d\x80")
    rig.sleep(0.01)
    assert rig.transfer(0x68, b"\x08", 1) == b"\x00"
    rig.sleep(0.25)
    (finding,) = rig.board.findings
    assert (finding.rule, finding.severity) == ("bridge-answered-wrongly", "warning")
    assert "answered 0x00 to a read of register 0x08, and the model says 0x01" in finding.message
    assert "cannot be trusted" in finding.message


def test_a_sleeping_chip_does_not_ack(rig_for):
    with pytest.raises(Nack):
        rig_for(Board(pins={"WAKEUP": 0})).transfer(0x68, b"\x10", 1)
