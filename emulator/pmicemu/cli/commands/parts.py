"""parts"""

import shutil
import textwrap
from typing import TYPE_CHECKING

import click

from pmicemu.scenario import completion
from pmicemu.words.terminal import bold, dim, say, table, warn

if TYPE_CHECKING:
    from pmicemu.reference import Section


@click.command()
@click.argument("part", required=False, shell_complete=completion.parts)
def parts(part: str | None) -> None:
    """List the chips that are emulated, or describe one.

    With PART, it prints that chip's registers, pins, settings, faults and rules.

    \b
    Example:
      pmicemu parts tps65185
    """
    if part is None:
        _list()
    else:
        _describe(part)


def _list() -> None:
    from pmicemu import chips

    models = map(chips.model, chips.parts())
    say(table((bold(model.PART), f"0x{model.ADDRESS:02x}", model.SUMMARY) for model in models))
    for problem in chips.problems():
        warn(problem)


def _describe(part: str) -> None:
    from pmicemu import chips, reference

    model = chips.model(part)
    document = f" ({model.DOCUMENT})" if model.DOCUMENT else ""
    say(f"{bold(model.PART)} at 0x{model.ADDRESS:02x}{document}")
    if model.SUMMARY:
        say(model.SUMMARY)
    say(f"Modes: {', '.join(model.MODES)}")
    for section in reference.sections(model):
        say(f"\n{bold(section.title)}")
        say(_fitted(section, shutil.get_terminal_size().columns))


def _fitted(section: "Section", width: int) -> str:
    """Lay a table out for the terminal. Columns that do not fit go under their row, as wrapped text."""
    for kept in range(len(section.columns), 0, -1):
        heading = tuple(map(dim, section.columns[:kept]))
        lines = table([heading, *(row[:kept] for row in section.rows)], "  ").splitlines()
        if all(len(click.unstyle(line)) <= width for line in lines):
            break
    output = lines[:1]
    for line, row in zip(lines[1:], section.rows, strict=True):
        output.append(line)
        for column, cell in zip(section.columns[kept:], row[kept:], strict=True):
            text = f"{column}: {cell}" if cell and column in ("Values", "Source") else cell
            output += textwrap.wrap(text, max(width, 20), initial_indent=" " * 6, subsequent_indent=" " * 6)
    return "\n".join(output)
