import pytest

from pmicemu import Board, UsageError
from pmicemu.attach.bridge_pins import plan
from pmicemu.attach.ft232h.adapter import Adapter
from pmicemu.attach.ft232h.live_pins import HEADER, LivePins
from pmicemu.attach.ft232h.virtual_bus import VirtualBus
from pmicemu.attach.virtual_ftdi.device import FT2232H

WAKEUP, PWRUP, VCOM_CTRL, NINT, PWR_GOOD = 1, 3, 5, 6, 8  # the last is moved to C0


def lines(board, *changes):
    return {wire.pin: wire.line for wire in plan(board, HEADER, changes)}


@pytest.fixture
def bench(rig_for):
    """The bus on the first channel of an FT2232H and the pins on the second, both running."""
    bus = VirtualBus(model=FT2232H)
    rig = rig_for(bus=bus)
    nets = bus.target.channels[1].pads.nets
    for pin in (WAKEUP, PWRUP, VCOM_CTRL):
        nets[pin].drive("host", 0)
    with Adapter(bus.target.url(2), bus.simulation.clock) as adapter:
        pins = LivePins(rig.board, adapter, plan(rig.board, HEADER, [("pwr_good", "ACBUS0")]))

        def wait(seconds):
            for _ in range(round(seconds * 1000)):
                pins.step()
                rig.sleep(0.0005)

        yield rig, nets, pins, wait
        pins.close()


def test_the_linux_drivers_sequence_over_the_adapters_pins(bench):
    rig, nets, _, wait = bench
    wait(0.005)
    assert rig.board[0x68].mode == "SLEEP"
    nets[WAKEUP].drive("host", 1)
    wait(0.005)
    assert (nets[PWR_GOOD].level, nets[NINT].level) == (0, 1)
    nets[PWRUP].drive("host", 1)
    wait(0.1)
    assert nets[PWR_GOOD].level == 1
    assert rig.transfer(0x68, b"\x0f", 1) == b"\xfa"
    rig.transfer(0x68, b"\x0d\x80")
    wait(0.005)
    assert nets[NINT].level == 0
    rig.transfer(0x68, b"\x07", 2)
    wait(0.005)
    assert nets[NINT].level == 1
    assert not nets[NINT].ever_driven_high
    assert not nets[PWR_GOOD].ever_driven_high


def test_a_pulse_between_two_steps_is_shown(bench):
    rig, nets, pins, wait = bench
    nets[WAKEUP].drive("host", 1)
    wait(0.005)
    rig.board.transfer(0x68, b"\x0d\x80")
    rig.board.sleep(0.001)
    rig.board.transfer(0x68, b"\x07", 2)
    levels = []
    nets[NINT].watchers.append(levels.append)
    pins.step()
    pins.step()
    assert levels == [0, 1]


def test_a_level_set_by_command_stands_until_the_host_moves_the_pin(bench):
    rig, nets, _, wait = bench
    wait(0.001)
    rig.board[0x68].pins["VCOM_CTRL"] = 1
    wait(0.002)
    assert rig.board[0x68].pins["VCOM_CTRL"] == 1
    for level in (1, 0):
        nets[VCOM_CTRL].drive("host", level)
        wait(0.001)
    assert rig.board[0x68].pins["VCOM_CTRL"] == 0


def test_the_default_map_keeps_off_the_pins_that_a_uart_drives():
    mapped = lines(Board("tps65180"))
    assert set(mapped) == {"WAKEUP", "PWR0", "PWR1", "PWR2", "PWR3", "VCOM_CTRL", "nINT", "PWR_GOOD"}
    assert not set(mapped.values()) & {"D0", "D2", "D4"}


def test_changing_the_map():
    mapped = lines(Board(), ("WAKEUP", "d3"), ("PWRUP", "BD1"), ("nINT", "none"))
    assert mapped == {"WAKEUP": "D3", "PWRUP": "D1", "VCOM_CTRL": "D5", "PWR_GOOD": "D7"}


def test_chips_share_a_line_unless_told_apart():
    board = Board("tps65185", "tps65186")
    assert [len(wire.ends) for wire in plan(board, HEADER) if wire.pin == "WAKEUP"] == [2]
    apart = plan(board, HEADER, [("tps65186:WAKEUP", "C7")])
    assert [(wire.line, wire.ends[0].pin[0]) for wire in apart if wire.pin == "WAKEUP"] == [
        ("D1", "tps65185"),
        ("C7", "tps65186"),
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [(("WAKE", "D0"), "did you mean WAKEUP"), (("WAKEUP", "D8"), "D0 to D7"), (("WAKEUP", "D3"), "both on D3")],
)
def test_a_bad_map(change, words):
    with pytest.raises(UsageError, match=words):
        lines(Board(), change)


def test_a_whole_board_has_only_the_hosts_own_lines():
    assert lines(Board.load("epdiy-v7")) == {"GPIO_INTR": "D1"}
    assert list(lines(Board.load("pinenote"))) == ["WAKEUP", "nINT", "PWR_GOOD", "PWRUP", "VCOM_CTRL"]
    with pytest.raises(UsageError, match="choose from GPIO_INTR"):
        lines(Board.load("epdiy-v7"), ("WAKEUP", "D3"))


def test_an_expanders_interrupt_reaches_the_host(rig_for):
    bus = VirtualBus(model=FT2232H)
    rig = rig_for(Board.load("epdiy-v7"), bus=bus)
    interrupt = bus.target.channels[1].pads.nets[1]
    with Adapter(bus.target.url(2), bus.simulation.clock) as adapter:
        pins = LivePins(rig.board, adapter, plan(rig.board, HEADER))

        def level_after(seconds):
            rig.sleep(seconds)
            pins.step()
            pins.step()
            return interrupt.level

        rig.transfer(0x20, b"\x03\x20")  # WAKEUP is P15
        rig.transfer(0x20, b"\x07\xc0")
        rig.sleep(0.005)
        rig.transfer(0x20, b"\x00", 2)
        assert level_after(0.001) == 1
        rig.transfer(0x20, b"\x03\x28")  # PWRUP is P13, and PWR_GOOD then moves an input
        assert level_after(0.1) == 0
        pins.close()
