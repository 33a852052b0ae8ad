import shlex
import sys
import tempfile
from pathlib import Path
from subprocess import CompletedProcess

import pytest
from hypothesis import HealthCheck, settings

from pmicemu.attach.control.server import ControlServer
from pmicemu.cli.main import main

pytest_plugins = ["pytester"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


@pytest.fixture
def socket_path():
    # A Unix socket's path holds about 100 bytes, which pytest's tmp_path can exceed.
    with tempfile.TemporaryDirectory(prefix="pmicemu-") as folder:
        yield Path(folder, "board.sock")


@pytest.fixture(autouse=True)
def no_served_board(monkeypatch, socket_path):
    """Keep every test away from a board that the developer has running."""
    monkeypatch.setenv("PMICEMU_SOCKET", str(socket_path))
    monkeypatch.delenv("NO_COLOR", raising=False)


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs one command line in this process, which is many times faster than starting another."""

    def run(line):
        monkeypatch.setattr(sys, "argv", ["pmicemu", *(shlex.split(line) if isinstance(line, str) else map(str, line))])
        with pytest.raises(SystemExit) as ending:
            main()
        return CompletedProcess(line, ending.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def served(pmic_board, socket_path):
    """pmic_board behind the socket, still on its virtual clock."""
    with ControlServer(pmic_board, str(socket_path)):
        yield pmic_board


@pytest.fixture(scope="session")
def firmware(tmp_path_factory):
    """Builds source text, or a path, as `pmicemu build` does, with warnings as errors. Gives the program."""
    from pmicemu.hal.build import build_firmware
    from tests.support.tools import tool

    def build(source, *arguments, name="main.c"):
        tool("c++")
        folder = tmp_path_factory.mktemp("firmware")
        if isinstance(source, str):
            (folder / name).write_text(source, encoding="utf-8")
            source = folder / name
        return build_firmware([source], folder / "firmware", arguments=["-Wall", "-Werror", *arguments]).program

    return build
