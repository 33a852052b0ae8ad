"""Boards on the command line: listing, copying, and what is printed with an expander in the way."""

import pytest

from pmicemu import Board
from pmicemu.attach.control.server import ControlServer
from pmicemu.core import describe
from pmicemu.events import Transfer
from tests.support.tools import refusal


@pytest.fixture
def epdiy(socket_path):
    board = Board.load("epdiy-v7")
    with ControlServer(board, str(socket_path)):
        yield board


def test_the_list(cli):
    rows = [line.split(maxsplit=1) for line in cli("boards").stdout.splitlines()]
    assert [name for name, _ in rows] == ["epdiy-v6", "epdiy-v7", "inkplate10", "inkplate6", "pinenote"]
    assert "PCA9555" in rows[0][1]


def test_a_printed_board_is_the_same_board(cli, tmp_path):
    (tmp_path / "mine.toml").write_text(cli("boards Inkplate6").stdout, encoding="utf-8")
    assert Board.load(tmp_path / "mine.toml").status() == Board.load("inkplate6").status()


def test_a_scenario_names_wires_and_means_the_pmics_mode(cli, tmp_path):
    (tmp_path / "up.scenario").write_text(
        "expect mode = SLEEP\nset OUTPUT1 0x29\nset CONFIG1 0xc0\nwait until mode = ACTIVE\n"
        "wait until PWR_GOOD = 1\nexpect ep_oe = 1\nexpect EP_MODE = 0\n"
    )
    result = cli(["play", "--board", "epdiy-v7", tmp_path / "up.scenario"])
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("boards epdiy", "did you mean epdiy-v7?); choose from epdiy-v6, "),
        ("shell --board inkplate", "did you mean inkplate6?"),
        ("shell --board mine", "pinenote, or give a file's whole name"),
        ("shell --board missing.toml", "missing.toml: cannot be read"),
        ("shell --line WAKEUP", "WAKEUP=17"),
        ("shell --line WAKEUP=D17", "one pin and a number, as in WAKEUP=17, not 'WAKEUP=D17'"),
        ("shell --board epdiy-v7 --line WAKEUP=38", "GPIO_INTR and WAKEUP are both on line 38"),
        ("shell --board pinenote --image tps65186", "no such chip is left for it among tps651851"),
        ("run --connect --board pinenote -- true", "--board describes a new board"),
    ],
)
def test_mistakes(cli, line, message):
    assert message in refusal(cli(line))


def test_transfers_are_decoded_by_the_names_of_wires():
    board, lines = Board.load("inkplate6"), []
    board.subscribe(lambda event: lines.append(describe.transfer(event, board.chips)), Transfer)
    board.transfer(0x20, b"\x02\x18\x40")
    board.transfer(0x21, b"\x02\x18\xff")
    assert lines == [
        "0x20 write OUTPUT0=0x18 (PWRUP, WAKEUP)  OUTPUT1=0x40",
        "0x21 write OUTPUT0=0x18 (P04, P03)  OUTPUT1=0xff (all)",
    ]


def test_a_served_board_shows_each_signal_once_and_no_idle_pin(cli, epdiy):
    labels = [line.rpartition(" ")[0].strip() for line in cli("pin").stdout.splitlines()]
    assert labels[4:] == [
        "tps651851:PWR_GOOD",
        "pca9555:P10 (EP_OE)",
        "pca9555:P11 (EP_MODE)",
        "pca9555:INT (GPIO_INTR)",
    ]
    assert "(nINT, PWR_GOOD, EP_MODE, EP_OE)" not in cli("dump 0x68").stdout
    assert "nINT, PWR_GOOD, EP_MODE, EP_OE" in cli("dump 0x20").stdout
    status = cli("status").stdout
    assert ("EP_OE=1" in status, "P00" in status, "P15" in status) == (True, False, False)


def test_an_expander_that_goes_nowhere_shows_its_pins_only_on_a_board_without_wires():
    assert (Board.load("inkplate6")[0x21].pins.shown, len(Board("pcal6416a")[0x20].pins.shown)) == ({}, 18)


def test_pin_takes_the_name_of_a_wire(cli, epdiy):
    assert cli("pin ep_mode 0").returncode == 0
    assert epdiy[0x20].pins["P11"] == 0
