"""`pmicemu check` as a user meets it. test_seeded.py measures how much it finds."""

import json
import shlex
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from pmicemu.check.output import shape
from tests.support.firmware import LINES, esp_idf
from tests.support.tools import ROOT, environment, module, pmicemu, refusal, tool

slow = pytest.mark.slow
EPDIY = ("--board", "epdiy-v7", "--expect", "VCOM=-1.56V")

WAKE = "set(WAKEUP, 1); vTaskDelay(2);"
UP = "set(PWRUP, 1); vTaskDelay(20); set(VCOM_CTRL, 1);"
DOWN = "set(VCOM_CTRL, 0); set(PWRUP, 0); vTaskDelay(20); set(WAKEUP, 0);"


@pytest.fixture
def check(tmp_path):
    def run(*words):
        result = pmicemu("check", "--json", tmp_path / "report.json", *words, cwd=ROOT, timeout=600)
        assert result.returncode in (0, 1), result.stderr
        result.report = json.loads((tmp_path / "report.json").read_text())
        result.bugs = result.report["bugs"]
        result.kinds = [bug["kind"] for bug in result.bugs]
        return result

    return run


@pytest.fixture(scope="module")
def buggy(firmware):
    return firmware(ROOT / "examples/firmware/buggy.c")


def lines_of(bug):
    return [line["line"] for line in bug["source"] if line["function"] == "app_main"]


@slow
def test_each_bug_has_its_line_and_a_command_that_repeats_it(check, buggy, tmp_path):
    result = check(*EPDIY, "--junit", tmp_path / "r.xml", "--", buggy)
    assert result.stdout.startswith("With no fault: 1 power cycle, 3")
    assert (result.returncode, list(result.report)) == (1, ["format", "version", "ok", "runs", "bugs"])
    source = (ROOT / "examples/firmware/buggy.c").read_text().splitlines()
    blamed = {source[lines_of(bug)[0] - 1].strip(): bug for bug in result.bugs}
    assert "the panel gets VCOM -1.25 V, not -1.56 V" in blamed["put(pmic, VCOM1, 156);"]["text"]
    assert "loses power" in blamed["vTaskDelay(pdMS_TO_TICKS(300));"]["text"]
    assert [bug["kind"] for line, bug in blamed.items() if line.startswith("while")] == ["hang"]
    assert result.kinds.index("hang") > result.kinds.index("wrong-power")
    assert len(ElementTree.parse(tmp_path / "r.xml").findall(".//failure")) == len(result.bugs)
    for bug in result.bugs:
        again = subprocess.run(shlex.split(bug["repeat"]), capture_output=True, text=True, env=environment())
        assert (again.returncode, f"1. {bug['kind']}, in 1 run" in again.stdout) == (1, True)


@slow
def test_the_result_does_not_depend_on_the_jobs(check, buggy):
    assert check(*EPDIY, "-j", "1", "--", buggy).report == check(*EPDIY, "-j", "5", "--", buggy).report


@slow
def test_only_tells_the_whole_story(check, buggy, tmp_path):
    result = check(*EPDIY, "--only", "vn_uv-in-cycle-1", "-v", "--trace", tmp_path / "t.jsonl", "--", buggy)
    story = [result.stdout.index(text) for text in ("write VCOM1", "PWR_GOOD = 1", "prints: I (", "1. wrong-power")]
    assert story == sorted(story)
    assert '"transfer"' in (tmp_path / "t.jsonl").read_text()
    assert check(*EPDIY, "--only", "slow", "--", buggy).returncode == 0
    assert "did you mean" in refusal(pmicemu("check", *EPDIY, "--only", "VN_UW", "--", buggy))


@slow
def test_silence_takes_kinds_and_rules(check, buggy):
    assert set(check(*EPDIY, "--silence", "Hang", "--silence", "left-awake", "--", buggy).kinds) == {"wrong-power"}


@slow
def test_the_good_examples_pass(check, firmware):
    module("gpiod"), module("smbus2")
    assert check(*EPDIY, "--", firmware(ROOT / "examples/firmware/good.c")).bugs == []
    assert check(*LINES, "--success", "^updated", "--", firmware(ROOT / "examples/arduino/PanelFixed")).bugs == []
    assert check("--temperature", r"at (-?\d+) C", "-j", "2", sys.executable, "examples/panel/driver.py").bugs == []


@slow
def test_a_wait_of_one_tick_can_be_next_to_nothing(check, firmware):
    body = "set(WAKEUP, 1);\nvTaskDelay(1);\nput(3, 150); vTaskDelay(2); set(WAKEUP, 0);"
    result = check(*LINES, "--", firmware(esp_idf(body)))
    assert result.kinds == ["no-power", "access-before-wake-time"]
    assert (result.bugs[1]["case"], lines_of(result.bugs[1])) == ("early-tick-1", [3])


@slow
def test_firmware_that_never_exits_and_leaves_a_wrong_vcom_on(check, firmware):
    program = firmware(esp_idf(f"{WAKE}\nput(3, 0xc4); put(4, 1);\n{UP}\nfor (;;) vTaskDelay(100);"))
    assert "VCOM -4.52 V." in check(*LINES, "--only", "no-fault", "--", program).stdout
    result = check(*LINES, "--expect", "VCOM=-2.5V", "--only", "no-fault", "--", program)
    assert [(bug["kind"], lines_of(bug)) for bug in result.bugs] == [("wrong-power", [2]), ("rails-left-on", [3])]


