import codecs

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.tools import ROOT, refusal

COLD_START = """scenario 1
# A cold start

env temperature=-5
set VCOM -1.85V
w2@0x68 0x0d 0x80
wait until nINT=0 within 1ms
expect TMST_VALUE = -5°C
pin PWRUP=1 VCOM_CTRL=1
wait 50ms
expect VCOM < -1.8V
get PG --json
pin PWRUP=0
"""


@pytest.fixture
def play(cli, tmp_path):
    def run(text, *options):
        path = tmp_path / "s.txt"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        result = cli(["play", path, *options])
        result.stderr = result.stderr.replace(str(path), "s.txt")
        return result

    return run


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + COLD_START.encode(),
        COLD_START.encode("utf-16"),
        COLD_START.encode("utf-16-be"),
        COLD_START.encode("cp1252"),
        COLD_START.replace("\n", "\r\n"),
        COLD_START.replace(" ", "\t"),
        COLD_START.replace(" ", "\xa0"),
        COLD_START.replace("\n", "  \n\n  "),
        COLD_START.upper(),
        COLD_START.lower(),
        COLD_START.replace("=-", "=−").replace(" -1", " –1"),
        COLD_START.replace("ms", " ms").replace("=", " = "),
        COLD_START.replace("\nenv", "\npmicemu env").removeprefix("scenario 1").rstrip(),
    ],
    ids=range(13),
)
def test_it_plays_the_same_however_it_was_saved(play, saved):
    clean, other = play(COLD_START), play(saved)
    assert (clean.returncode, clean.stderr, '"value": 250' in clean.stdout) == (0, "", True)
    assert (other.returncode, other.stdout, other.stderr) == (0, clean.stdout, "")


def test_the_example(cli):
    result = cli(["play", "--strict", ROOT / "examples/panel/sagging_supply.scenario"])
    assert (result.returncode, result.stdout, result.stderr) == (0, "0x04 0x00\n", "")


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("expect PG = 0xFA", "expected PG = 0xFA, but PG is 0x00"),
        ("expect VPOS >= 14.5V", "but VPOS is 0 V"),
        ("expect UDLY1 > 6ms", "but UPSEQ1.UDLY1 is 6 ms"),
        ("expect VDDH_UP != strobe4", "is STROBE4"),
        ("expect mode = active", "but mode is STANDBY"),
        ("expect errors > 0", "but errors is 0"),
        ("wait until nINT = 0", "waited 1 s for nINT = 0, but nINT is 1"),
        ("r1@0x33", "no ACK for address 0x33"),
    ],
)
def test_a_failure_stops_it_with_file_and_line(play, line, says):
    result = play(f"wait 1ms\n\n{line}\nstatus\n")
    assert (result.returncode, result.stdout) == (1, "")
    assert refusal(result).startswith("pmicemu: s.txt:3: ")
    assert says in result.stderr


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("wiat 1ms", "did you mean wait"),
        ("wait", "takes a time or a condition"),
        ("wait 5V", "takes a number in s"),
        ("wait until PWR_GOOD", "a condition is NAME"),
        ("wait until PWR_GOOD=1 within", "within takes a number"),
        ("expect PWRGOOD=1", "did you mean PWR_GOOD"),
        ("expect mode = ON", "SLEEP, STANDBY, ACTIVE"),
        ("expect mode > SLEEP", "is not a number"),
        ("expect PG = 0x100", "0 to 0xff"),
        ("expect TMST_VALUE > 20", "give a unit, °C"),
        ("set VCOM 1V", "-5.11 V to 0 V"),
        ("get PG --socket x", "belongs on the command line"),
        ("scenario 2", "format 2, and this pmicemu reads 1"),
        ("x" * 70000, "at most 65536"),
    ],
    ids=range(14),
)
def test_the_whole_file_is_checked_before_anything_runs(play, served, line, says):
    result = play(f"pin PWRUP=1\n{line}\n", "--connect")
    assert (result.returncode, served[0x68].pins["PWRUP"]) == (2, 0)
    assert refusal(result).startswith("pmicemu: s.txt:2: ")
    assert says in result.stderr


def test_files_that_are_not_scenarios(play):
    assert "begin a title with #" in refusal(play("Cold start test\nwait 1ms\n"))
    assert "has no commands" in refusal(play("# nothing\n"))
    assert "larger than the limit" in refusal(play("wait 1ms\n" * 200_000))


def test_wait_until_returns_at_the_moment_and_catches_a_short_pulse(play):
    result = play("wait until nINT=0 within 61s\nstatus", "-d", "tps65181", "--strict")
    assert "nINT=0" in result.stdout
    assert 59.9 < float(result.stdout.splitlines()[-1].split()[1]) <= 60.001


def test_strict(play):
    assert [play("w2@0x68 0x10 1", *options).returncode for options in ([], ["--strict"])] == [0, 1]


def test_against_a_served_board(play, served):
    assert play("env temperature=9\nexpect mode=STANDBY", "--connect").returncode == 0
    assert served[0x68].env["temperature"] == 9


VERBS = "get set dump transfer pin env param fault status wait expect w1@0x68 r?@0x68 scenario"
WORDS = (
    "until within for on at after write mode transfer errors = != < > PG VCOM VCOM[8] UDLY1 PWRUP VPOS ACTIVE TSD vin "
    "NACK_BYTE=2 tps65185: 0x68:mode 0 1 -1 0x10 09 1ms 3V 1e9 0xff+ r1 --bus --clear --json --help -- # : . @"
)
LINES = st.tuples(
    st.sampled_from(VERBS.split()),
    st.lists(st.sampled_from(WORDS.split()) | st.text(max_size=3), max_size=5),
    st.sampled_from([" ", " ", ""]),
).map(lambda parts: f"{parts[0]} {parts[2].join(parts[1])}")


def test_any_text_plays_or_is_refused_in_one_line(play):
    statuses = set()

    @settings(max_examples=500)
    @given(st.lists(LINES, min_size=1, max_size=2).map("\n".join) | st.binary(max_size=20))
    def attempt(text):
        result = play(text)
        statuses.add(result.returncode)
        assert result.returncode != 2 or refusal(result).startswith("pmicemu: s.txt")
        assert "\x1b" not in result.stderr

    attempt()
    assert {0, 2} <= statuses <= {0, 1, 2}
