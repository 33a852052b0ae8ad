"""What a panel got. Orders and voltages are the defaults in SLVSAQ8B 8.6 and SLVSA76G 10.2."""

import pytest

from pmicemu import Board


def update(board, vcom=True, during=lambda chip: None):
    chip = board.chips[0]
    chip.pins["PWRUP"] = 1
    board.sleep(0.1)
    chip.pins["VCOM_CTRL"] = int(vcom)
    board.sleep(0.1)
    during(chip)
    board.sleep(0.1)
    chip.pins["VCOM_CTRL"] = chip.pins["PWRUP"] = 0
    board.sleep(0.5)


def test_a_cycle_has_the_order_the_voltages_and_vcom():
    board = Board()
    assert board.power_cycles == []
    board.transfer(0x68, b"\x03\x9c")
    board.transfer(0x68, b"\x01\x20")
    update(board)
    (cycle,) = board.power_cycles
    assert cycle.up_order == ("VNEG", "VEE", "VPOS", "VDDH")
    assert cycle.down_order == ("VDDH", "VPOS", "VNEG", "VEE")
    assert cycle.volts == {"VNEG": -15, "VEE": -20, "VPOS": 15, "VDDH": 22}
    assert cycle.vcom == pytest.approx([-1.56])
    assert (cycle.logic_supply, cycle.vcom_floated, cycle.lost_at) == (True, False, None)
    assert 0.2 < cycle.time_at_full_power < cycle.end - cycle.start < 0.4


def test_vcom_that_is_never_on_or_floats():
    board = Board()
    update(board, vcom=False)
    update(board, during=lambda chip: chip.poke("HiZ", 1))
    first, second = board.power_cycles
    assert (first.vcom, first.vcom_floated, first.logic_supply) == ((), False, False)
    assert second.vcom_floated


@pytest.mark.parametrize("fault", ["VN_UV", "VPOS_UV", "UVLO", "TSD", "BROWN_OUT"])
@pytest.mark.parametrize("env", [{}, {"VPOS_capacitance": "4.7uF", "VNEG_capacitance": "4.7uF"}])
def test_a_fault_at_full_power_is_a_loss_of_power(fault, env):
    board = Board(env=env)
    update(board, during=lambda chip: chip.inject(fault))
    assert board.power_cycles[0].lost_at == pytest.approx(0.2, abs=1e-3)


@pytest.mark.parametrize("fault", [None, "VN_UV", "VEE_UV"])
def test_the_other_family(fault):
    board = Board("tps65180", pins={"VCOM_CTRL": 1})
    board.transfer(0x48, b"\x01\x9f")
    board.sleep(0.1)
    if fault:
        board[0x48].inject(fault)
    board.sleep(0.1)
    cycle = board.power_cycles[0]
    assert cycle.vcom == pytest.approx([-1.25], abs=0.005)
    assert (cycle.lost_at is None) == (fault is None)


def test_a_cycle_that_goes_on_has_no_end():
    board = Board(pins={"PWRUP": 1})
    board.sleep(2)
    (cycle,) = board.power_cycles
    assert (cycle.start, cycle.end, cycle.time_at_full_power) == (0, None, 2)
