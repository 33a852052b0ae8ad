"""boards"""

import click

from pmicemu.scenario import completion
from pmicemu.words.terminal import bold, say, table


@click.command()
@click.argument("name", required=False, shell_complete=completion.boards)
def boards(name: str | None) -> None:
    """List the boards that come with pmicemu, or print one's file.

    A board file says which chips there are, and how they are wired. Copy one to describe your own board.

    \b
    Example:
      pmicemu boards epdiy-v7 > mine.toml
    """
    from pmicemu.board import catalogue
    from pmicemu.words import names

    shipped = catalogue.shipped()
    if name is None:
        say(table((bold(name), catalogue.read(path).summary) for name, path in shipped.items()))
    else:
        click.echo(shipped[names.pick(name, shipped, "board")].read_text(encoding="utf-8"), nl=False)
