"""The catalogue of parts: the built-in ones, and those that other packages add through an entry point."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from pmicemu.core.chip.base import Chip
from pmicemu.words import names
from pmicemu.words.errors import UsageError, printable

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "pmicemu.parts"

_BUILT_IN = {
    "tps65180": "tps6518x",
    "tps65180b": "tps6518x",
    "tps65181": "tps6518x",
    "tps65181b": "tps6518x",
    "tps65185": "tps65185",
    "tps651851": "tps65185",
    "tps65186": "tps65185",
    "tps60251": "tps60251",
    "tpd12s015a": "tpd12s015a",
    "pca9555": "expanders",
    "pca9535": "expanders",
    "tca9555": "expanders",
    "pcal6416a": "expanders",
    "mcp23017": "expanders",
    "memory": "memory",
}
"""The folder of each part's family. Its chip.py has the model, under the part's name in capitals."""


class _Added(NamedTuple):
    models: dict[str, type[Chip]]
    problems: dict[str, str]


def families() -> dict[str, list[str]]:
    """The built-in parts, by family."""
    return {family: [part for part in _BUILT_IN if _BUILT_IN[part] == family] for family in _BUILT_IN.values()}


def parts() -> list[str]:
    """Every part that can go on a board."""
    return [*_BUILT_IN, *_added().models]


def problems() -> list[str]:
    """One line for each part that another package offers and that cannot be used."""
    return list(_added().problems.values())


def model(part: str) -> type[Chip]:
    """The class that models `part`."""
    # Scanning the installed packages is slow, and a built-in part must not depend on it.
    if name := names.find(part, _BUILT_IN):
        built_in: type[Chip] = getattr(import_module(f"{__name__}.{_BUILT_IN[name]}.chip"), name.upper())
        return built_in
    added = _added()
    if name := names.find(part, added.models):
        return added.models[name]
    if name := names.find(part, added.problems):
        raise UsageError(added.problems[name])
    raise names.unknown(part, parts(), "part")


@cache
def _added() -> _Added:
    added = _Added({}, {})
    for point in _entry_points():
        part = point.name.lower()
        try:
            if part in _BUILT_IN or part in added.models:
                raise UsageError("that name is taken")
            added.models[part] = _checked(point.load(), part)
        except (Exception, SystemExit) as error:  # another package's code can raise anything
            reason = error if isinstance(error, UsageError) else f"{type(error).__name__}: {error}"
            added.problems[part] = printable(f"part {part} did not load from {point.value}: {reason}")
    return added


def _entry_points() -> "list[EntryPoint]":
    from importlib.metadata import distributions

    points: dict[tuple[str, str], EntryPoint] = {}  # a package can be on the path twice
    for distribution in distributions():
        try:
            offered = distribution.entry_points.select(group=ENTRY_POINT_GROUP)
        except (TypeError, ValueError):  # any package's entry_points.txt may be damaged
            continue
        for point in offered:
            points.setdefault((point.name, point.value), point)
    return [points[key] for key in sorted(points)]


def _checked(found: object, part: str) -> type[Chip]:
    if not (isinstance(found, type) and issubclass(found, Chip) and getattr(found, "PART", None) == part):
        raise UsageError(f"it must be a subclass of pmicemu.kit.Chip with PART = {part!r}")
    if not hasattr(found, "ADDRESS"):
        raise UsageError("it has no ADDRESS")
    found.check_address(found.ADDRESS)
    return found
