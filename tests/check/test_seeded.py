"""The figure in docs/check.md: nine in ten of the seeded bugs are caught, with no false alarm."""

import pytest

from tests.check.seeded import suite
from tests.support.tools import ROOT, module, tool

pytestmark = pytest.mark.slow

MISSED = {
    "polling-broken-thermistor-believed",
    "badge-sign-and-magnitude",
    "awake-unread-flags-count-as-clear",
    "tasks-silent-chip-is-healthy",
    "retries-power-off-unchecked",
    "awake-v3p3-after-rails",
    "forever-shadow-not-cleared",
}


@pytest.fixture(autouse=True)
def tools():
    tool("c++"), module("gpiod"), module("smbus2")


@pytest.mark.parametrize("driver", suite.drivers(), ids=lambda driver: driver.name)
def test_a_correct_driver_passes(driver, tmp_path):
    printed, report = suite.check(driver, tmp_path)
    assert (report["ok"], report["runs"] > 50) == (True, True), printed


@pytest.mark.parametrize("bug", suite.bugs(), ids=lambda bug: bug.name)
def test_a_seeded_bug_is_caught_unless_it_is_listed(bug, tmp_path):
    printed, report = suite.check(bug, tmp_path)
    assert bool(report["bugs"]) == (bug.name not in MISSED), printed


def test_the_manual_gives_the_figure():
    total = len(suite.bugs())
    caught = total - len(MISSED)
    assert caught >= 0.9 * total
    assert f"{caught} of {total}" in (ROOT / "docs/check.md").read_text(encoding="utf-8")
