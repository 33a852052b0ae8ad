"""Firmware on its direct link: a sweep's run, a delay that spins, and a whole check."""

import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from pmicemu.hal.build import build_firmware
from tools.bench.measure import Row, best_in_turns, timed
from tools.serving import PMICEMU

_EXAMPLE = Path(__file__).parents[2] / "examples/firmware/good.c"
_BOARD = ("--board", "epdiy-v7")
_SWEEP = ("sweep", "--virtual-time", *_BOARD, "--no-rails")


def a_run() -> Row:
    with _built(_EXAMPLE) as program:
        ours, supervised = best_in_turns(3, lambda: _mean_run(program), lambda: _mean_run("true"))
    times = f"{ours * 1e3:.1f} ms", f"{supervised * 1e3:.1f} ms, supervised true"
    ratio = ours / supervised
    return Row("A sweep's run of the firmware", *times, f"{ratio:.2f}", "under 1", ratio < 1)


def spinning_delay() -> Row:
    source = Path(__file__).with_name("delays.c")
    with _built(source) as spinning, _built(source, "-DROM") as waiting:
        runs = [timed(partial(_pmicemu, "run", "--virtual-time", program)) for program in (spinning, waiting)]
        ours, plain = best_in_turns(3, *runs)
    times = f"{ours:.2f} s", f"{plain:.2f} s, esp_rom_delay_us"
    return Row("Delays that spin on the clock", *times, f"{ours / plain:.2f}", "at most 2", ours <= 2 * plain)


def check() -> Row:
    with _built(_EXAMPLE) as program:
        checking = timed(lambda: _pmicemu("check", *_BOARD, program))
        ours, sweep = best_in_turns(3, checking, timed(lambda: _pmicemu(*_SWEEP, "true")))
    times = f"{ours:.1f} s", f"{sweep:.1f} s, a sweep of true"
    return Row("check of the firmware", *times, f"{ours / sweep:.2f}", "under 1", ours < sweep)


@contextmanager
def _built(source: Path, *arguments: str) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        yield build_firmware([source], Path(folder, "firmware"), arguments=arguments).program


def _mean_run(command: str | Path) -> float:
    with TemporaryDirectory() as folder:
        report = Path(folder, "sweep.json")
        _pmicemu(*_SWEEP, "--reports", r"^E \(|ESP_ERROR_CHECK", "--json", report, command)
        times = [run["wall_time"] for run in json.loads(report.read_text())["runs"]]
    return float(sum(times) / len(times))


def _pmicemu(*words: str | Path) -> None:
    subprocess.run([*PMICEMU, *words], stdout=subprocess.DEVNULL, check=True)
