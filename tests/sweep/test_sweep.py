import json
import os
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from tests.support.tools import PMICEMU, ROOT, environment, eventually, module, pmicemu, refusal, tool
from tests.sweep.table import ONE_CORNER, repeats, rows

EXAMPLE = ROOT / "examples/panel"


@pytest.mark.slow
def test_the_good_driver_passes_the_strict_sweep():
    module("gpiod")
    result = pmicemu(
        "sweep", "--strict", "--virtual-time", "-j", "2", "--", sys.executable, EXAMPLE / "driver.py", timeout=600
    )
    assert result.returncode == 0, result.stdout
    table = rows(result)
    assert {corner for _, corner in table} == {"fast", "typical", "slow"}
    assert {"VN_UV", "NACK_BYTE", "CORRUPT_READ", "SLOW_RAIL", "STUCK_CONVERSION"} < {fault for fault, _ in table}
    assert [table[fault, "slow"][1] for fault in ("none", "VN_UV")] == ["passed", "failed cleanly"]


def test_the_buggy_driver_is_caught_waiting_for_ever_while_vn_cannot_start(tmp_path):
    module("smbus2")
    options = [*ONE_CORNER, "--fault", "VN_UV", "--fault", "NACK_ADDRESS", "--virtual-time", "--timeout", "0.3s"]
    report = tmp_path / "sweep.xml"
    result = pmicemu("sweep", *options, "--junit", report, "--", sys.executable, EXAMPLE / "buggy_driver.py")
    assert result.returncode == 1
    assert [row[:3] for row in rows(result).values()] == [
        ("ok", "passed", "vpos-before-vneg"),
        ("FAIL", "hung", "vpos-before-vneg"),
        ("FAIL", "crashed", "-"),
    ]
    suite = ElementTree.parse(report).find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("3", "2")
    assert [failure.get("type") for failure in suite.iter("failure")] == ["hung", "crashed"]


def test_a_driver_that_never_checks_and_the_command_that_repeats_it(tmp_path):
    tool("i2cset")
    line = 'i2cset -y 1 0x68 1 0x80; sleep 0.1; echo "it\'s\t$(i2cget -y 1 0x68 0x0f)"'
    options = ["--virtual-time", "--fault", "VB_UV for 1h", "--env", "vin=5", "--json", tmp_path / "r.json"]
    result = pmicemu("sweep", *ONE_CORNER, *options, "sh", "-c", line)
    assert [row[:2] for row in rows(result).values()] == [("ok", "passed"), ("FAIL", "exited 0 without rails")]
    commands = [run["repeat"] for run in json.loads((tmp_path / "r.json").read_text())["runs"]]
    assert repeats(result) == commands[1:]
    outputs = [subprocess.check_output(["bash", "-c", command], text=True, env=environment()) for command in commands]
    assert outputs == ["it's\t0xfa\n", "it's\t0x00\n"]


@pytest.mark.parametrize(("options", "says"), [("", "exited 3"), ("--strict", "read-only-write")])
def test_no_fault_is_tried_unless_the_run_without_one_passes(options, says):
    line = f"{tool('i2cset')} -y 1 0x68 0x10 1; exit {0 if options else 3}"
    result = pmicemu("sweep", *options.split(), "--fault", "TSD", "--no-rails", "sh", "-c", line)
    assert (result.returncode, list(rows(result))) == (1, [("none", "fast")])
    assert "5 runs left" in result.stdout
    assert says in result.stdout


def test_the_wrong_address_is_pointed_out():
    result = pmicemu("sweep", tool("i2cget"), "-y", "1", "0x48", "0")
    assert "no chip is at 0x48; the board has tps65185 at 0x68" in result.stdout


def test_a_driver_may_decline_to_power_a_panel_that_seems_frozen():
    tool("i2cset")
    line = """i2cset -y 1 0x68 0x0d 0x80; sleep 0.01
        [ $(i2cget -y 1 0x68 0) = 0xf6 ] && exit; i2cset -y 1 0x68 1 0x80; sleep 0.1"""
    options = ["--virtual-time", "--fault", "NTC_OPEN", "--fault", "STUCK_SEQUENCER"]
    table = rows(pmicemu("sweep", *ONE_CORNER, *options, "sh", "-c", line))
    assert [row[1] for row in table.values()] == ["passed", "passed", "exited 0 without rails"]


def test_a_fault_that_never_started_is_not_a_pass(tmp_path):
    options = ["--fault", "TSD on write VCOM1", "--no-rails", "--junit", tmp_path / "r.xml"]
    result = pmicemu("sweep", *ONE_CORNER, *options, "true")
    assert [row[:2] for row in rows(result).values()] == [("ok", "passed"), ("skip", "fault never started")]
    assert ElementTree.parse(tmp_path / "r.xml").find("testsuite").get("skipped") == "1"


