"""pmicemu watch"""

import os
import sys
from contextlib import suppress

import click

from pmicemu.cli.shared.options import socket_option
from pmicemu.scenario import completion
from pmicemu.words.errors import UsageError

_FRAME = 0.1  # seconds. The view asks for each frame, so a slow terminal only asks less often.


@click.command()
@click.argument("chip", required=False, shell_complete=completion.parts)
@socket_option
def watch(chip: str | None, socket: str | None) -> None:
    """Show pins, rails, registers and transfers as they change.

    Registers that have just changed are marked. Tab brings the next chip to the top, and q quits.

    \b
    Example:
      pmicemu watch
    """
    from rich.console import Console
    from rich.live import Live

    from pmicemu.attach.control.client import connect
    from pmicemu.cli.commands.watch import keyboard
    from pmicemu.cli.commands.watch.view import View

    with connect(socket) as board:
        view = View(board, board.chips.index(board[chip]) if chip else 0)
        if not sys.stdout.isatty():
            raise UsageError("watch needs a terminal; in a script, use `pmicemu status --json`")
        console = Console()
        with (
            keyboard.single_keys(),
            suppress(KeyboardInterrupt),
            Live(console=console, screen=True, auto_refresh=False) as live,
        ):
            while True:
                columns, lines = os.get_terminal_size()  # rich would believe a stale $COLUMNS
                console.size = (columns or 80, lines or 24)
                live.update(view.frame(*console.size), refresh=True)
                keys = keyboard.keys_within(_FRAME)
                if b"q" in keys.lower():
                    return
                view.first += keys.count(b"\t")
