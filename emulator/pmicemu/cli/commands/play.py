"""pmicemu play"""

from contextlib import ExitStack

import click

from pmicemu.cli.shared.options import (
    board_options,
    connect_option,
    silence_option,
    socket_option,
    strict_option,
    trace_option,
    verbose_option,
)
from pmicemu.cli.shared.session import Session
from pmicemu.scenario.board_options import BoardOptions
from pmicemu.scenario.script import Scenario


@click.command()
@click.argument("file", type=click.Path())
@board_options
@connect_option
@socket_option
@strict_option
@silence_option
@trace_option
@verbose_option
def play(
    file: str,
    board: BoardOptions,
    connect: bool,
    socket: str | None,
    strict: bool,
    silence: tuple[str, ...],
    traces: tuple[str, ...],
    verbose: bool,
) -> int:
    """Run a scenario: a file of commands, waits and expectations.

    It runs on a new board, or with --connect on the one that `pmicemu serve` runs. The whole file is checked first.
    The exit status is 1 if an expectation fails.

    \b
    Example:
      pmicemu play power-up.scenario
    """
    with ExitStack() as stack:
        session = Session(stack, board, connect, socket, silence)
        scenario = Scenario(session.board, file)
        session.observe(traces, verbose)
        try:
            scenario.play()
        finally:
            errors = session.finish()
    return int(strict and errors > 0)
