import pytest

from pmicemu import Board, UsageError
from pmicemu.core.events import Finding


def test_a_new_board_has_been_powered_for_a_while():
    board = Board("tps65185", "tps60251@0x77", "tpd12s015a")
    chip = board["tps65185"]
    assert board.transfer(0x68, write=b"\x10", read=1) == b"\x65"
    assert [chip.pins[name] for name in ("WAKEUP", "PWRUP", "VCOM_CTRL")] == [1, 0, 0]
    assert (board[0x77].pins["ENA"], board[0x50].pins["LS_OE"], board[0x50].pins["CT_CP_HPD"]) == (1, 1, 1)
    assert (chip.env["temperature"], chip.env["vin"], board.findings) == (25, 3.7, [])


def test_chips_go_by_part_or_address():
    board = Board("TPS65185", "tps65185@0x48", "tps60251")
    assert board[0x48] is board["tps65185@0x48"] is board.chips[1]
    assert board["TPS60251"] is board["0x77"]
    with pytest.raises(UsageError, match="say tps65185@0x68 or tps65185@0x48"):
        board["tps65185"]
    with pytest.raises(KeyError, match="choose from"):
        board[0x10]


def test_a_setting_goes_to_every_chip_that_has_it_or_to_the_one_named():
    board = Board("tps65185", "tps65186", env={"VIN": "5V", "tps65186:temperature": -5}, pins={"0x68:PWRUP": 1})
    assert [(chip.env["vin"], chip.env["temperature"], chip.mode) for chip in board] == [
        (5, 25, "ACTIVE"),
        (5, -5, "STANDBY"),
    ]


def test_peek_has_no_side_effect_and_takes_no_time():
    board = Board()
    board[0x68].inject("HOT", duration=0)
    board.transfer(0x68, b"\x10")
    before = board.now
    assert [board[0x68].peek(name) for name in ("INT1", 7, "int1.hot")] == [0x20, 0x20, 1]
    assert (board.now, board.transfer(0x68, read=1)) == (before, b"\x65")


def test_repeats_are_counted_and_a_rule_can_be_silenced():
    board, told = Board(), []
    board.subscribe(told.append, Finding)
    for _ in range(3):
        board.transfer(0x68, b"\x10\x01")
    (finding,) = board.findings
    assert (finding.rule, finding.severity, finding.repeats) == ("read-only-write", "error", 2)
    assert (finding.transfer, finding.source[:8], len(told)) == ("w2@0x68 0x10 0x01", "SLVSAQ8B", 1)
    board.silence("READ-ONLY-WRITE")
    assert board.findings == []
