"""Correct drivers, and bugs seeded in them, for measuring `pmicemu check`. suite.toml lists both."""

import json
import shutil
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

from pmicemu.hal.build import build_firmware
from tests.support.tools import pmicemu

HERE = Path(__file__).parent
SOURCES = HERE / "drivers"


@dataclass(frozen=True)
class Driver:
    name: str
    file: str
    framework: str  # esp-idf, arduino, micropython or linux
    style: str
    options: list[str]  # for `pmicemu check`

    def source(self):
        return (SOURCES / self.file).read_text(encoding="utf-8")


@dataclass(frozen=True)
class Bug:
    name: str
    driver: Driver
    what: str
    edits: list[list[str]]  # pairs of old and new text

    def source(self):
        text = self.driver.source()
        for old, new in self.edits:
            if text.count(old) != 1:
                raise ValueError(f"{self.name}: {old!r} is in {self.driver.file} {text.count(old)} times, not once")
            text = text.replace(old, new)
        return text


def _entries(kind):
    return tomllib.loads((HERE / "suite.toml").read_text(encoding="utf-8"))[kind]


def drivers():
    return [Driver(**entry) for entry in _entries("driver")]


def bugs():
    by_name = {driver.name: driver for driver in drivers()}
    return [Bug(**entry | {"driver": by_name[entry["driver"]]}) for entry in _entries("bug")]


def write(case, folder):
    """Write a driver's or a bug's source into the folder, with the headers, and return the main file."""
    driver = case.driver if isinstance(case, Bug) else case
    folder.mkdir(parents=True, exist_ok=True)
    for header in SOURCES.glob("*.h"):
        shutil.copy(header, folder)
    main = folder / driver.file
    main.write_text(case.source(), encoding="utf-8")
    return main


def check(case, folder):
    """Build a driver or a bug, and run `pmicemu check` on it. Returns what that printed, and its JSON."""
    driver = case.driver if isinstance(case, Bug) else case
    main = write(case, folder)
    if driver.framework == "micropython":
        command = [sys.executable, "-m", "pmicemu.micropython", main]
    elif driver.framework == "linux":
        command = [sys.executable, main]
    else:
        command = [build_firmware([main], folder / "firmware").program]
    report = folder / "report.json"
    result = pmicemu("check", *driver.options, "--json", report, "--", *command, cwd=folder, timeout=900)
    assert result.returncode in (0, 1), result.stderr
    return result.stdout, json.loads(report.read_text(encoding="utf-8"))
