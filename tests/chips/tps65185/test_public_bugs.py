"""Warnings for mistakes that public drivers have made, and a supply that sags."""

import pytest

from pmicemu import Board
from pmicemu.words import units


def rules(board):
    return [finding.rule for finding in board.findings]


def pulse(board, pin, level, seconds):
    board["tps65185"].pins[pin] = level
    board.sleep(seconds)
    board["tps65185"].pins[pin] = 1 - level


@pytest.mark.parametrize(("wait", "expected"), [(0.002, ["prog-cut-short"]), (1, [])])
def test_sleep_during_prog(wait, expected):
    board = Board()
    board.transfer(0x68, b"\x03\xc8\x40")
    board.sleep(wait)
    pulse(board, "WAKEUP", 0, 1)
    board.sleep(0.005)
    assert (rules(board), board.transfer(0x68, b"\x03", 1)) == (expected, b"\x7d" if expected else b"\xc8")


def test_a_retry_pulse_under_the_deglitch_time_leaves_the_rails_off():
    board = Board(pins={"PWRUP": 1})
    pulse(board, "PWRUP", 0, 0.2)
    board.sleep(0.1)
    board["tps65185"].inject("UVLO", duration=0.005)
    board.sleep(0.01)
    board.transfer(0x68, b"\x07", 2)
    pulse(board, "PWRUP", 0, 290e-6)  # the deglitch time is 400 µs
    board.finish()
    assert rules(board) == ["pulse-under-deglitch", "power-up-needs-edge"]
    assert "PWRUP has stayed high since UVLO stopped the rails" in board.findings[1].message


def test_a_host_that_takes_wakeup_low_and_raises_it_at_once_gets_no_warning():
    board = Board()
    pulse(board, "WAKEUP", 0, 1e-6)
    assert rules(board) == []
    pulse(board, "WAKEUP", 0, 1e-6)
    assert rules(board) == ["pulse-under-deglitch"]


@pytest.mark.parametrize(("first", "expected"), [(b"\x01\x0f", ["logic-off-under-live-rails"]), (b"\x01\x60", [])])
def test_v3p3_off_under_live_rails(first, expected):
    board = Board()
    for data in b"\x01\xa0", first, b"\x01\x40":
        board.transfer(0x68, data)
        board.sleep(0.2)
    assert rules(board) == expected


@pytest.mark.parametrize(("ohms", "power_good"), [("0", 0xFA), ("0R5", 0xFA), ("2R2", 0)])
def test_a_supply_that_sags_under_load(ohms, power_good):
    """1.5 W at the rails draws about 0.5 A from 3.7 V. UVLO is at 2.9 V (SLVSAQ8G, 7.5)."""
    board = Board(env={"vin_resistance": ohms, "VPOS_load": "50mA", "VNEG_load": "50mA"})
    board.transfer(0x68, b"\x01\x80")
    board.sleep(0.3)
    assert board.transfer(0x68, b"\x0f", 1)[0] == power_good
    assert bool(board["tps65185"].peek("UVLO")) == (not power_good)


def test_a_wire_that_is_named_after_a_pin_and_does_not_list_it(tmp_path):
    wires = 'wakeup = { pins = ["P03"], pull = "GND" }\nPWR_GOOD = { pins = ["PWR_GOOD", "P07"], pull = "3V3" }'
    (tmp_path / "b.toml").write_text(f'format = 1\n[chips]\n0x48 = "tps65186"\n0x20 = "tca9555"\n[wires]\n{wires}')
    (finding,) = Board.load(tmp_path / "b.toml").findings
    assert (finding.rule, finding.severity, "wire wakeup" in finding.message) == (
        "wire-without-its-pin",
        "warning",
        True,
    )


@pytest.mark.parametrize(("part", "inputs"), [("pca9555", 0xFF), ("tca9555", 0xFF), ("pca9535", 0x00)])
def test_only_the_pca9535_has_no_pull_ups(part, inputs):
    assert Board(part).transfer(0x20, b"\x00", 1)[0] == inputs


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [("4k7", "Ω", 4700), ("2u2", "F", 2.2e-6), ("2u2F", "F", 2.2e-6), ("3V3", "V", 3.3), ("4,7uF", "F", 4.7e-6)],
)
def test_values_as_a_schematic_has_them(text, unit, value):
    assert units.quantity(text, unit, "it") == value


@pytest.mark.parametrize(("text", "unit"), [("4,700uF", "F"), ("3V3", "F"), ("4R7", "V")])
def test_what_is_ambiguous_or_in_another_unit_is_refused(text, unit):
    with pytest.raises(ValueError, match="takes a number"):
        units.quantity(text, unit, "it")
