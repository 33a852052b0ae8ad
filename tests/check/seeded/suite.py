"""Correct drivers, and bugs seeded in them, for measuring `pmicemu check`. suite.toml lists both."""

import shutil
import tomllib
from dataclasses import dataclass
from pathlib import Path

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
