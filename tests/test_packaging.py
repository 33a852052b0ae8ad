"""Each way to install, tried outside the checkout. These tests need a package index."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import pytest

from pmicemu import __version__
from tests.support.tools import ROOT, environment, missing, module, tool

NOBODY = 65534
AS_A_USER = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if sys.platform == "linux" and not os.getuid() else {}

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="they try `pmicemu run`, which needs Linux"),
]


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **{"env": environment(), **options})
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def python():
    """One that an ordinary user can run: root's own may be in a private folder."""
    for candidate in filter(None, [os.path.realpath(sys.executable), shutil.which("python3", path="/usr/bin")]):
        check = [candidate, "-c", "import sys, venv; sys.exit(sys.version_info < (3, 11))"]
        try:
            if subprocess.run(check, cwd="/", **AS_A_USER).returncode == 0:
                return candidate
        except PermissionError:
            continue
    return missing("a Python 3.11 that an ordinary user can run")


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """A repository of what git would commit now, and the sdist and the wheel that is built from that."""
    module("build")
    folder = tmp_path_factory.mktemp("sources")
    if not (ROOT / ".git").exists():
        missing("a git checkout")
    git = [tool("git"), "-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"]
    run(*git, "init", "-q", folder / "repository")
    there = [*git, f"--git-dir={folder}/repository/.git"]
    run(*there, f"--work-tree={ROOT}", "add", "--all", cwd=ROOT)
    run(*there, f"--work-tree={ROOT}", "commit", "-qm", "snapshot", cwd=ROOT)
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    (wheel,), (sdist,) = folder.glob("*.whl"), folder.glob("*.tar.gz")
    return {"wheel": wheel, "sdist": sdist, "git": f"git+file://{folder}/repository"}


@pytest.fixture
def install(python):
    """Installs into a new environment, and returns the way to run its commands as an ordinary user."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)

        def into_new_environment(*requirements):
            run(python, "-m", "venv", "--without-pip", folder)
            run(
                sys.executable,
                "-m",
                "pip",
                "--python",
                f"{folder}/bin/python",
                "install",
                "-q",
                *requirements,
                umask=0o22,
            )
            env = {"PATH": f"{folder}/bin:/usr/sbin:/usr/bin:/bin", "LC_ALL": "C.UTF-8"}
            return lambda line: run("sh", "-ec", line, cwd="/", env=env, **AS_A_USER)

        yield into_new_environment


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_an_installed_copy_works_for_an_ordinary_user(sources, install, kind):
    tool("i2cget")
    sh = install(sources[kind])
    assert sh("id -u") != "0\n"
    assert sh("pmicemu run -- i2cget -y 1 0x68 0x10") == "0x65\n"
    assert sh("pmicemu run --image tps65185-1p0 -- i2cget -y 1 0x68 0x10") == "0x45\n"
    assert "1 bug." in sh("pmicemu demo")
    assert sh("pmicemu --version") == f"pmicemu {__version__}\n"
    files = sh("python -c \"import importlib.metadata as m; print(*m.files('pmicemu'))\"").split()
    assert {"py.typed", "LICENSE"} <= {Path(file).name for file in files}


@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_the_readmes_first_example_runs_outside_the_checkout(sources, install, kind):
    tool("g++")
    build, check = re.findall(r"^\$ (.*)", (ROOT / "README.md").read_text(encoding="utf-8"), re.MULTILINE)[:2]
    sh = install(sources[kind])
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "examples/arduino", Path(folder, "examples/arduino"))
        os.chmod(folder, 0o755)
        printed = sh(f"""
            cd "$(mktemp -d)"; trap 'rm -r "$PWD"' EXIT
            export HOME=$PWD; cp -r {folder}/examples .
            {build}
            {check} || echo "status $?"
        """)
    assert "at setup, examples/arduino/Panel/Panel.ino:23" in printed
    assert printed.endswith("3 bugs.\nstatus 1\n")


def test_the_oldest_dependencies_that_we_declare(sources, install):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    oldest = [name.replace(">=", "==") for name in project["dependencies"] + project["optional-dependencies"]["pytest"]]
    sh = install(sources["wheel"], *oldest)
    printed = sh("""
        cd "$(mktemp -d)"; trap 'rm -r "$PWD"' EXIT
        pmicemu demo --long
        pmicemu image create chip.toml --set VCOM=-1.85V
        printf 'get VCOM\\npin PWRUP=1\\nwait 1s\\n' | pmicemu play - --image chip.toml --trace up.vcd
        pmicemu plot up.vcd
        pmicemu sweep --fault TSD --no-rails true
        pmicemu ft232h selftest
        export XDG_STATE_HOME=$PWD TERM=xterm
        (sleep 4; echo q) | pmicemu run -- script -qec 'pmicemu watch' /dev/null
        (sleep 4; printf 'get REVI\\t'; sleep 1; printf '\\rquit\\r') | script -qec 'pmicemu shell' /dev/null
        echo 'def test_it(pmic_board, pmic_time, pmic_corner): assert pmic_board.now == 0' > test_it.py
        pytest -q --pmic-strict
    """)
    for sign in "PG=0xfa", "(-1.85 V)", "Wrote up.svg", "6 passed", "no findings", "REVID\x1b[0m = 0x65", "3 passed in":
        assert sign in printed