def test_runs_overlap_and_the_report_keeps_the_plans_order(tmp_path):
    """Under TSD the command waits for the run after it, so one at a time it would hang."""
    line = """case $(pmicemu status --json | grep -A1 '"faults"') in
        *TSD*) until [ -e hot ]; do sleep 0.05; done; exit 4;;
        *HOT*) echo "$PMICEMU_GPIOCHIP"; touch hot;;
    esac"""
    options = ["--fault", "TSD", "--fault", "HOT", "--no-rails", "--gpiochip", "7", "--timeout", "100s"]
    result = pmicemu("sweep", *ONE_CORNER, *options, "-j", "2", "--json", "r.json", "sh", "-c", line, cwd=tmp_path)
    report = json.loads((tmp_path / "r.json").read_text())
    assert (result.returncode, report["ok"], report["left"], report["version"]) == (0, True, 0, 1)
    assert [(run["fault"], run["status"], run["output"]) for run in report["runs"]] == [
        (None, 0, ""),
        ("TSD", 4, ""),
        ("HOT", 0, "/dev/gpiochip7"),
    ]
    assert "--gpiochip 7" in report["runs"][0]["repeat"]


def test_the_commands_output_stays_text(tmp_path):
    line = r"printf '\033[2J<&\000\377'; exit 1"
    result = pmicemu("sweep", *ONE_CORNER, "--fault", "TSD", "--junit", tmp_path / "r.xml", "sh", "-c", line)
    assert "\x1b" not in result.stdout
    assert r"\x1b[2J<&\x00" in ElementTree.parse(tmp_path / "r.xml").find(".//system-out").text


def test_neither_a_sweep_nor_its_repeat_command_changes_the_users_image(tmp_path):
    tool("i2cset")
    image = tmp_path / "chip.toml"
    image.write_text(before := pmicemu("image", "show", "tps65185-1p2").stdout)
    program = ["i2cset", "-y", "1", "0x68", "0x03", "0xb9", "0x40", "i"]
    options = ["--fault", "HOT", "--no-rails", "--image", image, "--json", tmp_path / "r.json"]
    assert pmicemu("sweep", *ONE_CORNER, *options, *program).returncode == 0
    repeat = json.loads((tmp_path / "r.json").read_text())["runs"][0]["repeat"]
    subprocess.run(["bash", "-c", repeat], env=environment(), check=True)
    assert image.read_text() == before
    subprocess.run(["bash", "-c", repeat.replace("--keep-image", "")], env=environment(), check=True)
    assert image.read_text() != before


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_an_interrupted_sweep_says_so_and_reports_what_ran(tmp_path, number):
    line = "[ -e first ] || exec touch first; echo $$ >> pids; exec sleep 600"
    options = [*ONE_CORNER, "--fault", "TSD", "--fault", "HOT", "--no-rails", "--timeout", "100s"]
    command = [*PMICEMU, "sweep", *options, "--junit", "r.xml", "--json", "r.json", "sh", "-c", line]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=tmp_path) as process:
        process.stdout.readline()
        assert "passed" in process.stdout.readline()  # in a pipe, and with the sweep still going
        pid = int(eventually(lambda: (tmp_path / "pids").exists() and (tmp_path / "pids").read_text()))
        process.send_signal(number)
        assert process.communicate(timeout=30)[0] == "\n1 run: 1 passed. Interrupted: 2 runs left.\n"
    assert (process.returncode, (tmp_path / "pids").read_text()) == (-number, f"{pid}\n")
    assert not os.path.exists(f"/proc/{pid}")
    report = json.loads((tmp_path / "r.json").read_text())
    assert (report["ok"], report["left"], len(report["runs"])) == (False, 2, 1)
    assert len(ElementTree.parse(tmp_path / "r.xml").findall(".//testcase")) == 1


def test_a_command_that_cannot_start_gets_one_line():
    result = pmicemu("sweep", "-j", "3", "no-such-command")
    assert ("command not found" in refusal(result), result.returncode, result.stdout) == (True, 127, "")


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ("--timeout 0", "above 0"),
        ("--for 0", "above 0"),
        ("--fault VN_UF", "did you mean"),
        ("--junit absent/r.xml", "cannot be written"),
        ("--json .", "cannot be written"),
        ("--json --", "takes the file to write"),
        ("--reports (", "regular expression"),
        ("--reports error|", "matches an empty line"),
        ("-j 0", "1<=x"),
    ],
)
def test_mistakes_are_found_before_the_first_run(cli, tmp_path, monkeypatch, options, says):
    monkeypatch.chdir(tmp_path)
    assert says in refusal(cli(["sweep", *options.split(), "touch", "ran"]))
    assert list(tmp_path.iterdir()) == []
