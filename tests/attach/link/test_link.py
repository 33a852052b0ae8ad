"""Firmware on its direct link to the board."""

import os
import signal
import socket
import subprocess
import sys

import pytest

from pmicemu.hal import link
from tests.support.firmware import LINES, esp_idf
from tests.support.tools import PMICEMU, eventually, pmicemu, refusal, serving, tool

pytestmark = pytest.mark.slow

POWER_UP = """set(PWRUP, 1);
gpio_set_direction(PWR_GOOD, GPIO_MODE_INPUT);
while (get(0x0f) != 0xfa) vTaskDelay(1);
printf("up after %d ms\\n", (int)(esp_timer_get_time() / 1000));
set(PWRUP, 0);"""


@pytest.fixture(scope="module")
def power_up(firmware):
    return firmware(esp_idf(POWER_UP))


def test_a_script_that_starts_firmware_gives_the_same_trace(power_up, tmp_path):
    for name, command in ("direct", [power_up]), ("script", ["sh", "-c", f"{power_up}; :"]):
        result = pmicemu("run", "--virtual-time", *LINES, "--trace", tmp_path / f"{name}.jsonl", "--", *command)
        assert (result.returncode, result.stdout[:9]) == (0, "up after "), result.stderr
    assert (tmp_path / "direct.jsonl").read_text() == (tmp_path / "script.jsonl").read_text()


def test_on_the_wall_clock_and_on_a_served_board(power_up, tmp_path):
    assert pmicemu("run", *LINES, "--", power_up).stdout.startswith("up after ")
    with serving(tmp_path / "s", *LINES):
        assert pmicemu("run", "--socket", tmp_path / "s", "--", power_up).stdout.startswith("up after ")


@pytest.mark.parametrize("script", [False, True])
def test_a_scenario_takes_turns_with_the_firmware(power_up, tmp_path, script):
    scenario = tmp_path / "s.scenario"
    scenario.write_text("env vin=0\nwait 500ms\nenv vin=3.7\nwait until PWR_GOOD=1 within 1s\n")
    command = ["sh", "-c", f"{power_up}; :"] if script else [power_up]
    result = pmicemu("run", "--virtual-time", *LINES, "--scenario", scenario, "--", *command)
    assert result.returncode == 0, result.stderr
    assert 500 < int(result.stdout.split()[2]) < 600


def test_each_call_takes_the_call_time(firmware):
    program = firmware(esp_idf('set(PWRUP, 0); printf("%d", (int)esp_timer_get_time());'))
    assert pmicemu("run", "--virtual-time", "--call-time", "7ms", *LINES, "--", program).stdout == "7000"


def test_libcs_sleeps_and_clocks_are_the_boards(firmware):
    body = """time_t before = time(NULL);
    nanosleep(&(struct timespec){3600, 0}, NULL);
    printf("%d %d", (int)(time(NULL) - before), (int)(esp_timer_get_time() / 1000000));"""
    assert pmicemu("run", "--virtual-time", "--", firmware(esp_idf(body))).stdout == "3600 3600"


def test_under_gdb(power_up):
    gdb = [tool("gdb"), "-batch", "-ex", "break app_main", "-ex", "run", "-ex", "continue", power_up]
    output = pmicemu("run", "--virtual-time", *LINES, "--", *gdb).stdout
    assert "Breakpoint 1, app_main" in output
    assert "up after " in output


@pytest.mark.parametrize(
    ("body", "doing"),
    [
        ("\nwhile (get(0x0f) != 0xfa) vTaskDelay(1);", "reading PG again and again, at app_main, "),
        ("\nxSemaphoreTake(xSemaphoreCreateBinary(), portMAX_DELAY);", "a notification, with no time-out, at app_main"),
        ("\nfor (volatile int done = 0; !done;) continue;", "in a loop that does not use the board, at app_main"),
    ],
)
def test_for_says_what_the_firmware_was_doing(firmware, body, doing):
    result = pmicemu("run", "--virtual-time", "--for", "2s", "--", firmware(esp_idf(body)))
    assert (result.returncode, doing in result.stderr) == (0, True), result.stderr
    assert result.stderr.endswith("body.c:2.\n")


def test_a_stuck_bus_takes_the_whole_time_out(firmware):
    body = 'esp_err_t error = put(3, 1); printf("%s %d", esp_err_to_name(error), (int)(esp_timer_get_time() / 1000));'
    result = pmicemu("run", "--virtual-time", "--fault", "BUS_STUCK", "--", firmware(esp_idf(body)))
    assert result.stdout == "ESP_ERR_INVALID_STATE 100"


def test_much_output_is_stamped_and_kept_in_bounds(firmware):
    body = 'for (int i = 0; i < 100000; i++) puts("0123456789012345678901234567890123456789"); puts("last"); exit(3);'
    result = pmicemu("sweep", "--virtual-time", "--corner", "typical", "--", firmware(esp_idf(body)))
    assert ("exited 3" in result.stdout, "  last\n" in result.stdout) == (True, True)


@pytest.fixture
def waiting(firmware):
    """A run whose firmware waits for ever, and the address of its link."""
    body = 'signal(SIGTERM, SIG_IGN); puts(getenv("PMICEMU_LINK")); vTaskDelay(portMAX_DELAY);'
    command = [*PMICEMU, "run", "--virtual-time", "--", firmware(esp_idf(body, "#include <signal.h>"))]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        yield process, process.stdout.readline().strip()
        process.kill()


def test_only_the_owner_of_the_token_is_answered(waiting):
    token, _, path = waiting[1].partition("@")
    assert os.stat(os.path.dirname(path)).st_mode & 0o077 == 0
    for given, is_answered in (token, True), ("0" * len(token), False), ("", False):
        data = link.GREETING.pack(0, False) + given.encode() + b"\0"
        with socket.socket(socket.AF_UNIX) as client:
            client.connect(path)
            client.sendall(link.REQUEST.pack(link.HELLO, 0, 0, len(data), 0, link.VERSION) + data)
            assert bool(client.recv(100)) == is_answered


def test_idle_firmware_gets_a_note_and_a_second_signal_ends_it(waiting):
    process, _ = waiting
    assert "is idle and may never exit" in process.stderr.readline()
    eventually(lambda: process.send_signal(signal.SIGTERM) or process.poll() is not None)
    assert process.returncode == -signal.SIGKILL


def test_a_linux_program_gets_one_line_on_another_system(cli, monkeypatch):
    monkeypatch.setattr("pmicemu.attach.program.CAN_SUPERVISE", False)
    assert "needs Linux" in refusal(cli(["run", sys.executable]))


def test_the_host_layer_builds_with_no_header_from_above():
    from pmicemu import hal

    command = [tool("cc"), "-fsyntax-only", "-Wall", "-Werror", hal.FOLDER / "host/host.c"]
    assert subprocess.run(command, capture_output=True, text=True).stderr == ""
