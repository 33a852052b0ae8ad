"""The pytest plugin; docs/pytest.md describes it.

pytest loads this in every project where pmicemu is installed, so the rest is imported only by a test that uses it.
"""

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from subprocess import CompletedProcess

    from pmicemu.attach.any_board import AnyBoard
    from pmicemu.pytest_plugin.bench import Bench

_BENCH: "pytest.StashKey[Bench]" = pytest.StashKey()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("pmicemu")
    group.addoption("--pmic-strict", action="store_true", help="fail a test whose board has an error finding")
    group.addoption("--pmic-connect", action="store_true", help="use the board served at $PMICEMU_SOCKET")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "pmic(*parts, board=None, strict=False, silence=(), timeout=None, **options): pmic_board, with Board's options",
    )


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "pmic_fault" in metafunc.fixturenames:
        from pmicemu.pytest_plugin.marker import Request
        from pmicemu.runs.boards import usual_faults

        names = dict.fromkeys(fault.name for _, fault in usual_faults(Request.of(metafunc.definition).build()))
        metafunc.parametrize("pmic_fault", list(names), indirect=True)
    if "pmic_corner" in metafunc.fixturenames:
        from pmicemu.core.chip.settings import CORNERS

        metafunc.parametrize("pmic_corner", CORNERS, indirect=True)


@pytest.fixture
def pmic_board(request: pytest.FixtureRequest) -> Iterator["AnyBoard"]:
    """A new Board: a TPS65185, or what the test's `pmic` marker asks for."""
    from pmicemu.pytest_plugin.bench import Bench
    from pmicemu.pytest_plugin.marker import Request

    wanted = Request.of(request.node)
    if "pmic_corner" in request.fixturenames:
        wanted.options["corner"] = request.getfixturevalue("pmic_corner")
    with ExitStack() as stack:
        bench = request.node.stash[_BENCH] = Bench(stack, wanted, request.config.getoption("pmic_connect"))
        stack.callback(request.node.stash.__delitem__, _BENCH)
        yield bench.board


@pytest.fixture
def pmic_corner(request: pytest.FixtureRequest) -> str:
    """Runs the test once in each timing corner, and gives its name."""
    return str(request.param)


@pytest.fixture
def pmic_fault(request: pytest.FixtureRequest, pmic_board: "AnyBoard") -> str:
    """Runs the test once for each fault, injected as `pmicemu sweep` does it, and gives its name."""
    from pmicemu.board import Board
    from pmicemu.pytest_plugin.marker import Request
    from pmicemu.runs.boards import usual_faults

    local = pmic_board if isinstance(pmic_board, Board) else Request.of(request.node).build()
    for chip, fault in usual_faults(local):
        if fault.name == request.param:
            pmic_board[chip.address].inject(fault.name, on_mode=fault.sweep_mode)
    return str(request.param)


@pytest.fixture
def pmic_run(pmic_board: "AnyBoard") -> Callable[..., "CompletedProcess[str]"]:
    """Like subprocess.run with captured text, but the command sees pmic_board as under `pmicemu run`."""
    from functools import partial

    from pmicemu.pytest_plugin.commands import run

    return partial(run, pmic_board)


@pytest.fixture
def pmic_time(pmic_board: "AnyBoard", monkeypatch: pytest.MonkeyPatch) -> None:
    """Routes sleeps and the time module's clocks to pmic_board's virtual clock. A served board keeps real time."""
    from pmicemu.board import Board
    from pmicemu.pytest_plugin.virtual_time import route

    if isinstance(pmic_board, Board):
        route(monkeypatch, pmic_board)


@pytest.fixture
def pmic_micropython(pmic_board: "AnyBoard") -> Iterator[Any]:
    """Lets the test import `machine`, `utime` and MicroPython drivers, on pmic_board. Its `call_time` can be set."""
    from contextlib import closing

    from pmicemu.hal.micropython import installed
    from pmicemu.pytest_plugin.micropython import BoardHost

    with closing(BoardHost(pmic_board)) as host, installed(host) as core:
        yield core


@pytest.hookimpl(trylast=True)  # so after the test itself, and only if that passed
def pytest_runtest_call(item: pytest.Item) -> None:
    bench = item.stash.get(_BENCH, None)
    if bench and (errors := bench.strict_errors(item.config.getoption("pmic_strict"))):
        pytest.fail(f"the driver broke the datasheet's rules: {', '.join(errors)}", pytrace=False)


@pytest.hookimpl(hookwrapper=True)  # the newer `wrapper` would break every project that has an older pluggy
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if report.failed and (bench := item.stash.get(_BENCH, None)):
        report.sections += bench.sections()
