"""Arduino's and ESP-IDF's stand-ins. The expectations in firmware/ are those projects' behaviour."""

import os
import signal
import subprocess

import pytest

from pmicemu import hal
from pmicemu.events import Transfer
from tests.support.tools import pmicemu, refusal, tool

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def esp_idf(build):
    return build("esp-idf", "cc", "-DCONFIG_IDF_TARGET_ESP32", "esp_idf.c")


@pytest.fixture(scope="module")
def arduino(build):
    return build("arduino", "c++", "-x", "c++", "-include", "Arduino.h", "arduino.ino")


@pytest.fixture
def attempt(pmic_run):
    def run(program, case, timeout=4000, **options):
        return pmic_run([program], env=os.environ | {"CASE": case}, virtual_time=True, timeout=timeout, **options)

    return run


@pytest.fixture
def output(attempt):
    def run(program, case, **options):
        result = attempt(program, case, **options)
        assert (result.returncode, result.stderr, "finished\n" in result.stdout) == (0, "", True)
        return result.stdout.replace("finished\n", "")

    return run


@pytest.mark.parametrize(
    "case",
    [
        "levels",
        "interrupt_wakes_task",
        "critical_section_defers_interrupt",
        "level_interrupt",
        "interrupt_ends_loop_without_calls",
        "polling_sees_edge_at_once",
        "ticks",
        "computing_takes_no_time",
        "watching_the_clock",
        "queues",
        "mutex_and_notification",
        "timers",
    ],
)
def test_esp_idf(esp_idf, output, case):
    output(esp_idf, case)


@pytest.mark.parametrize("case", ["timing", "pins"])
def test_arduino(arduino, output, case):
    output(arduino, case)


@pytest.mark.parametrize(
    ("program", "case"), [("esp_idf", "i2c_master"), ("esp_idf", "i2c_legacy"), ("arduino", "wire")]
)
def test_each_bus_driver_reaches_the_chip(request, output, pmic_board, program, case):
    output(request.getfixturevalue(program), case)
    assert pmic_board.transfer(0x68, b"\x03", 1) == b"\x9c"


def test_the_bus_runs_at_the_rate_that_each_device_asks_for(esp_idf, output, pmic_board):
    transfers = []
    pmic_board.subscribe(transfers.append, Transfer)
    output(esp_idf, "rates")
    slow, fast = (transfer.time - transfer.start for transfer in transfers)
    assert (18 * 100_000 <= slow <= 21 * 100_000, slow / fast) == (True, pytest.approx(100))
    assert [finding.rule for finding in pmic_board.findings] == ["bus-too-fast"]


def test_tasks_run_by_priority_and_outlive_app_main(esp_idf, output):
    assert output(esp_idf, "priorities") == "Hsl" * 3


def test_logging(esp_idf, output):
    assert output(esp_idf, "logging") == "E (120) a: bad 1\nI (120) a: fine\n"


def test_serial(arduino, output):
    shown = ["FA", "FFFFFFFE", "-5", "101", "1.13", "-2", "c", "flash", "VCOM -1.56 V, 0xab 7", "007", "ab"]
    assert output(arduino, "serial", input="x").splitlines() == shown


@pytest.mark.parametrize(
    ("program", "case", "status", "reason"),
    [
        ("esp_idf", "deep_sleep", 0, ""),
        ("esp_idf", "error_check", -signal.SIGABRT, "ESP_ERROR_CHECK failed: esp_err_t 0x103 (ESP_ERR_INVALID_STATE)"),
        ("esp_idf", "bus_in_handler", -signal.SIGABRT, "an I2C transfer in an interrupt handler"),
        ("esp_idf", "interrupt_storm", -signal.SIGABRT, "pin 4's level interrupt never ends"),
        ("esp_idf", "task_returns", -signal.SIGABRT, 'task "brief" returned'),
        ("arduino", "request_too_much", -signal.SIGABRT, "129 bytes overruns its buffer of 128"),
        ("esp_idf", "no_such_line", 2, "the board has no line 13"),
        ("esp_idf", "driving_an_output", 2, "pin 4 cannot be an output"),
        ("esp_idf", "absurd_rate", 2, "not 400 Hz"),
    ],
)
def test_endings(request, attempt, program, case, status, reason):
    result = attempt(request.getfixturevalue(program), case)
    said = result.stdout + result.stderr
    assert (result.returncode, reason in said, said.count("\n")) == (status, True, bool(reason)), said


@pytest.mark.parametrize(("case", "seconds"), [("empty_loop", 600), ("halt", 10)])
def test_firmware_that_does_nothing_lets_time_pass(arduino, attempt, pmic_board, case, seconds):
    with pytest.raises(subprocess.TimeoutExpired):
        attempt(arduino, case, timeout=seconds)
    assert pmic_board.now >= seconds


def test_tasks_and_interrupts_give_the_same_trace_every_time(esp_idf, tmp_path):
    traces = [tmp_path / f"{number}.jsonl" for number in range(3)]
    for trace in traces:
        case = {"CASE": "interrupt_wakes_task"}
        assert pmicemu("run", "--virtual-time", "--trace", trace, esp_idf, env=case).stdout == "finished\n"
    assert len({trace.read_bytes() for trace in traces}) == 1


def test_outside_run_it_opens_no_bus(esp_idf):
    result = subprocess.run([esp_idf], env={"CASE": "i2c_master"}, capture_output=True, text=True)
    assert "pmicemu run" in refusal(result)


@pytest.mark.parametrize("framework", hal.SOURCES)
def test_a_users_own_main_wins_in_optimised_cxx(build, pmic_run, tmp_path, framework):
    source = tmp_path / "main.cpp"
    source.write_text("#include <freertos/FreeRTOS.h>\nint main() { vTaskDelay(7); return xTaskGetTickCount(); }")
    program = build(framework, "c++", "-std=c++11", "-O2", source, sanitized=False)
    assert pmic_run([program], virtual_time=True).returncode == 7


@pytest.mark.parametrize(
    ("source", "named"),
    [("void app_main(void) { void rmt_enable(void); rmt_enable(); }", "rmt_enable"), ("int unused;", "app_main")],
)
def test_what_is_missing_fails_the_build_by_name(tmp_path, source, named):
    (tmp_path / "main.c").write_text(source)
    command = [tool("cc"), "main.c", *hal.compile_flags("esp-idf"), *hal.link_flags("esp-idf")]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (result.returncode, named in result.stderr) == (1, True)
