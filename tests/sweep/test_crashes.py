"""Real crashes, as their runtimes and parents report them."""

import re
import subprocess
import sys

import pytest

from pmicemu.runs.crashes import ABORT, Crashes
from pmicemu.runs.output import LineReader
from tests.support.tools import pmicemu, tool
from tests.sweep.table import ONE_CORNER, rows

SEGV, UNCAUGHT = "it was killed by SIGSEGV", "it ended in an uncaught error"
PYTHON = f"{sys.executable} -S -c"
VICTIM = r"""
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
int main(int count, char **words) {
    char *volatile block = malloc(1);
    fputs("panel: no answer\nretrying...", stderr);
    switch (words[1][0]) {
    case 's': *(volatile int *)8 = 1; break;
    case 'f': free(block); free(block); break;
    case 'a': abort();
    case 'c': assert(count == 0);
    }
    block = NULL;
    return 1;
}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crashes")
    (folder / "victim.c").write_text(VICTIM)
    for name, flags in ("victim", []), ("sanitized", ["-fsanitize=address"]):
        subprocess.run([tool("cc"), "-w", *flags, "victim.c", "-o", name], cwd=folder, check=True)
    return folder


def crash_of(folder, line, *reports):
    with open(folder / "log", "w+b") as log:
        status = subprocess.run(["sh", "-c", f"ulimit -c 0; exec {line}"], stdout=log, stderr=log, cwd=folder)
    crashes = Crashes()
    reader = LineReader(lambda text: crashes.see(text, any(re.search(report, text) for report in reports)))
    reader.feed((folder / "log").read_bytes())
    reader.flush()
    return crashes.problem(status.returncode)


CRASHES = [
    ("./victim segv", SEGV),
    ("./victim free", "it misused its memory"),
    ("./victim abort", ABORT),
    ("./victim check", "an assertion failed"),
    ("./victim return", None),
    ("./sanitized segv", "a sanitizer stopped it"),
    ("./sanitized leak", None),
    (f"{PYTHON} 1/0", UNCAUGHT),
    (f"{PYTHON} 'import traceback\ntry: 1/0\nexcept Exception: traceback.print_exc(); raise SystemExit(3)'", None),
    ("sh -c 'echo Bus error; echo Aborted; echo fatal error: no ACK; exit 1'", None),
]


@pytest.mark.parametrize(("line", "crash"), CRASHES)
@pytest.mark.parametrize("parent", ["", "sh", "make"])
def test_a_crash_is_a_crash_whoever_reports_it(folder, parent, line, crash):
    (folder / "start").write_text(f"exec {line}")
    (folder / "Makefile").write_text("all:\n\t@sh start\n")
    command = {"": "sh start", "sh": "sh -c 'sh start; exit $?'", "make": parent and tool(parent)}[parent]
    assert crash_of(folder, command, "^panel: ") == crash


@pytest.mark.parametrize(
    ("needs", "line", "crash"),
    [
        ("bash", "bash -c './victim segv || exit 1'", SEGV),
        ("sh", "sh -c './victim segv; true'", SEGV),
        ("sh", "sh -c 'kill -KILL $$'", "it was killed by signal 9"),
        ("sh", f"""{PYTHON} 'import threading; threading.Thread(target=lambda: 1/0).start()'""", UNCAUGHT),
        ("node", "node -e 'throw new Error(1)'", UNCAUGHT),
        ("node", "node -e 'Promise.reject(new Error(1))'", UNCAUGHT),
        ("node", "node -e 'console.error(new Error(1)); process.exit(1)'", None),
    ],
)
def test_other_runtimes_and_parents(folder, needs, line, crash):
    tool(needs)
    assert crash_of(folder, line) == crash


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "source", "line"),
    [
        ("main.go", "package main\nfunc main() { var m map[int]int; m[0] = 1 }", "go run main.go"),
        ("main.cpp", "int main() { throw 1; }", "c++ main.cpp -o main && ./main"),
    ],
)
def test_compiled_languages(tmp_path, name, source, line):
    tool(line.split()[0])
    (tmp_path / name).write_text(source)
    assert crash_of(tmp_path, f"sh -c '{line}'") == UNCAUGHT


def test_an_assertion_is_on_purpose_if_it_is_itself_the_report(folder):
    assert crash_of(folder, "./victim check", "count == 0") == ABORT


def test_a_crash_long_before_the_end_of_the_output_still_counts(folder):
    assert crash_of(folder, "sh -c './victim segv; seq 10000'") == SEGV


def test_a_sweep_fails_a_crash_that_follows_a_report(folder):
    line = f"{tool('i2cget')} -y 1 0x68 0x10 || ./sanitized segv"
    options = [*ONE_CORNER, "--fault", "NACK_ADDRESS", "--no-rails", "--reports", "^panel: "]
    result = pmicemu("sweep", *options, "sh", "-c", line, cwd=folder)
    assert [row[:2] for row in rows(result).values()] == [("ok", "passed"), ("FAIL", "crashed")]
    assert result.returncode == 1
