"""The manual's commands and examples, run as they are printed."""

import doctest
import re
import shlex
import shutil
import subprocess
from contextlib import ExitStack

import pytest

from tests.support.tools import ROOT, environment, module, tool

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TOOLS = ("cc ", "i2cget", "i2cset", "gpioinfo", "sigrok-cli")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def pages_with(language):
    """A console block starts a process for each line, so only the README's are among the quick tests."""
    slow = [pytest.mark.slow] if language == "console" else []
    pages = [pytest.param(p, id=p.name, marks=[] if p == PAGES[0] else slow) for p in PAGES if blocks(p, language)]
    return pytest.mark.parametrize("page", pages)


def comparable(text):
    """Times on a live clock differ from run to run."""
    return re.sub(r"\b\d+\.\d{6}\b", "TIME", "".join(line.rstrip() + "\n" for line in text.splitlines()))


@pages_with("console")
def test_console_blocks_print_what_they_show(page, tmp_path):
    session = "".join(blocks(page, "console"))
    for name in TOOLS:
        if name in session:
            tool(name.strip())
    if "examples/panel" in session:
        module("gpiod"), module("smbus2")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    options = {"cwd": tmp_path, "env": environment(), "text": True, "stdout": subprocess.PIPE}
    with ExitStack() as stack:
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE):
            if command.startswith("pmicemu serve"):
                server = stack.enter_context(subprocess.Popen(shlex.split(command), **options))
                stack.callback(server.terminate)
                printed = "".join(server.stdout.readline() for _ in shown.splitlines())
            else:
                printed = subprocess.run(
                    ["bash", "-c", command], stderr=subprocess.STDOUT, timeout=300, **options
                ).stdout
            shown = re.sub(r"^\.\.\.\n", "...", comparable(shown), flags=re.MULTILINE)
            matches = doctest.OutputChecker().check_output(shown, comparable(printed), doctest.ELLIPSIS)
            assert matches, f"$ {command}\n{printed}"


@pages_with("pycon")
def test_interactive_python(page):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert (failed, tried > 0) == (0, True)


def test_the_pytest_example(pytester, monkeypatch):
    tool("i2cget")
    monkeypatch.setenv("PATH", environment()["PATH"])
    pytester.makepyfile(*blocks(ROOT / "docs/pytest.md", "python"))
    result = pytester.runpytest_subprocess()
    assert (result.ret, result.parseoutcomes()["passed"] > 40) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []
