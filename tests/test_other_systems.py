"""Firmware with other compilers, in a container that forbids the supervisor, under wine, and linked for macOS."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.attach.pico.served import PluggedPico
from tests.support.firmware import LINES
from tests.support.tools import PMICEMU, ROOT, environment, module, pmicemu, refusal, tool
from tools.wine import installation

pytestmark = pytest.mark.slow

BUGGY, GOOD, SKETCH = "examples/firmware/buggy.c", "examples/firmware/good.c", "examples/arduino/PanelFixed"
EPDIY = ("--virtual-time", "--board", "epdiy-v7")
TWO_FAULTS = ("--corner", "typical", "--fault", "VN_UV", "--fault", "SLOW_RAIL", "--timeout", "1s", "-j", "2")
STRICT = ("--", "-Wall", "-Wextra", "-Werror")
PORTABLE_TESTS = ["tests/core", "tests/words", "tests/test_board.py", "tests/chips/tps65185", "tests/hal/micropython"]

DENY = r"""
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>
#define DENIED(call) \
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1), BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM)
int main(int count, char **words) {
    struct sock_filter rules[] = {BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0), DENIED(SYS_seccomp), DENIED(SYS_pidfd_getfd),
                                  BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
    struct sock_fprog filter = {sizeof rules / sizeof rules[0], rules};
    if (count < 2 || prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter))
        return 99;
    return execvp(words[1], words + 1);
}
"""


def capture(*command, **options):
    options = {"cwd": ROOT, "env": environment(), "timeout": 1500, **options}
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_with_seccomp_and_pidfd_getfd_denied(compiler, tmp_path):
    (tmp_path / "deny.c").write_text(DENY)
    subprocess.run([tool("cc"), "-Wall", "-Werror", "deny.c", "-o", "deny"], cwd=tmp_path, check=True)
    denied = [tmp_path / "deny", *PMICEMU]
    assert "forbids seccomp" in refusal(capture(*denied, "run", "true"))
    for source, name in (BUGGY, "buggy"), (GOOD, "good"), (SKETCH, "sketch"):
        built = pmicemu("build", source, "-o", tmp_path / name, *STRICT, env={"CC": tool(compiler)}, cwd=ROOT)
        assert (built.returncode, built.stderr) == (0, "")
    assert "panel: updated" in capture(*denied, "run", *EPDIY, "--", tmp_path / "good").stdout
    assert "2 passed, 1 hung" in capture(*denied, "sweep", *EPDIY, *TWO_FAULTS, "--", tmp_path / "buggy").stdout
    assert "at app_main, examples" in capture(*denied, "check", *EPDIY[1:], "--", tmp_path / "buggy").stdout
    assert capture(*denied, "check", *LINES, "--", tmp_path / "sketch").returncode == 0


@pytest.mark.parametrize("source", [GOOD, SKETCH])
def test_the_stand_ins_link_for_macos(source, tmp_path):
    module("ziglang")
    zig = f"{sys.executable} -m ziglang"
    compilers = {"CC": f"{zig} cc -target aarch64-macos", "CXX": f"{zig} c++ -target aarch64-macos"}
    built = pmicemu("build", source, "-o", tmp_path / "mac", env=compilers, cwd=ROOT, timeout=1500)
    assert built.returncode == 0, built.stderr[-2000:]
    assert (tmp_path / "mac").read_bytes()[:8] == bytes.fromhex("cffaedfe0c000001")  # 64-bit Mach-O, for arm64


MACOS_LACKS = """
import ctypes, os, select, signal, socket, sys
sys.platform = "darwin"
for owner, names in {
    os: "eventfd pidfd_open memfd_create pipe2 sched_getaffinity waitid O_PATH O_TMPFILE",
    signal: "sigtimedwait sigwaitinfo pidfd_send_signal SIGRTMIN",
    select: "epoll",
    socket: "SO_PEERCRED SOCK_CLOEXEC SOCK_NONBLOCK",
}.items():
    for name in names.split():
        vars(owner).pop(name, None)
