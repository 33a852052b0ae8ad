"""Install a Windows CPython, its packages and MinGW for wine. Each step is done once, and kept in a cache."""

import fcntl
import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Callable
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "pmicemu", "wine").absolute()

PROGRAMS = ("wine", "micromamba", "x86_64-w64-mingw32-gcc-posix", "x86_64-w64-mingw32-g++-posix")
# Later versions of Python call functions that Debian 12's wine 8 lacks.
_VERSION = "3.11"
_PYTHON = CACHE / "python"
_PACKAGES = CACHE / "packages"
_MINGW = CACHE / "mingw"
_PREFIX = CACHE / "prefix"
# pip judges a requirement's conditions by Linux, so colorama, which click and pytest need on Windows, is named here.
_TEST_PACKAGES = ["colorama", "hypothesis", "pytest", "pytest-xdist"]


def python() -> tuple[list[str], dict[str, str]]:
    """The command and the environment that start the Windows Python. Installs whatever is missing."""
    environment = _environment()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = repr([project["dependencies"], project["entry-points"], _TEST_PACKAGES])
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(CACHE / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        _once(_PYTHON, _VERSION, _install_python)
        _once(_PACKAGES, requirements, _install_packages)
        _once(_MINGW, (HERE / "relay.c").read_text(), _install_mingw)
        _once(_PREFIX, "win10", _create_prefix)
        _start_wine()
    return ["wine", str(_PYTHON / "python.exe")], environment


def _environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if name not in ("CC", "CXX", "TMPDIR", "XDG_RUNTIME_DIR")}
    return kept | {
        "WINEPREFIX": str(_PREFIX),
        "WINEDEBUG": "-all",
        # With no debugger, a program that crashes ends at once and opens no dialog.
        "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe=",
        "WINEPATH": f"Z:{_PYTHON};Z:{_PYTHON}/Library/bin;Z:{_MINGW}",
        "PYTHONPATH": f"Z:{ROOT}/emulator;Z:{_PACKAGES}",
        "PYTHONPYCACHEPREFIX": f"Z:{CACHE}/bytecode",
        "LC_ALL": "C.UTF-8",
        "RELAY_PYTHON": f"Z:{sys.executable}",
        "RELAY_SCRIPT": str(HERE / "relay.py"),
    }


def _once(folder: Path, version: str, install: Callable[[], None]) -> None:
    """Make `folder` anew, unless it was made to the end for this version."""
    stamp = folder.with_suffix(".done")
    if folder.is_dir() and stamp.is_file() and stamp.read_text() == version:
        return
    print(f"tools.wine: making {folder}", file=sys.stderr)
    stamp.unlink(missing_ok=True)
    shutil.rmtree(folder, ignore_errors=True)
    install()
    stamp.write_text(version)


def _run(*command: str | Path) -> None:
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if result.returncode != 0:
        sys.exit(f"{result.stdout}tools.wine: {command[0]} failed")


def _install_python() -> None:
    options = ["--yes", "--platform", "win-64", "--channel", "conda-forge", "--override-channels"]
    _run("micromamba", "create", *options, "--root-prefix", CACHE / "mamba", "--prefix", _PYTHON, f"python={_VERSION}")


def _install_packages() -> None:
    options = ["--platform", "win_amd64", "--python-version", _VERSION, "--only-binary=:all:", "--no-compile"]
    _run(sys.executable, "-m", "pip", "install", *options, "--target", _PACKAGES, ROOT, *_TEST_PACKAGES)
    # The code comes from the checkout. What stays is the record of the package, which names its pytest plugin.
    shutil.rmtree(_PACKAGES / "pmicemu")


def _install_mingw() -> None:
    _MINGW.mkdir()
    _run("x86_64-w64-mingw32-gcc-posix", "-Wall", "-Werror", "-municode", HERE / "relay.c", "-o", _MINGW / "gcc.exe")
    for name in ("g++", "addr2line", "c++filt", "nm", "objdump"):
        shutil.copy(_MINGW / "gcc.exe", _MINGW / f"{name}.exe")


def _create_prefix() -> None:
    _PREFIX.mkdir()
    _start_wine()
    _run_detached("wine", "winecfg", "-v", "win10").check_returncode()  # wine 8 starts as Windows 7


def _start_wine() -> None:
    """Start wine's services, if they are not running.

    They keep the standard streams of the command that starts them, so a pipe from that command would never end.
    """
    _run_detached("wineserver", "--persistent=60")  # this fails if the server is running
    _run_detached("wine", "cmd", "/c", "exit").check_returncode()


def _run_detached(*command: str) -> subprocess.CompletedProcess[bytes]:
    nothing = subprocess.DEVNULL
    return subprocess.run(
        command, env=_environment(), stdin=nothing, stdout=nothing, stderr=nothing, start_new_session=True
    )
