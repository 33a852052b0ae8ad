"""Each rule of a sweep's verdicts, and what it prints."""

import json
import signal
import subprocess

import pytest

from pmicemu import Board
from pmicemu.runs.rests import Rests
from tests.support.firmware import LINES, esp_idf
from tests.support.tools import PMICEMU, eventually, pmicemu, tool
from tests.sweep.table import ONE_CORNER, repeats, rows

UP = "i2cset -y 1 0x68 1 0x80; sleep 0.1"


def sweep(*words, **options):
    tool("i2cset")
    return pmicemu("sweep", *ONE_CORNER, "--virtual-time", *words, **options)


def results(result):
    return [row[1] for row in rows(result).values()]


def test_what_the_driver_leaves_behind_is_listed_as_a_warning():
    result = sweep("--fault", "HOT", "sh", "-c", UP)
    assert "All ok.\nWarnings: rails-left-up in 2 runs." in result.stdout


def test_all_rails_must_come_up():
    assert results(sweep("--fault", "VDDH_UV", "sh", "-c", UP)) == ["passed", "exited 0 without rails"]


@pytest.mark.parametrize(("fault", "reading"), [("NTC_OPEN", "0xf6"), ("NTC_SHORT", "0x55")])
def test_a_driver_may_decline_at_a_broken_thermistors_temperature(fault, reading):
    line = f"i2cset -y 1 0x68 0x0d 0x80; sleep 0.01; [ $(i2cget -y 1 0x68 0) = {reading} ] && exit; {UP}"
    assert results(sweep("--fault", fault, "sh", "-c", line)) == ["passed", "passed"]


def test_the_repeat_command_keeps_what_was_silenced():
    (repeat,) = repeats(sweep("--fault", "VN_UV", "--silence", "rails-left-up", "sh", "-c", UP))
    assert "--silence rails-left-up" in repeat


def test_a_pin_edge_ends_a_rest():
    board = Board()
    rests = Rests(board)
    board.sleep(3)
    board["tps65185"].pins["VCOM_CTRL"] = 1
    board.sleep(1)
    assert rests.until(board.clock.now)[-1].length == 10**9


@pytest.mark.slow
@pytest.mark.parametrize(("limit", "result"), [("10s", "hung"), ("3s", "ran on without rails")])
def test_firmware_that_polls_a_pin_has_hung_once_that_is_half_of_the_run(firmware, limit, result):
    body = """vTaskDelay(200); set(PWRUP, 1); gpio_set_direction(PWR_GOOD, GPIO_MODE_INPUT);
    while (!gpio_get_level(PWR_GOOD)) vTaskDelay(1);
    set(PWRUP, 0); for (;;) vTaskDelay(100);"""
    swept = sweep(*LINES, "--for", limit, "--fault", "VN_UV", "--", firmware(esp_idf(body)))
    assert results(swept) == ["passed", result]
    assert ("--reports" in swept.stdout) == (result != "hung")


def test_rows_fit_100_columns():
    fault = "NACK_BYTE=2 on transfer 100000 for 1000000ms once"
    line = "i2cset -y 1 0x68 0x10 1; i2cset -y 1 0x68 0x20 1; i2cset -y 1 0x68 2 0; i2cset -y 1 0x68 1 0x12"
    result = sweep("--fault", fault, "--no-rails", "sh", "-c", line)
    assert (len(rows(result)), max(map(len, result.stdout.splitlines())) <= 100) == (2, True)


def test_endless_output_gets_a_verdict(tmp_path):
    result = pmicemu("sweep", *ONE_CORNER, "--timeout", "1s", "--json", tmp_path / "r.json", "--", "yes")
    (run,) = json.loads((tmp_path / "r.json").read_text())["runs"]
    assert (results(result), len(run["output"]) < 1000) == (["hung"], True)


def test_a_program_that_ignores_signals_is_ended(tmp_path):
    line = "trap '' INT TERM; touch started; while :; do sleep 1; done"
    with subprocess.Popen([*PMICEMU, "sweep", "--timeout", "1h", "sh", "-c", line], cwd=tmp_path) as process:
        eventually((tmp_path / "started").exists)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == -signal.SIGINT


def test_a_full_temporary_folder_is_named(cli, monkeypatch):
    def refuse(**_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pmicemu.attach.running.TemporaryDirectory", refuse)
    assert "is full; make room" in cli(["run", "true"]).stderr


OWN_PART = """
from construct import BitStruct
from pmicemu.kit import RW, Bit, Chip, Fault, PanelPower, Register, RegisterMap, Rule, Unused
FORGOTTEN = Rule("forgotten", "warning", "It is not in RULES.")
class Booster(Chip):
    PART, ADDRESS, OUTPUTS = "booster", 0x30, {"HV": "V"}
    REGISTERS = RegisterMap(Register(0, "CONTROL", 0, "", BitStruct(Unused(7), "ON" / Bit(RW))))
    FAULTS = (Fault("DEAD", "It gives nothing."),)
    PANEL_POWER = PanelPower(rails={"HV": 15}) if DECLARES else None
    def update(self):
        self.registers.answering = True
        self.outputs.set("HV", 15 if self.registers["ON"] and not self.fault("DEAD") else 0)
    def finish(self):
        self.report(FORGOTTEN)
"""


@pytest.mark.parametrize("declares", [True, False])
def test_another_packages_part_gets_its_rails_checked_if_it_declares_them(tmp_path, declares):
    (tmp_path / "booster.py").write_text(OWN_PART.replace("DECLARES", str(declares)))
    (tmp_path / "booster-1.dist-info").mkdir()
    (tmp_path / "booster-1.dist-info/METADATA").write_text("Name: booster\nVersion: 1\n")
    (tmp_path / "booster-1.dist-info/entry_points.txt").write_text("[pmicemu.parts]\nbooster = booster:Booster\n")
    words = ["-d", "booster", "--fault", "DEAD", "--silence", "forgotten", "i2cset", "-y", "1", "0x30", "0", "1"]
    result = sweep(*words, env={"PYTHONPATH": tmp_path})
    assert results(result) == ["passed", "exited 0 without rails" if declares else "passed"], result.stderr
    assert ("No part on this board declares" in result.stdout, "forgotten" in result.stdout.split("\n\n")[1]) == (
        not declares,
        False,
    )
