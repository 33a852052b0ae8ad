"""pin, env and param: the world around the chips."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

from pmicemu.core.chip.pins import check_drive
from pmicemu.core.chip.settings import Setting
from pmicemu.scenario import completion, notation
from pmicemu.scenario.verbs import Action, Answer, Verb
from pmicemu.words.terminal import table

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard, AnyChip

    Check = Callable[[AnyChip, str, str], float]


def _show_or_assign(
    board: "AnyBoard",
    words: Sequence[str],
    group: str,
    kind: str,
    offered: "Callable[[AnyChip], dict[str, Callable[[float], str]]]",
    check: "Check",
) -> Action:
    """NAME=VALUE assigns, NAME shows, and no words at all shows everything. `offered` words each value."""
    changes: list[tuple[AnyChip, str, float]] = []
    shown: list[tuple[AnyChip, str]] = [] if words else [(c, name) for c in board.chips for name in offered(c)]
    for word in notation.join_values(notation.join_units(words)):
        name, equals, value = word.partition("=")
        owners: Sequence[tuple[AnyChip, str]] = board.owners(name, kind, offered)
        if equals:
            changes += [(chip, found, check(chip, found, value)) for chip, found in owners]
        else:
            shown += owners

    def act() -> Answer:
        for chip, name, value in changes:
            getattr(chip, group)[name] = value
        rows, data = [], dict[str, dict[str, Any]]()
        for chip, name in shown:
            value = data.setdefault(chip.name, {})[name] = getattr(chip, group)[name]
            label = f"{chip.name}:{name}" if len(board.chips) > 1 else name
            wire = chip.pins.wires.get(name, name) if group == "pins" else name
            rows.append((label if wire == name else f"{label} ({wire})", offered(chip)[name](value)))
        return Answer(table(rows), data)

    return act


def _settings(
    board: "AnyBoard", words: Sequence[str], group: str, kind: str, specs: "Callable[[AnyChip], Sequence[Setting]]"
) -> Action:
    def check(chip: "AnyChip", name: str, value: str) -> float:
        return next(spec for spec in specs(chip) if spec.name == name).check(value)

    return _show_or_assign(board, words, group, kind, lambda chip: {s.name: s.show for s in specs(chip)}, check)


@click.command(cls=Verb)
@click.argument("words", metavar="[[CHIP:]NAME[=0|1]]...", nargs=-1, shell_complete=completion.pins)
def pin(board: "AnyBoard", words: tuple[str, ...]) -> Action:
    """Set or show the levels of a chip's pins.

    \b
    Example:
      pmicemu pin PWRUP=1
    """

    def check(chip: "AnyChip", name: str, value: str) -> int:
        level = notation.level(name, value)
        check_drive(chip.model.PINS, name, level)
        return level

    split = (word.partition("=") for word in notation.join_values(notation.join_units(words)))
    named = [board.pin_on(name) + equals + value for name, equals, value in split]
    named = named or [f"{chip.name}:{name}" for chip in board.chips for name in chip.pins.shown]
    return _show_or_assign(board, named, "pins", "pin", lambda chip: {p.name: str for p in chip.model.PINS}, check)


@click.command(cls=Verb)
@click.argument("words", metavar="[[CHIP:]NAME[=VALUE]]...", nargs=-1, shell_complete=completion.env)
def env(board: "AnyBoard", words: tuple[str, ...]) -> Action:
    """Set or show temperatures, supplies and loads.

    \b
    Example:
      pmicemu env temperature=-5 vin=3.3V
    """
    return _settings(board, words, "env", "environment value", lambda chip: chip.model.ENV)


@click.command(cls=Verb)
@click.argument("words", metavar="[[CHIP:]NAME[=VALUE]]...", nargs=-1, shell_complete=completion.params)
def param(board: "AnyBoard", words: tuple[str, ...]) -> Action:
    """Set or show a chip's delays and thresholds.

    \b
    Example:
      pmicemu param wake_time=1ms
    """
    return _settings(board, words, "params", "parameter", lambda chip: chip.model.all_params())