@slow
@pytest.mark.parametrize(
    ("waits", "kinds"),
    [
        ('for (int i = 0; get(15) != 0xfa; i++) { if (i == 2500) { puts("no"); goto end; } vTaskDelay(1); }', []),
        ('while (get(15) != 0xfa) { puts("not yet"); vTaskDelay(10); }', ["hang"]),
        ('if (get(15) != 0xfa) { puts("no"); set(WAKEUP, 0); for (;;) vTaskDelay(100); }', []),
        ('if (get(15) != 0xfa) { puts("no"); set(WAKEUP, 0); for (;;) continue; }', []),
    ],
    ids=["time-out-of-25s", "logs-for-ever", "halts", "halts-in-a-spin"],
)
def test_a_long_time_out_and_a_halt_are_no_hang(check, firmware, waits, kinds):
    program = firmware(esp_idf(f"{WAKE} {UP}\n{waits}\ngoto end; end: {DOWN}"))
    assert check(*LINES, "--only", "UVLO", "--", program).kinds == kinds


@slow
def test_an_error_in_the_second_update_does_not_excuse_the_first(check, firmware):
    update = f'{WAKE} if (get(8)) puts("fault"); {UP} vTaskDelay(20); {DOWN} puts("done"); vTaskDelay(50);'
    program = firmware(esp_idf(f"for (int i = 0; i < 2; i++) {{ {update} }}"))
    assert check(*LINES, "--only", "VN_UV-in-cycle-1", "--", program).kinds == ["wrong-power"]


@slow
def test_a_second_boot_finds_what_is_stored_each_time(check, firmware, tmp_path):
    image = tmp_path / "chip.toml"
    image.write_text(before := pmicemu("image", "show", "tps65185-1p2").stdout)
    program = firmware(esp_idf(f"{WAKE} put(3, 150); put(4, 0x40); vTaskDelay(100); {UP} vTaskDelay(10); {DOWN}"))
    assert check(*LINES, "--image", image, "--only", "second-boot", "--", program).kinds == ["prog-unchanged"]
    assert image.read_text() == before


@slow
def test_the_plan_has_a_limit_and_says_so(check, firmware):
    polls = "for (int i = 0; i < 3000; i++) get(15);"
    few = check(*LINES, "--", firmware(esp_idf(f"{WAKE} {UP} {polls} {DOWN}")))
    assert (few.report["runs"] < 60, "Only the first" in few.stdout) == (True, False)
    many = check(*LINES, "--", firmware(esp_idf(f"{WAKE} for (int i = 0; i < 150; i++) put(3, i); {UP} {DOWN}")))
    assert (many.report["runs"] < 260, "Only the first 100 of 150" in many.stdout) == (True, True)


@slow
def test_without_debug_information_it_says_how_to_get_it(check, buggy, tmp_path):
    subprocess.run([tool("strip"), "-o", tmp_path / "stripped", buggy], check=True)
    result = check(*EPDIY, "--", tmp_path / "stripped")
    assert ("hang" in result.kinds, "For source lines" in result.stdout) == (True, True)


@slow
def test_micropython_has_source_lines_too(check, tmp_path):
    lines = ["from machine import Pin", "Pin(25, Pin.OUT, value=1), Pin(26, Pin.OUT, value=1)"]
    lines += ["while not Pin(34, Pin.IN)(): pass", "Pin(25)(0)"]
    (tmp_path / "main.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "pmicemu.micropython", tmp_path / "main.py"]
    (bug,) = check(*LINES, "--for", "1s", "--only", "VN_UV", "--silence", "rails-left-on", "--", *command).bugs
    assert (bug["kind"], bug["source"][0]["line"]) == ("hang", 3)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("true", "never reaches the tps65185"),
        ("i2cget -y 1 0x48 0; true", "No chip is at 0x48"),
        ("i2cget -y 1 0x68 0x10", "the panel is never powered"),
    ],
)
def test_a_driver_that_powers_nothing_fails_with_the_likely_cause(check, line, cause):
    tool("i2cget")
    result = check("--", "sh", "-c", line)
    assert (result.returncode, result.kinds, cause in result.bugs[0]["text"]) == (1, ["no-power"], True)


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ("--expect VCOM", "a condition is NAME"),
        ("--expect VCOMM=1V", "did you mean"),
        ("--success (", "regular expression"),
        ("--temperature x*", "matches an empty line"),
        ("--silence hangs", "did you mean"),
        ("--fault VN_UV", "use --only"),
        ("--trace t.vcd", "name it with --only"),
        ("--for 0", "above 0"),
        ("--json absent/r.json", "cannot be written"),
        ("-d tps60251", "needs a part that powers a panel"),
        ("no-such-command", "command not found"),
        ("Sketch.ino", "compile it with `pmicemu build` first"),
        ("main.py", "python -m pmicemu.micropython"),
        ("--line WAKEUP=4,PWRUP=5", "each --line takes one pin"),
    ],
)
def test_what_cannot_be_run_gets_one_line_and_status_2(options, says, tmp_path):
    result = pmicemu("check", *options.split(), "touch", "ran", cwd=tmp_path)
    assert (says in refusal(result), result.returncode, list(tmp_path.iterdir())) == (True, 2, [])


@pytest.mark.parametrize(
    ("usual", "other", "same"),
    [
        ("I (120) epd: at 21 C", "I (7) epd: at -5 C", True),
        ("PG = FA, INT 0x00", "PG = 00, INT 0x4c", True),
        ("waiting..", "waiting.........", True),
        ("took 1.5 ms", "took 20 ms", True),
        ("update: ESP_OK", "update: ESP_FAIL", False),
        ("I (1) epd: power", "E (1) epd: power", False),
    ],
)
def test_a_line_is_ordinary_whatever_its_numbers(usual, other, same):
    assert (shape(usual) == shape(other)) == same
