"""What `run` reports. tests/attach/program has what the command sees."""

import signal
import subprocess

import pytest

from pmicemu import Board, chips
from pmicemu.attach.control.server import ControlServer
from pmicemu.cli.shared.remarks import TIMING_RULES
from tests.support.tools import environment, pmicemu, refusal, tool

MISUSE = ["sh", "-c", "i2cset -y 1 0x68 0x10 1; i2cset -y 1 0x68 0x10 2"]


@pytest.fixture(autouse=True)
def i2c_tools():
    tool("i2cset")


def test_verbose_decodes_each_transfer_on_stderr():
    result = pmicemu("run", "-v", "sh", "-c", "i2cset -y 1 0x68 0x0a 0x1b; i2cget -y 1 0x68 0x0d")
    assert result.stdout == "0x20\n"
    assert [line.split(" ", 1)[1] for line in result.stderr.splitlines()[:-1]] == [
        "0x68 write UPSEQ1=0x1b (UDLY4=3 ms, UDLY3=6 ms, UDLY2=9 ms, UDLY1=12 ms)",
        "0x68 read  TMST1=0x20 (CONV_END, DT=2 °C)",
    ]


def test_findings_are_printed_at_exit_with_their_repeats_counted():
    result = pmicemu("run", *MISUSE)
    (line,) = result.stderr.splitlines()
    assert line.startswith("pmicemu: error: read-only-write: REVID")
    assert all(part in line for part in ("w2@0x68 0x10 0x01", "2 times", "SLVSAQ8B"))
    assert result.returncode == 0


def test_strict_fails_on_errors_only():
    assert pmicemu("run", "--strict", *MISUSE).returncode == 1
    assert pmicemu("run", "--strict", "--silence", "read-only-write", *MISUSE).returncode == 0
    warned = pmicemu("run", "--strict", "i2cset", "-y", "1", "0x68", "0x01", "0x80")
    assert (warned.returncode, "warning: rails-left-up" in warned.stderr) == (0, True)


def test_a_wrong_address_or_bus_is_pointed_out_only_if_the_command_fails():
    said = [
        pmicemu("run", *line.split()).stderr for line in ("i2cget -y 1 0x48", "i2cget -y 99 0x68", "i2cdetect -y 1")
    ]
    assert said[0].endswith("pmicemu: no chip is at 0x48; the board has tps65185 at 0x68\n")
    assert said[1].endswith("pmicemu: the command asked for /dev/i2c-99, and the board is on /dev/i2c-1; see --bus\n")
    assert "no chip" not in said[2]


def test_a_scenario_sets_the_scene_reacts_to_the_program_and_checks_what_it_left(tmp_path):
    scenario = tmp_path / "sag.scenario"
    scenario.write_text("set VCOM1 0x42\nwait until PWR_GOOD=1 within 60s\nenv vin=2.7\nwait 1h\nexpect INT1 = 4\n")
    line = "i2cget -y 1 0x68 3; i2cset -y 1 0x68 1 0x80; until [ $(i2cget -y 1 0x68 7) = 0x04 ]; do :; done"
    result = pmicemu("run", "--scenario", scenario, "sh", "-c", line)
    assert (result.returncode, result.stdout, result.stderr) == (0, "VCOM1 = 0x42\n0x42\n", "")


def test_a_failed_expectation_fails_the_run(tmp_path):
    scenario = tmp_path / "idle.scenario"
    scenario.write_text("wait until PWR_GOOD=1 within 1h\n")
    result = pmicemu("run", "--scenario", scenario, "true")
    assert result.returncode == 1
    assert result.stderr == f"pmicemu: {scenario}:1: waited 3600 s for PWR_GOOD = 1, but PWR_GOOD is 0\n"


def test_a_bad_scenario_keeps_the_command_from_starting(tmp_path):
    scenario = tmp_path / "bad.scenario"
    scenario.write_text("wait 1s\npin PWRUPP=1\n")
    result = pmicemu("run", "--scenario", scenario, "echo", "ran")
    assert (result.returncode, result.stdout, f"{scenario}:2: unknown pin" in result.stderr) == (2, "", True)


def test_a_scan_is_not_taken_for_a_wrong_address():
    result = pmicemu("run", "sh", "-c", "i2cdetect -y 1; exit 3")
    assert (result.returncode, result.stderr) == (3, "")


def test_the_hint_survives_a_command_that_aborts():
    result = pmicemu("run", "sh", "-c", "i2cget -y 1 0x48 || kill -ABRT $$")
    assert result.returncode == -signal.SIGABRT
    assert result.stderr.endswith("pmicemu: no chip is at 0x48; the board has tps65185 at 0x68\n")


def test_a_fault_that_never_started_is_mentioned():
    faults = ["--fault", "TSD after 500ms", "--fault", "VN_UV after 1ms"]
    result = pmicemu("run", "--virtual-time", *faults, "sleep", "0.25")
    assert result.stderr == "pmicemu: the fault TSD never started: the command ended at 250 ms, before it was due\n"


