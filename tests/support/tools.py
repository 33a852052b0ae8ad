"""Outside programs and libraries, and running pmicemu as a user does."""

import importlib
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tools.serving import PMICEMU
from tools.serving import serving as serving

ROOT = Path(__file__).resolve().parents[2]
# Debian keeps i2c-tools in sbin, which an ordinary user's PATH lacks.
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", ""), "/usr/sbin", "/sbin"])


def missing(what):
    """Skip for want of `what`; under CI, where everything is installed, fail instead."""
    if os.environ.get("CI") == "true":
        pytest.fail(f"{what} is missing")
    pytest.skip(f"{what} is missing")


def tool(name):
    return shutil.which(name, path=PATH) or missing(name)


def module(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        missing(f"the Python module {name}")


def environment(**extra):
    return os.environ | {"PATH": PATH} | {name: str(value) for name, value in extra.items()}


def pmicemu(*arguments, env=None, timeout=120, **options):
    command = [*PMICEMU, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, env=environment(**env or {}), timeout=timeout, **options
    )


def refusal(result):
    """The one line that bad input gets."""
    assert result.returncode != 0
    assert "Traceback" not in result.stderr
    (line,) = result.stderr.splitlines()
    return line


def eventually(condition, patience=20):
    deadline = time.monotonic() + patience
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return result
