"""Measurements of the commands, each in a process of its own."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.bench.measure import Row, best_in_turns, timed
from tools.serving import serving

_PMICEMU = str(Path(sys.executable).with_name("pmicemu"))
_WORKLOADS = [sys.executable, str(Path(__file__).with_name("workloads.py"))]
_UMOCKDEV = ["umockdev-wrapper", "/usr/bin/python3", str(Path(__file__).with_name("umockdev_baseline.py"))]
_POWERED = ["--pin", "PWRUP=1", "--silence", "rails-left-up"]
_RUN = [_PMICEMU, "run", *_POWERED, "--"]


def _output(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


@contextmanager
def _served() -> Iterator[tuple[int, str]]:
    with TemporaryDirectory() as folder:
        socket = f"{folder}/board.sock"
        with serving(socket, *_POWERED) as server:
            yield server.pid, socket


def c_under_run() -> Row:
    with TemporaryDirectory() as folder:
        source, program = Path(__file__).with_name("register_read.c"), f"{folder}/register_read"
        _output("cc", "-O2", "-Wall", "-Wextra", "-Werror", str(source), "-o", program)
        runs = [tuple(map(float, _output(*_RUN, program).split())) for _ in range(7)]
    ours, baseline = min(runs, key=sum)
    rates = f"{1 / ours:,.0f}/s", f"{1 / baseline:,.0f}/s, I2C_SLAVE alone"
    # A read copies from the program's memory and back. Those two calls alone add about half of an I2C_SLAVE.
    ratio = baseline / ours
    return Row("C under run", *rates, f"{ratio:.3f}", "at least 0.4", ratio >= 0.4)


def smbus2_under_run() -> Row:
    what, target = "smbus2 under run", "at least 3×"
    if not shutil.which(_UMOCKDEV[0]):
        return Row(what, "", "needs umockdev, gir1.2-umockdev-1.0 and python3-gi", "", target, False)
    ours, baseline = best_in_turns(
        5,
        lambda: float(_output(*_RUN, *_WORKLOADS, "smbus2", "20000")),
        lambda: float(_output(*_UMOCKDEV, *_WORKLOADS, "smbus2", "2000")),
    )
    rates = f"{1 / ours:,.0f}/s", f"{1 / baseline:,.0f}/s, umockdev"
    return Row(what, *rates, f"{baseline / ours:.1f}×", target, baseline / ours >= 3)


def file_heavy_program() -> Row:
    program = [*_WORKLOADS, "time", sys.executable, "-c", "import pytest"]
    ours, alone = best_in_turns(50, lambda: float(_output(*_RUN, *program)), lambda: float(_output(*program)))
    times = f"{ours * 1e3:.0f} ms", f"{alone * 1e3:.0f} ms alone"
    return Row("import pytest under run", *times, f"{ours / alone:.2f}×", "at most 1.5×", ours / alone <= 1.5)


def get() -> Row:
    with _served() as (_, socket):
        ours, baseline = best_in_turns(
            20,
            timed(lambda: _output(_PMICEMU, "get", "PG", "--socket", socket)),
            timed(lambda: _output(sys.executable, "-c", "import click, construct")),
        )
    times = f"{ours * 1e3:.0f} ms", f"{baseline * 1e3:.0f} ms to import click, construct"
    return Row("pmicemu get", *times, f"{ours / baseline:.2f}×", "at most 2.5×", ours / baseline <= 2.5)


def idle_server() -> Row:
    def busy_seconds(pid: int) -> float:
        threads = Path(f"/proc/{pid}/task").iterdir()
        return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9

    span = 5
    with _served() as (pid, _):
        time.sleep(1)
        before = busy_seconds(pid)
        time.sleep(span)
        busy = busy_seconds(pid) - before
    return Row(
        "An idle serve", f"{busy * 1e3:.1f} ms", f"{span} s", f"{busy / span:.2%}", "under 1%", busy / span < 0.01
    )


def memory() -> Row:
    early, late = (int(pages) * os.sysconf("SC_PAGESIZE") / 1e6 for pages in _output(*_WORKLOADS, "memory").split())
    return Row(
        "Memory after 10 million transfers",
        f"{late:.1f} MB",
        f"{early:.1f} MB after 1 million",
        f"{late / early - 1:+.1%}",
        "within 10%, under 60 MB",
        late <= 1.1 * early and late < 60,
    )