@pytest.mark.slow
def test_a_timing_finding_on_the_wall_clock_points_to_virtual_time():
    asleep = ["--pin", "WAKEUP=0", "i2cget", "-y", "1", "0x68", "0"]
    wall, virtual = (pmicemu("run", *flag, *asleep).stderr for flag in ([], ["--virtual-time"]))
    assert ("access-while-asleep" in wall, "--virtual-time" in wall) == (True, True)
    assert ("access-while-asleep" in virtual, "--virtual-time" in virtual) == (True, False)


def test_the_timing_rules_exist():
    assert {rule.name for part in chips.parts() for rule in chips.model(part).all_rules()} >= TIMING_RULES


def test_verbose_ends_with_the_charge_used():
    """130 µA in STANDBY, by SLVSAQ8B's electrical characteristics."""
    result = pmicemu("run", "-v", "--virtual-time", "sleep", "3600")
    assert result.stderr == "pmicemu: tps65185 used 468 mC (0.13 mAh) in 3600 s\n"


@pytest.mark.parametrize("options", [["--for", "1s"], ["--for", "1h", "--virtual-time"]])
def test_for_ends_a_command_and_its_children_and_that_is_no_failure(options):
    result = pmicemu("run", "--strict", "--pin", "PWRUP=1", *options, "sh", "-c", "sleep 9000 & sleep 9000; echo late")
    assert (result.returncode, result.stdout) == (0, "")
    assert result.stderr == "pmicemu: --for ended the run. The command was sleeping.\n"


@pytest.mark.slow
def test_a_command_that_fails_within_its_time_still_fails():
    assert pmicemu("run", "--for", "1h", "sh", "-c", "exit 3").returncode == 3


@pytest.mark.parametrize("option", ["--for", "--call-time"])
def test_a_bad_time_is_refused(cli, option):
    assert f"{option} takes a number in s, not 'soon'" in refusal(cli(f"run {option} soon true"))


def test_a_scenario_a_timed_fault_and_poking_keep_exact_time(tmp_path):
    scenario = tmp_path / "warm.scenario"
    scenario.write_text("wait 10min\nenv temperature=31\nwait until VCOM1=7 within 1h\nwait 1s\nset VCOM1 8\n")
    line = """
        heat() { i2cset -y 1 0x68 0x0d 0x80; sleep 0.01; i2cget -y 1 0x68 0; }
        sleep 599.9; heat; sleep 0.1; heat; pmicemu env temperature=40; heat
        i2cset -y 1 0x68 3 7; sleep 0.999; i2cget -y 1 0x68 3; sleep 0.001; i2cget -y 1 0x68 3
        sleep 598; i2cget -y 1 0x68 0x10; sleep 1; i2cget -y 1 0x68 0x10 || echo gone
    """
    result = pmicemu(
        "run", "--virtual-time", "--fault", "NACK_ADDRESS at 20min", "--scenario", scenario, "sh", "-c", line
    )
    assert result.stdout.split() == ["0x19", "0x1f", "0x28", "0x07", "VCOM1", "=", "0x08", "0x08", "0x65", "gone"]


@pytest.mark.parametrize("options", [["--virtual-time"], ["--call-time", "1ms"]])
@pytest.mark.slow
def test_a_served_board_keeps_the_walls_time(tmp_path, options):
    with ControlServer(Board(live=True), socket := str(tmp_path / "s")):
        line = refusal(pmicemu("run", "--socket", socket, *options, "true"))
    assert f"{options[0]} needs a board of the command's own" in line


def test_a_redirection_to_the_bus_is_explained():
    result = pmicemu("run", "sh", "-c", "echo x > /dev/i2c-1")
    assert result.returncode != 0
    assert "the bus became descriptor 1, through a redirection" in result.stderr


@pytest.mark.slow
def test_a_lowered_limit_on_descriptors_leaves_ioctls_working_and_is_explained():
    plain = "import os; os.write(os.open('/dev/i2c-1', os.O_RDWR), b'0')"
    result = pmicemu("run", "sh", "-c", f'ulimit -n 64; i2cget -y 1 0x68 0x10; python -c "{plain}"')
    assert (result.stdout, "a low `ulimit -n`" in result.stderr) == ("0x65\n", True)


@pytest.mark.parametrize("options", ["", "--virtual-time"])
@pytest.mark.slow
def test_too_few_descriptors_for_ourselves_are_refused(options):
    def run(limit):
        line = f"ulimit -n {limit}; pmicemu run {options} sh -c 'sleep 0 | sleep 0 | i2cget -y 1 0x68 0x10'"
        return subprocess.run(["sh", "-c", line], capture_output=True, text=True, env=environment(), timeout=120)

    assert "`ulimit -n` is 12" in refusal(run(12))
    assert run(32).stdout == "0x65\n"
