"""`pmicemu serve --pico`, with pyserial on a pseudo-terminal."""

import json
import os
import pty
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest
import serial
from serial.tools import list_ports

from pmicemu.attach.pico import port
from pmicemu.words.errors import UsageError
from tests.attach.pico.served import PluggedPico
from tests.support.tools import environment, eventually, pmicemu, refusal, serving


@pytest.fixture
def plug():
    picos = []

    def make(**identity):
        picos.append(PluggedPico(**identity))
        return picos[-1]

    yield make
    for pico in picos:
        pico.unplug()


@pytest.fixture
def socket(tmp_path):
    return tmp_path / "board.sock"


def test_a_served_board_works_through_the_pico_and_ctrl_c_leaves_the_prompt(plug, socket, tmp_path):
    pico, trace = plug(), tmp_path / "run.jsonl"
    options = ("--pico", pico.port, "--pico-map", "WAKEUP=none", "--pico-map", "pwrup=9", "--trace", trace)
    with serving(socket, *options) as server:
        assert "answers 0x68." in server.banner
        assert [line.split()[:2] for line in server.banner.splitlines() if line.startswith("  GP")] == [
            ["GP0", "SDA"],
            ["GP1", "SCL"],
            ["GP2", "-"],
            ["GP6", "VCOM_CTRL"],
            ["GP7", "nINT"],
            ["GP8", "PWR_GOOD"],
            ["GP9", "PWRUP"],
        ]
        pmicemu("set", "--socket", socket, "VCOM1", "0x9c")
        assert pico.transfer(0x68, b"\x03", 1) == [b"\x9c"]
        pmicemu("fault", "--socket", socket, "NACK_BYTE", "once")
        assert pico.transfer(0x68, b"\x03\x11") == (0x68, 2)
        pico.transfer(0x68, b"\x10\x11")
        pico.sleep(0.002)
        eventually(lambda: "read-only-write" in pmicemu("findings", "--socket", socket).stdout)
        server.send_signal(signal.SIGINT)
        assert server.wait(30) == 0
    assert pico.pico.state == "prompt"
    assert [event.get("event") for event in map(json.loads, trace.read_text().splitlines())].count("transfer") == 3


def test_the_bench_fixtures(plug, socket, tmp_path):
    pico = plug()
    (tmp_path / "test_bench.py").write_text(
        "def test_it(pmic_board):\n    assert pmic_board[0x68].peek('UPSEQ0') == 0xE1"
    )
    with serving(socket, "--pico", pico.port, "--pico-map", "WAKEUP=none"):
        pico.transfer(0x68, b"\x09\xe1")
        pico.sleep(0.002)
        command = [sys.executable, "-m", "pytest", "--pmic-connect"]
        result = subprocess.run(command, cwd=tmp_path, env=environment(PMICEMU_SOCKET=socket), capture_output=True)
    assert b"1 passed" in result.stdout


def test_a_real_neighbour_is_left_to_answer_for_itself(plug, socket):
    pico = plug()
    with serving(socket, "--board", "epdiy-v7", "--pico", pico.port, "--pico-fitted", "0x51") as server:
        assert "answers 0x68, 0x20." in server.banner
        assert "GP4  GPIO_INTR" in server.banner
        assert (pico.transfer(0x20, b"\x06", 1), pico.transfer(0x51, b"\x00")) == ([b"\xff"], (0x51, 0))
        pico.unplug()
        assert server.wait(30) == 1
        (line,) = server.stderr.read().splitlines()
    assert "was unplugged" in line


@pytest.mark.parametrize(
    ("identity", "message"),
    [
        ({"version": (1, 19, 1)}, "runs MicroPython 1.19, and needs MicroPython 1.21 or later"),
        ({"machine": "Raspberry Pi Pico2 with RP2350"}, "is Raspberry Pi Pico2 with RP2350; use a Pico or another"),
    ],
)
def test_the_wrong_micropython(plug, socket, identity, message):
    pico = plug(**identity)
    assert message in refusal(pmicemu("serve", "--socket", socket, "--pico", pico.port))
    assert pico.pico.state == "prompt"


def test_a_port_that_is_busy_or_is_not_micropython(socket):
    ours, theirs = pty.openpty()
    command = ("serve", "--socket", socket, "--pico", os.ttyname(theirs))
    with serial.Serial(os.ttyname(theirs), exclusive=True):
        assert "is in use" in refusal(pmicemu(*command))
    assert "does not answer as MicroPython does" in refusal(pmicemu(*command))
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--pico no-such-port", "no-such-port is no serial port"),
        ("--pico p -d tps65185 -d tps65180 -d tps60251 -d tpd12s015a", "4 addresses at most"),
        ("--pico p --pico-map PWRUP=GP1", "PWRUP goes on GP3 to GP22 or none, not 'GP1'"),
        ("--pico p --pico-map PWRUP=GP4", "WAKEUP and PWRUP are both on GP4"),
        ("--pico p --pico-fitted 0x51", "tps65185"),
        ("--pico p --pico-fitted 0x68", "no address to answer"),
        ("--pico p --ft232h ftdi:///1", "not both"),
        ("--pico-map PWRUP=GP9", "go with --pico"),
    ],
)
def test_refusals(socket, options, message):
    assert message in refusal(pmicemu("serve", "--socket", socket, *options.split()))


def test_auto_takes_the_only_pico(monkeypatch):
    ports = [SimpleNamespace(device="COM1", vid=None, pid=None), SimpleNamespace(device="COM2", vid=0x2E8A, pid=0x0A)]
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    with pytest.raises(UsageError, match="no Pico with MicroPython is plugged in"):
        port.find()
    ports.append(SimpleNamespace(device="COM4", vid=0x2E8A, pid=0x0005))
    assert port.find() == "COM4"
    ports.append(SimpleNamespace(device="COM3", vid=0x2E8A, pid=0x0005))
    with pytest.raises(UsageError, match="2 Picos are plugged in; give --pico one of COM3, COM4"):
        port.find()
