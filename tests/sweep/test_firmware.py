"""Sweeps of a program that never exits."""

import subprocess
from pathlib import Path

import pytest

from pmicemu import Board
from pmicemu.runs.rests import Rests
from tests.support.tools import pmicemu, tool
from tests.sweep.table import ONE_CORNER, rows

PASSED, HUNG = ("ok", "passed"), ("FAIL", "hung")


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    program = tmp_path_factory.mktemp("firmware") / "firmware"
    source = Path(__file__).with_name("firmware.c")
    subprocess.run([tool("cc"), "-Wall", "-Wextra", "-Werror", source, "-o", program], check=True)

    def run(habits, options):
        words = [*ONE_CORNER, "--virtual-time", *options.split(), "--", program, *habits.split()]
        result = pmicemu("sweep", *words, cwd=program.parent)
        result.verdicts = [row[:2] for row in rows(result).values()]
        assert result.returncode == any(mark == "FAIL" for mark, _ in result.verdicts), result.stderr
        return result

    return run


@pytest.mark.parametrize(
    ("habits", "no_rails", "no_temperature"),
    [
        ("", ("ok", "reported it"), PASSED),
        ("repeats", ("ok", "reported it"), PASSED),
        ("aborts polls-a-button", ("ok", "failed cleanly"), PASSED),
        ("silent blocks", ("FAIL", "ran on without rails"), HUNG),
        ("silent aborts repeats blocks", ("FAIL", "crashed"), HUNG),
        ("waits-for-rails waits-for-temperature polls-a-button", HUNG, HUNG),
    ],
)
def test_verdicts(sweep, habits, no_rails, no_temperature):
    result = sweep(habits, "--for 2s --reports ^E:.no.power$ --fault VN_UV --fault STUCK_CONVERSION")
    assert result.verdicts == [PASSED, no_rails, no_temperature]
    polls_for_ever = habits.startswith("waits-for")
    assert ("--reports" in result.stdout) == (result.returncode == 1 and not polls_for_ever)


def test_a_report_with_no_fault_is_a_failure(sweep):
    result = sweep("cries-wolf", "--for 1s --reports ^E: --fault VN_UV")
    assert result.verdicts == [("FAIL", "reported it")]
    assert "it printed 'E: wolf' with no fault injected" in result.stdout


def test_the_timeout_counts_on_the_boards_clock_and_points_to_for(sweep):
    result = sweep("", "--timeout 5min --fault VN_UV")
    assert result.verdicts == [HUNG]
    assert "end it with --for" in result.stdout


@pytest.mark.slow
def test_a_loop_that_makes_no_call_has_hung_even_with_for(sweep):
    result = sweep("spins", "--for 1min --fault STUCK_CONVERSION")
    assert result.verdicts == [PASSED, HUNG]
    assert "no call that moves the clock" in result.stdout


def rests_of(*steps):
    """Each step is seconds to sleep, or bytes to write; after a pointer alone, one byte is read."""
    board = Board()
    rests = Rests(board)
    for step in steps:
        board.transfer(0x68, step, int(len(step) == 1)) if isinstance(step, bytes) else board.sleep(step)
    return rests.until(board.clock.now)


UP, DOWN, PG, REVID = b"\x01\x80", b"\x01\x40", b"\x0f", b"\x10"


@pytest.mark.parametrize(
    ("usual", "other", "alike"),
    [
        ([UP, 1, DOWN, 9], [UP, 2, DOWN, 8], True),
        ([UP, 1, DOWN, 8.9, UP, 0.1], [UP, 2, DOWN, 8], True),  # the second refresh has slipped past the end
        ([UP, 30, DOWN, 60, UP, 10], [UP, 30, DOWN, 50, UP, 20], True),  # it is in the shorter of two usual rests
        ([*[REVID, 1] * 9], [*[PG, 0.1] * 20, *[REVID, 1] * 7], True),
        ([UP, 1, DOWN, 9], [UP, 10], False),
        ([PG, 0.1, PG, 9], [*[PG, 1] * 9], False),
        ([UP, 0.5, DOWN, 0.5] * 10, [UP, 0.5, DOWN, 9.5], False),
    ],
)
def test_a_rest_is_suspect_only_if_the_usual_run_has_none_like_it(usual, other, alike):
    assert any(map(rests_of(*other)[-1].is_like, rests_of(*usual))) == alike
