"""python -m tools.bench [NAME...] prints the table, and fails if a target is missed."""

import compileall
import platform
import sys
from os import cpu_count

import pmicemu
from pmicemu.words.terminal import table
from tools.bench import firmware, in_process, plot, processes, replay, sweep, virtual_time
from tools.bench.measure import Row

MEASUREMENTS = {
    "transfer": in_process.transfer,
    "smbus": in_process.smbus,
    "c": processes.c_under_run,
    "run": processes.smbus2_under_run,
    "files": processes.file_heavy_program,
    "get": processes.get,
    "day": in_process.a_day,
    "idle": processes.idle_server,
    "memory": processes.memory,
    **virtual_time.MEASUREMENTS,
    "sweep": sweep.buggy_example,
    "firmware": firmware.a_run,
    "spin": firmware.spinning_delay,
    "check": firmware.check,
    "plot-jsonl": plot.jsonl,
    "plot-vcd": plot.vcd,
    "replay": replay.speed,
    "replay-memory": replay.memory,
    "ft232h": in_process.ft232h,
}


def main(chosen: list[str]) -> int:
    if unknown := [name for name in chosen if name not in MEASUREMENTS]:
        sys.exit(f"unknown measurement {unknown[0]!r}; choose from {', '.join(MEASUREMENTS)}")
    print(f"{platform.machine()}, {cpu_count()} cores, {platform.system()} {platform.release()}, ", end="")
    print(f"Python {platform.python_version()}\n")
    compileall.compile_dir(pmicemu.__path__[0], quiet=1)  # as pip has done for the baselines
    rows: list[Row] = []
    for name in chosen or MEASUREMENTS:
        print(f"measuring {name}...", file=sys.stderr)
        rows.append(MEASUREMENTS[name]())
    verdicts = {True: "met", False: "MISSED", None: ""}
    heading = ("What", "pmicemu", "Baseline", "Result", "Target", "")
    print("\n" + table([heading, *((*row[:-1], verdicts[row.met]) for row in rows)]))
    return int(any(row.met is False for row in rows))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
