"""A sweep of the buggy example, on the wall clock and in virtual time."""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.bench.measure import Row, timed

_DRIVER = Path(__file__).parents[2] / "examples/panel/buggy_driver.py"
# About half of the faults hang this driver, and a few crash it. The sample keeps that mix.
_SAMPLE = ("VN_UV", "TSD", "VPOS_UV", "VDDH_UV", "HOT", "SLOW_RAIL", "NACK_BYTE")


def buggy_example() -> Row:
    results: list[list[str]] = []
    plain = timed(lambda: results.append(_sweep()))()
    ours = timed(lambda: results.append(_sweep("--virtual-time", "-j", "2")))()
    if results[0] != results[1] or "hung" not in results[0]:
        raise RuntimeError(f"the two sweeps should agree, and find hangs: {results}")
    # The plain sweep mostly sleeps, so it takes as long on any machine. Ours follows the processor's speed.
    what, times = "sweep --virtual-time -j 2", (f"{ours:.1f} s", f"{plain:.1f} s, a plain sweep")
    return Row(what, *times, f"1/{plain / ours:.1f}", "at most 1/5", ours <= plain / 5)


def _sweep(*options: str) -> list[str]:
    with TemporaryDirectory() as folder:
        report = Path(folder, "sweep.json")
        cases = ["--corner", "typical", *(f"--fault={fault}" for fault in _SAMPLE)]
        command = [sys.executable, "-m", "pmicemu", "sweep", *cases, *options, f"--json={report}"]
        subprocess.run([*command, "--", sys.executable, _DRIVER], stdout=subprocess.DEVNULL, check=False)
        return [run["result"] for run in json.loads(report.read_text())["runs"]]
