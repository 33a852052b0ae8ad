"""Board files: each mistake gets its line, and any way of saving one gives the same board."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmicemu import Board, UsageError
from pmicemu.board import catalogue
from pmicemu.files import image_format, images
from tests.files.test_fuzzing import attempt, damaged, toml_values

STORED = Path(__file__).with_name("data") / "board-format-1.toml"
TEXT = STORED.read_text(encoding="utf-8")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "board.toml"


def load(path, text=TEXT, encoding="utf-8", **options):
    path.write_bytes(text.encode(encoding))
    return Board.load(path, **options)


def essence(board):
    return board.status(), board.bus.scl, [(line.number, line.name.lower()) for line in board.lines]


def test_a_stored_file_opens_whole():
    board = Board.load(STORED)
    pmic = board[0x48]
    assert (pmic.peek("REVID"), pmic.env["temperature"], pmic.params["wake_time"]) == (0x56, 31, 1e-3)
    assert (pmic.mode, pmic.pins["VCOM_CTRL"], pmic.pins["nINT"], board.bus.scl) == ("STANDBY", 1, 0, 50e3)
    assert ([line.name for line in board.lines], board[0x22].pins["GPB7"]) == (["", "", "IRQ", "", "", "", "", ""], 0)


def test_settings_on_top_win_over_the_files():
    pmic = Board.load(STORED, env={"0x48:temperature": 5}, pins={"VCOM_CTRL": 0}, images=["tps65186-1p0"])[0x48]
    assert (pmic.env["temperature"], pmic.pins["VCOM_CTRL"], pmic.peek("REVID")) == (5, 0, 0x46)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("change", [str.upper, str.lower, lambda text: text.replace("\n", " \r\n\r\n")])
def test_however_it_is_saved(path, encoding, change):
    (status, *rest), (clean, *clean_rest) = essence(load(path, change(TEXT), encoding)), essence(Board.load(STORED))
    assert (str(status).lower(), rest) == (str(clean).lower(), clean_rest)


def test_wires_can_be_tables_of_their_own(path):
    text = TEXT.replace('IRQ = { pins = ["nINT"], pull = "V3P3", line = 2 }', "")
    text += '[wires.IRQ]\npins = "nINT"\npull = "V3P3"\nline = 2\n'
    assert essence(load(path, text)) == essence(Board.load(STORED))
    with pytest.raises(UsageError, match=f":{text.count(chr(10)) - 1}: unknown pull"):
        load(path, text.replace("V3P3", "VCC3"))


def test_an_image_is_found_beside_the_file_and_keeps_what_is_programmed(path):
    image = path.with_name("mine.toml")
    image.write_text(image_format.render(images.read_shipped("tps65186-1p1")), encoding="utf-8")
    board = load(path, TEXT.replace("tps65186-1p1", "mine.toml"))
    board.transfer(0x48, b"\x03\xb9\x40")
    board.sleep(0.1)
    assert images.read(image).defaults["VCOM"] == 0xB9


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "board format 2 is newer than this pmicemu reads (1)"),
        ("format = 1", "", "format is missing; write format = 1"),
        ("lines = 8", "line = 8", "unknown key 'line' (did you mean lines?); choose from format, "),
        ("lines = 8", "lines = 0", "lines takes 1 to 512"),
        ("lines = 8", "lines = true", "takes a whole number"),
        ("lines = 8", "lines = ", "not valid TOML"),
        ('"mcp23017"', "mcp23017", "; put a name, or a value with a unit, in quotes"),
        ('"50kHz"', "50kHz", "; put a name, or a value with a unit, in quotes"),
        ('["nINT"]', "[nINT]", "; put a name, or a value with a unit, in quotes"),
        ('"mcp23017"', "“mcp23017”", "; use plain quotes"),
        ("tps65186-1p1", r"C:\Users\me\panel.toml", "; write a path with /"),
        ('["nINT"],', '["nINT"],\n', "; keep { ... } on one line"),
        ("lines = 8", 'edid = "none.bin"', "an EDID needs a monitor"),
        ('"50kHz"', '"9MHz"', "1 kHz to 5 MHz"),
        ('"50kHz"', '"fast"', "scl takes a number in Hz"),
        ('"mcp23017"', '"mcp2317"', "did you mean mcp23017?"),
        ('"mcp23017"', '"tpd12s015a"', "always at 0x50"),
        ('"mcp23017"', "{}", "part is missing"),
        ("0x22 =", "22 =", "its address in hex, as in 0x68, not '22'"),
        ("0x22 =", "0x90 =", "that is 0x48"),
        ("0x22 =", "0x048 =", "tps65186 and mcp23017 are both at 0x48"),
        ("0x22 =", "0X48 =", "'0X48' is there twice"),
        ("tps65186-1p1", "tps65185-1p1", "that image is for a tps65185, not a tps65186"),
        ("tps65186-1p1", "mine.toml", "image 'mine.toml' is not a file beside this one, nor one of tps65186-1p0, "),
        ("image =", "imgae =", "did you mean image?"),
        ("IRQ =", '"I R Q" =', "a wire's name is up to 31 letters"),
        ('["nINT"]', '["IN"]', "unknown pin 'IN' (did you mean nINT?); choose from WAKEUP, "),
        ('["nINT"]', '["0x23:nINT"]', "unknown chip '0x23'"),
        ('["nINT"]', '["GPA0"]', "mcp23017:GPA0 is already on the wire WAKEUP"),
        ('["nINT"]', "[]", "a list of pins"),
        ('["nINT"]', "[7]", "a list of pins"),
        ('"V3P3"', '"VCC3"', "choose from up, down, none, VN, "),
        ('"V3P3"', "10000", '"up", "down", "none" or an output'),
        ("line = 2", "line = 8", "the host's lines are 0 to 7, not 8"),
        ("VCOM_CTRL = 1", "VCOM_CTRL = 2", "VCOM_CTRL takes 0 or 1"),
        ("VCOM_CTRL = 1", "PWR_GOOD = 1", "PWR_GOOD is an output"),
        ("temperature =", "temp =", "unknown environment value 'temp'"),
        ('"1 ms"', '"1 V"', "wake_time takes a number in s"),
        ('"1 ms"', "[1]", "takes a number, or a value with its unit"),
        ("[params]", "[parameters]", "did you mean params?"),
    ],
)
def test_a_mistake_gets_its_line_and_the_choices(path, old, new, message):
    line = TEXT[: TEXT.index(old)].count("\n") + 1
    with pytest.raises(UsageError, match=f"^{re.escape(str(path))}:{line}: .*{re.escape(message)}"):
        load(path, TEXT.replace(old, new, 1))


def test_an_image_is_not_taken_for_a_board():
    with pytest.raises(UsageError, match="this is a chip's image; give it as --image"):
        Board.load(images.shipped()["tps60251"])


def test_a_large_file_is_refused(path):
    with pytest.raises(UsageError, match="larger than the limit of 64 KiB"):
        load(path, TEXT + "#\n" * 40_000)


@settings(max_examples=150)
@given(data=damaged(TEXT.encode(), catalogue.shipped()["inkplate6"].read_bytes()))
def test_any_damage(tmp_path_factory, data):
    if board := attempt(Board.load, tmp_path_factory.getbasetemp() / "damaged.toml", data):
        assert board.status()["chips"]


@settings(max_examples=150)
@given(data=st.data(), value=toml_values | st.sampled_from(['"\\u001b[2J"', '"\\u0000"', '["a:b:c"]', '"-"']))
def test_any_value(tmp_path_factory, data, value):
    old = data.draw(st.sampled_from(list(re.finditer(r'(?<== )("[^"]*"|\[.*?\]|\d+)|\{.*\}', TEXT))))
    text = TEXT[: old.start()] + value + TEXT[old.end() :]
    if board := attempt(Board.load, tmp_path_factory.getbasetemp() / "changed.toml", text.encode()):
        assert board.status()["chips"]


def test_the_work_to_refuse_a_file_grows_only_with_its_length(tmp_path, monkeypatch):
    from pmicemu.files import toml

    passes = []
    key_lines = toml.key_lines
    monkeypatch.setattr(toml, "key_lines", lambda lines: passes.append(1) or key_lines(lines))
    (tmp_path / "b.toml").write_text("format = 1\n" + "".join(f"k{number}=1\n" for number in range(7000)))
    with pytest.raises(ValueError, match=r"b\.toml.*2.*'k0'"):
        Board.load(tmp_path / "b.toml")
    assert len(passes) == 1
