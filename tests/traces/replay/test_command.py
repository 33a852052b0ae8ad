import json
import re
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmicemu import Board
from pmicemu.cli.commands.replay import printing
from pmicemu.traces.recording import recording
from tests.support.drivers import Epdiy
from tests.support.tools import ROOT, refusal
from tests.traces.captures.samples import KERNEL, TEXTS
from tests.traces.captures.wires import draw, session, sigrok
from tests.traces.replay.hosts import refreshes


def reads(address, register, value):
    return f"S {address << 1:02x}+ {register:02x}+ S {address << 1 | 1:02x}+ {value:02x}- P "


@pytest.fixture(autouse=True)
def in_a_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", TEXTS)
def test_each_format_gives_the_same_transfers(cli, tmp_path, name):
    (tmp_path / "capture").write_text(TEXTS[name])
    printed = cli("replay capture --strict")
    assert printed.returncode == 0
    transfers = [line.partition(" ")[2] for line in printed.stdout.splitlines() if " 0x68 " in line and ":" not in line]
    assert transfers == ["0x68 read  REVID=0x65", "0x68 write VCOM1=0x9c"]
    assert printed.stdout.endswith("and 1 to 0x33 passed over: no finding, no difference\n")


@pytest.mark.parametrize("suffix", ["jsonl", "vcd"])
def test_our_own_traces_show_no_difference(replay, suffix):
    board, host = refreshes(Epdiy, "tps65186", (40,), env={"VPOS_load": 0.05}, params={"prog_time": "1ms"})
    with recording(board, f"a.{suffix}"):
        host()
    report = replay(f"a.{suffix}")
    assert (report["chips"][0]["part"], report["assumed"], report["differences"]) == ("tps65186", [], [])
    assert replay(ROOT / f"tests/traces/data/format-1.{suffix}")["differences"] == []


@pytest.mark.parametrize(("name", "suffix"), [("epdiy-v7", "jsonl"), ("epdiy-v7", "vcd"), ("pinenote", "jsonl")])
def test_our_own_trace_of_a_shipped_board_shows_no_difference(replay, name, suffix):
    board = Board.load(name)
    with recording(board, f"a.{suffix}"):
        for data in (b"\x03\x20", b"\x07\xc0", b"\x03\x28", b"\x01") if name != "pinenote" else ():
            board.transfer(0x20, data, 1)
            board.sleep(0.06)
        board.sleep(0.01)
    report = replay(f"a.{suffix}")
    assert (len(report["assumed"]), report["differences"], report["learned"]) == (1, [], {})


@pytest.mark.parametrize(
    ("traffic", "assumed"),
    [
        (reads(0x68, 0x10, 0x66), "0x68 is a tps651851, from its REVID"),
        (reads(0x48, 0x10, 0x65), "0x48 is a tps65185, from its REVID"),
        (reads(0x48, 0x01, 0x1F) + reads(0x48, 0x11, 0), "0x48 is a tps65181, from its address and traffic; it"),
        (reads(0x21, 0x12, 0x80) + reads(0x68, 0x75, 0x68), "0x21 is a mcp23017, from its address"),
    ],
)
def test_the_parts_are_told_from_the_traffic(replay, traffic, assumed):
    (said,) = replay(session("a.sr", draw(traffic)))["assumed"]
    assert said.startswith(assumed)


@pytest.mark.slow
def test_a_shipped_board_is_told_from_the_bus_alone(replay):
    board = Board.load("inkplate10")
    with recording(board, "a.vcd"):
        for data in (b"\x02\x08", b"\x06\xc0", b"\x02\x18"):
            board.transfer(0x20, data)
            board.sleep(0.003)
        while board.transfer(0x48, b"\x0f", 1) != b"\xfa":
            board.sleep(0.001)
    sigrok("-i", "a.vcd", "-I", "vcd", "-C", "SCL,SDA", "-o", "a.sr")
    report = replay("a.sr")
    assert ("wired like inkplate" in report["assumed"][0], report["differences"]) == (True, [])


def test_an_edid_is_learned(replay):
    report = replay(
        session(
            "a.sr", draw("S a0+ 00+ S a1+ 00+ ff+ ff+ ff+ ff+ ff+ ff+ 00+ 4c+ 2d+ 1b- P " + reads(0x40, 0x10, 0x44))
        )
    )
    assert (report["chips"][0]["part"], report["others"], report["differences"]) == ("tpd12s015a", {"0x40": 1}, [])


