"""Whatever goes wrong on our side, the command ends and the user gets one line."""

import errno
import subprocess
import sys

import pytest

from pmicemu.attach import program
from pmicemu.attach.program import seccomp
from pmicemu.words.errors import UsageError
from tests.support.tools import environment, tool

# What CPython leaves out when it is built on the headers of glibc 2.17 and Linux 3.10, as conda-forge's is.
OLD_HEADERS = """
import fcntl, os, signal, sys
for module, names in {
    os: "pidfd_open P_PIDFD PIDFD_NONBLOCK memfd_create getrandom copy_file_range O_TMPFILE",
    signal: "pidfd_send_signal",
    fcntl: "F_OFD_GETLK F_OFD_SETLK F_OFD_SETLKW F_ADD_SEALS F_GET_SEALS",
}.items():
    for name in names.split():
        vars(module).pop(name, None)
import runpy
runpy.run_module("pmicemu", run_name="__main__")
"""
LOCK_AND_POLL = """
import fcntl, os, select
fcntl.lockf(os.open("/dev/i2c-1", os.O_RDWR), fcntl.LOCK_EX)
print(select.select([os.pipe()[0]], [], [], 3600))
"""


def test_a_python_built_on_old_headers():
    command = [sys.executable, "-c", OLD_HEADERS, "run", "--virtual-time", "--", sys.executable, "-c", LOCK_AND_POLL]
    result = subprocess.run(command, capture_output=True, text=True, env=environment(), timeout=60)
    assert (result.returncode, result.stdout, result.stderr) == (0, "([], [], [])\n", "")


@pytest.mark.parametrize(
    ("step", "virtual_time", "outcome"),
    [
        ("caller.Caller.listen", False, "not started"),
        ("virtual.vdso.Vdso.patch", True, "not started"),
        ("i2c_dev.I2cDev.ioctl", False, "killed"),
        ("i2c_dev.I2cDev.ioctl", True, "killed"),
        ("virtual.idle.Tasks.note_idle", True, "killed"),
    ],
)
def test_an_unexpected_error(pmic_board, monkeypatch, step, virtual_time, outcome):
    def fail(*_):
        raise AttributeError("no such thing")

    monkeypatch.setattr(f"pmicemu.attach.program.{step}", fail)
    command = ["sh", "-c", f"{tool('i2cget')} -y 1 0x68 0; sleep 1000"]
    with (
        pytest.raises(UsageError, match=f"^the command was {outcome}, since .*: AttributeError: no such thing$"),
        program.attached(pmic_board, virtual_time=virtual_time) as supervisor,
    ):
        supervisor.start(command).wait(60)


@pytest.mark.parametrize(
    ("release", "nested", "cause"),
    [
        ("5.15.167.4-microsoft-standard-WSL2", False, "mirrored networking .* networkingMode=nat"),
        ("5.15.167.4-microsoft-standard-WSL2", True, "already under `pmicemu run`"),
        ("6.1.0-18-amd64", False, "container's seccomp agent"),
    ],
)
def test_another_seccomp_listener(attached, monkeypatch, release, nested, cause):
    def busy(*_):
        raise seccomp.failure(errno.EBUSY)

    monkeypatch.setattr(seccomp, "install", busy)
    monkeypatch.setattr("platform.release", lambda: release)
    if nested:
        monkeypatch.setenv(program.BUS_VARIABLE, "/dev/i2c-1")
    with pytest.raises(UsageError, match=cause):
        attached(["true"])
