"""What a release made public stays. data/ has each release's list, from `python -m tools.surface` at that commit."""

import ast
from pathlib import Path

import pytest

from tools import surface


def required_arguments(facts):
    """The required arguments of each function and command."""
    needs = (fact.partition(" needs ") for fact in facts if " needs " in fact)
    return {owner: set(ast.literal_eval(names)) for owner, _, names in needs}


@pytest.mark.parametrize("release", sorted(Path(__file__).with_name("data").iterdir()), ids=lambda path: path.stem)
def test_nothing_that_was_released_has_gone_or_changed(release):
    released, today = release.read_text(encoding="utf-8").splitlines(), set(surface.facts())
    assert {fact.split()[0] for fact in released} >= {"python", "command", "fixture", "protocol", "part"}
    assert [fact for fact in released if " needs " not in fact and fact not in today] == []
    # An argument may become optional, but none may become required.
    required_today = required_arguments(today)
    for owner, required in required_arguments(released).items():
        assert required_today[owner] <= required, owner