def test_channels_go_by_name_or_by_option_and_strict_fails_on_a_difference(cli):
    samples = bytes(levels | 0b1100 for levels in draw(reads(0x68, 0x10, 0x65) * 3))
    session("a.sr", samples, ["SCL", "SDA", "EPD_WAKEUP", "D3", "pwrup"])
    assert "Pins:    WAKEUP=EPD_WAKEUP, PWRUP=pwrup; not used: D3\n" in cli("replay a.sr").stdout
    assert cli("replay a.sr --strict --channel nint=3").returncode == 0
    asleep = cli("replay a.sr --strict --channel WAKEUP=pwrup")
    assert (asleep.returncode, "the address got ACK, and NACK in the model" in asleep.stdout) == (1, True)


def test_strict_fails_on_an_error_unless_it_is_silenced(cli):
    session("a.sr", draw("S d0+ 01+ 04+ P"))
    options = ("", "--strict", "--strict --silence vpos-before-vneg")
    assert [cli(f"replay a.sr -d tps65185 {option}").returncode for option in options] == [0, 1, 0]


def test_the_trace_has_the_models_rails_and_can_be_drawn_and_replayed(cli, capture, replay, tmp_path):
    first = replay(capture(*refreshes(temperatures=(31,))), "--trace a.jsonl --trace a.vcd")
    events = [json.loads(line) for line in (tmp_path / "a.jsonl").read_text().splitlines()[1:]]
    assert max(event["value"] for event in events if event.get("output") == "VDDH") == 22
    for name in ("a.jsonl", "a.vcd"):
        assert cli(f"plot {name}").returncode == 0
        again = replay(name)
        assert ([t["text"] for t in again["transfers"]], again["differences"]) == (
            [t["text"] for t in first["transfers"]],
            [],
        )


def test_progress_shows_on_a_terminal_and_is_wiped(cli, monkeypatch):
    session("a.sr", draw(reads(0x68, 0x10, 0x65)))
    monkeypatch.setattr(printing, "_PATIENCE", 0)
    assert cli("replay a.sr").stderr == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert cli("replay a.sr").stderr == f"\rreading: 100%\r{' ' * 13}\r"


def test_a_channels_name_stays_text(cli):
    session("a.sr", draw(reads(0x68, 0x10, 0x65)), ["\x1b[2Jclock", "data", "\x07"])
    printed = cli("replay a.sr").stdout
    assert "\\x1b[2Jclock" in printed
    assert not {"\x1b", "\x07"} & set(printed)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("nowhere.sr", "nowhere.sr: cannot be read"),
        ("a.sr --channel WAKUP=D2", "did you mean WAKEUP?"),
        ("a.sr --channel WAKEUP=D9", "unknown channel 'D9'"),
        ("a.sr --channel SCL", "should be NAME=VALUE"),
        ("a.sr --channel SCL=SDA", "cannot both be SDA"),
        ("a.sr --trace ./a.sr", "would write over the capture"),
        ("a.sr --trace a.txt", "ends in .vcd or .jsonl"),
        ("other.txt", "it has traffic to 0x1b; name one with -d"),
    ],
)
def test_refusals(cli, tmp_path, arguments, message):
    session("a.sr", draw(reads(0x68, 0x10, 0x65)), ["SCL", "SDA", "D2"])
    (tmp_path / "other.txt").write_text("".join(line for line in KERNEL.splitlines(True) if "i2c-0" in line))
    assert message in refusal(cli(f"replay {arguments}"))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["trace", "table", "kernel"])
@settings(max_examples=12)
@given(
    edits=st.lists(st.tuples(st.floats(0, 1), st.sampled_from(["0", "7", "-", "99999999999", "f", "null"])), max_size=3)
)
def test_a_capture_with_wrong_numbers_is_replayed_or_refused(cli, tmp_path, name, edits):
    text = TEXTS.get(name) or (ROOT / "tests/traces/data/format-1.jsonl").read_text()
    for share, insert in edits:
        digit = (digits := list(re.finditer(r"\d", text)))[int(share * (len(digits) - 1))]
        text = text[: digit.start()] + insert + text[digit.end() :]
    (tmp_path / "capture").write_text(text)
    result = cli("replay capture --json")
    assert "differences" in json.loads(result.stdout) if result.returncode == 0 else refusal(result)