import multiprocessing
fork = multiprocessing.get_context("fork")
multiprocessing.get_context = lambda method=None: fork  # so that each worker lacks them too
from pmicemu.cli.main import main
main()
"""


def test_the_python_side_needs_nothing_that_macos_lacks(firmware):
    program = firmware(ROOT / GOOD)
    for words in ["run", *EPDIY], ["run", *EPDIY[1:]], ["check", *EPDIY[1:]]:
        result = capture(sys.executable, "-c", MACOS_LACKS, *words, "--", program)
        assert (result.returncode, result.stderr) == (0, "")


@pytest.fixture(scope="module")
def windows():
    for name in installation.PROGRAMS:
        tool(name)
    return lambda *words: capture(sys.executable, "-m", "tools.wine", *words)


def test_under_wine_the_example_gives_the_same_trace(windows, firmware, tmp_path):
    built = windows("-m", "pmicemu", "build", BUGGY, "-o", tmp_path / "buggy.exe", *STRICT)
    assert built.returncode == 0, built.stderr
    there = windows("-m", "pmicemu", "run", *EPDIY, "--trace", tmp_path / "wine.jsonl", "--", tmp_path / "buggy.exe")
    here = pmicemu("run", *EPDIY, "--trace", tmp_path / "linux.jsonl", "--", firmware(ROOT / BUGGY))
    assert (there.returncode, there.stdout) == (0, here.stdout)
    assert (tmp_path / "wine.jsonl").read_bytes() == (tmp_path / "linux.jsonl").read_bytes()
    swept = windows("-m", "pmicemu", "sweep", *EPDIY, *TWO_FAULTS, "--", tmp_path / "buggy.exe")
    assert "2 passed, 1 hung" in swept.stdout
    checked = windows("-m", "pmicemu", "check", *EPDIY[1:], "--for", "2s", "--only", "VN_UV", tmp_path / "buggy.exe")
    assert (checked.returncode, "buggy.c:11" in checked.stdout) == (1, True), checked.stdout


def test_under_wine_a_crash_and_a_loop_with_no_call(windows, tmp_path):
    source = '#include <stdlib.h>\nvoid app_main(void) { if (getenv("PMICEMU_LINK")) BODY; }'
    for body, status, said in ("*(volatile int *)8 = 1", 128 + 11, ""), ("for (;;)", 0, "does not use the board"):
        (tmp_path / "main.c").write_text(source.replace("BODY", body))
        windows("-m", "pmicemu", "build", tmp_path / "main.c", "-o", tmp_path / "main.exe")
        result = windows("-m", "pmicemu", "run", "--virtual-time", "--for", "3s", "--", tmp_path / "main.exe")
        assert (result.returncode, said in result.stderr) == (status, True), result.stderr


def test_under_wine_micropython_and_a_linux_program(windows, tmp_path):
    script = tmp_path / "main.py"
    script.write_text("from machine import I2C\nprint(hex(I2C(0).readfrom_mem(0x68, 0x10, 1)[0]))")
    result = windows("-m", "pmicemu", "run", "--virtual-time", "--", "python", "-m", "pmicemu.micropython", script)
    assert result.stdout == "0x65\n", result.stderr
    assert "needs Linux" in refusal(windows("-m", "pmicemu", "run", "--", "python", "-V"))


SERVE_AND_GET = """
import subprocess, sys
pmicemu = [sys.executable, "-m", "pmicemu"]
with subprocess.Popen([*pmicemu, "serve", "--socket", sys.argv[1]], stdout=subprocess.PIPE) as server:
    server.stdout.readline()
    subprocess.run([*pmicemu, "get", "--socket", sys.argv[1], "REVID"])
    server.kill()
"""


def test_under_wine_serve_and_get(windows, tmp_path):
    assert "0x65" in windows("-c", SERVE_AND_GET, tmp_path / "board.sock").stdout


SERVE_A_PICO = """
import os, subprocess, sys
os.environ["PMICEMU_SOCKET"], bench_test = sys.argv[1:]
command = [sys.executable, "-m", "pmicemu", "serve", "--pico", "COM9", "--pico-map", "WAKEUP=none"]
with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
    while b"Reach it" not in (server.stdout.readline() or sys.exit("serve ended")):
        pass
    subprocess.run([sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "--pmic-connect", bench_test])
    server.kill()
"""
BENCH_TEST = """
import time

def test_the_hosts_write_arrives(pmic_board):
    deadline = time.monotonic() + 60
    while pmic_board[0x68].peek("UPSEQ0") != 0xE1:
        assert time.monotonic() < deadline
"""


def test_under_wine_a_pico_and_the_bench_fixtures(windows, tmp_path):
    windows("-V")  # makes wine's folder of devices
    (tmp_path / "test_bench.py").write_text(BENCH_TEST)
    pico, com9 = PluggedPico(), installation.CACHE / "prefix/dosdevices/com9"
    com9.unlink(missing_ok=True)
    com9.symlink_to(pico.port)
    with ThreadPoolExecutor() as pool:
        running = pool.submit(windows, "-c", SERVE_A_PICO, tmp_path / "board.sock", tmp_path / "test_bench.py")
        while not running.done() and pico.transfer(0x68, b"\x09\xe1") != []:
            pass
    pico.unplug()
    com9.unlink()
    assert "1 passed" in running.result().stdout, running.result()


def test_under_wine_the_portable_tests(windows, monkeypatch):
    monkeypatch.delenv("CI", raising=False)  # the tests that need a Linux tool skip
    result = windows("-m", "pytest", "-q", "-m", "not slow", "-p", "no:cacheprovider", *PORTABLE_TESTS)
    assert result.returncode == 0, result.stdout[-3000:]


def test_the_readmes_examples_on_the_newest_python(tmp_path):
    """conda-forge builds on old headers, so its Python lacks calls such as os.pidfd_open."""
    prefix = tmp_path / "python"
    created = capture(tool("micromamba"), "create", "-qy", "-p", prefix, "-c", "conda-forge", "python", "pip")
    assert created.returncode == 0, created.stderr
    python = prefix / "bin/python"
    installed = capture(python, "-m", "pip", "install", "-q", ROOT, "pytest", "hypothesis", "smbus2", "gpiod")
    assert installed.returncode == 0, installed.stderr
    path = os.pathsep.join([str(prefix / "bin"), environment()["PATH"]])
    tests = ["tests/test_docs.py", "-q", "-p", "no:cacheprovider", "-k", "console and README"]
    result = capture(python, "-m", "pytest", *tests, env=environment(PATH=path))
    assert (result.returncode, "1 passed" in result.stdout) == (0, True), result.stdout[-3000:]
    shutil.rmtree(prefix)
