import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmicemu import UsageError
from tests.traces.captures.samples import BYTE_LIST, DATA_TABLE, DECODED, KERNEL, RAW_CSV, TEXTS, VCD
from tests.traces.captures.wires import decoded, draw, opened, session


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "capture").write_bytes(text.encode(encoding))
        return tmp_path / "capture"

    return save


@pytest.mark.parametrize("name", TEXTS)
def test_each_format_is_told_by_its_contents_however_it_was_saved(saved, name):
    text = TEXTS[name]
    assert decoded(saved(text)) == DECODED
    assert decoded(saved("My board, Tuesday\n\n" + text.replace("\n", "\r\n\r\n"), "utf-16")) == DECODED
    assert decoded(saved(text.rstrip(), "utf-8-sig")) == DECODED


@pytest.mark.parametrize("text", [RAW_CSV, BYTE_LIST, DATA_TABLE], ids=["raw", "bytes", "table"])
def test_a_spreadsheet_with_decimal_commas(saved, text):
    assert decoded(saved(text.replace(",", ";").replace(".", ",").upper())) == DECODED


@pytest.mark.parametrize(
    "text",
    [
        RAW_CSV.replace("Time [s]", "Time[s]").replace(",", ", "),
        re.sub(r"(?m)^[-\d.]+", lambda time: f"2024-05-06T07:08:{float(time[0]) + 9:012.9f}+00:00", RAW_CSV),
        RAW_CSV.replace("000,1,", "000,X,"),
        re.sub(r"(?m)^(.+?),(.+)", r"\2,\1,remarks", RAW_CSV),
        BYTE_LIST.replace("0x68,0x65", "0xD1,0x65").replace("0x68", "0xD0").replace("0x33", "0x66"),
        re.sub(r"(?m)^([\d.]+),\d", r"\1,", BYTE_LIST),
        BYTE_LIST.replace("0x68", "h (0x68)").replace("0x10", "16").replace("0x9C", "0b  1001  1100"),
        KERNEL.replace(": i2c_", ": i2c:i2c_").replace(": smbus_", ": smbus:smbus_").replace(": i2c-", ":   i2c-"),
        KERNEL + "  i2cset-94  [000] .....  52.400000: i2c_write: i2c-3 #0 a=06",
        VCD + "#99999\n1",
    ],
    ids=[
        "Logic 1",
        "dates",
        "gaps",
        "moved columns",
        "8-bit addresses",
        "no packet numbers",
        "radixes",
        "perf",
        "cut kernel",
        "cut VCD",
    ],
)
def test_other_spellings(saved, text):
    assert decoded(saved(text)) == DECODED


def test_times_are_the_captures_own(saved):
    assert [opened(saved(text)).start for text in (RAW_CSV, VCD, KERNEL)] == [-100_000, 0, 52_100_020_000]


def test_another_bus_can_be_chosen(saved):
    assert "i2c-3, of i2c-0, i2c-3" in opened(saved(KERNEL)).assumed[0]
    assert decoded(saved(KERNEL), SDA="0") == "w1b 01 02 P"
    with pytest.raises(UsageError, match="choose from i2c-0, i2c-3"):
        opened(saved(KERNEL), SDA="i2c-9")


def test_a_time_out_is_no_nack(saved):
    capture = opened(saved(KERNEL.replace("ret=-6", "ret=-110")))
    assert (0x33 in [getattr(step, "address", 0) for step in capture.steps()], len(capture.failures)) == (False, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (DATA_TABLE.replace("stop", "halt"), ":9: a row's type is start, address, data or stop"),
        ("Time [s],SCL\n0,3.3\n", "has no column of 0 and 1"),
        ("\0\1\2\3" * 9, "is not a sigrok session"),
        ("# tracer: nop\n", "has no i2c or smbus events"),
        (re.sub(r".*\d: ", "", KERNEL), ":3: this event has no time"),
        (KERNEL.replace("a=033", "a=zz"), ":12: this i2c_write event is damaged"),
        (VCD.replace("1us", "1 week"), "is no timescale"),
        (VCD.replace("$enddefinitions", ""), "has no \\$enddefinitions"),
        (VCD + "#5\n", "'#5' is no later time"),
        (VCD + "1?\n", "no change of a declared signal"),
        (RAW_CSV + "1,3.3,0,0\n", "'Channel 0' is '3.3', not 0 or 1"),
        (RAW_CSV + "0,1,0,0\n", "sort the rows by time"),
        (RAW_CSV + "nan,1,0,0\n", "'nan' is not a time"),
        ("Time [s],SCL,SDA\n", "no rows"),
        (BYTE_LIST.replace("0x68", "h"), ":2: 'h' is not a number from 0 to 0xff; export in hexadecimal"),
        ("Time [s],Packet ID,MOSI,MISO\n0,0,1,1\n", "lacks the columns of Saleae's I²C analyser"),
        ("x" * 2_000_000, "is not a sigrok session"),
    ],
    ids=lambda value: value[:20].encode("unicode_escape").decode(),
)
def test_refusals(saved, text, message):
    with pytest.raises(UsageError, match=message):
        decoded(saved(text))


def test_only_a_plain_file_will_do(tmp_path):
    for path in ("-", tmp_path):
        with pytest.raises(UsageError, match="save it to one"):
            opened(path)


EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), st.binary(max_size=4) | st.sampled_from(
    [b"\n", b",", b'"', b"#", b"$end", b"-1", b"9" * 30, b"1e400", b"$var", b"ret=1", b"\xff\xff\xff\x7f"]
)), min_size=1, max_size=4)  # fmt: skip


@pytest.mark.parametrize("name", [*TEXTS, "session"])
@settings(max_examples=40)
@given(edits=EDITS)
def test_damage_is_read_or_refused(tmp_path, name, edits):
    path = tmp_path / "capture"
    data = bytearray(TEXTS[name].encode() if name in TEXTS else session(path, draw()).read_bytes())
    for share, length, insert in edits:
        at = int(share * len(data))
        data[at : at + (length if name in TEXTS else len(insert))] = insert
    path.write_bytes(data)
    with suppress(UsageError):
        assert re.fullmatch(r"(([wr][0-7][0-9a-f]|[0-9a-f]{2})!? ?|P ?)*", decoded(path))
