"""pmicemu run"""

from contextlib import ExitStack, suppress
from threading import Thread
from typing import TYPE_CHECKING

import click

from pmicemu.cli.shared import remarks
from pmicemu.cli.shared.options import (
    board_options,
    bus_option,
    connect_option,
    silence_option,
    socket_option,
    strict_option,
    trace_option,
    verbose_option,
)
from pmicemu.cli.shared.session import Session
from pmicemu.cli.shared.time_options import call_time_option, for_option, gpiochip_option, virtual_time_option
from pmicemu.scenario.board_options import BoardOptions
from pmicemu.words.terminal import warn

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard


@click.command(context_settings={"allow_interspersed_args": False})
@board_options
@bus_option
@gpiochip_option
@virtual_time_option
@call_time_option
@for_option
@connect_option
@socket_option
@strict_option
@silence_option
@trace_option
@click.option("--keep-image", is_flag=True, help="Do not write to the --image file when the chip stores its VCOM.")
@click.option(
    "--scenario", type=click.Path(), metavar="FILE", help="Meanwhile, run a file of commands, as `pmicemu play` does."
)
@verbose_option
@click.argument("command", metavar="-- COMMAND...", nargs=-1, required=True, type=click.UNPROCESSED)
def run(
    board: BoardOptions,
    bus: int,
    gpiochip: int | None,
    virtual_time: bool,
    call_time: float | None,
    run_for: float | None,
    connect: bool,
    socket: str | None,
    strict: bool,
    silence: tuple[str, ...],
    traces: tuple[str, ...],
    keep_image: bool,
    scenario: str | None,
    verbose: bool,
    command: tuple[str, ...],
) -> int:
    """Run firmware or a Linux program once on a board.

    Firmware from `pmicemu build` and MicroPython scripts run on any system. An unmodified Linux program needs Linux
    5.9, and sees /dev/i2c-N and a /dev/gpiochipN whose lines have the pins' names. When the command ends, each
    datasheet rule that it broke is printed. The exit status is the command's.

    With --virtual-time, the command uses the board's clock. An hour's sleep then passes in a moment, and a missing
    wait is caught every time.

    \b
    Example:
      pmicemu run --board epdiy-v7 --virtual-time --for 5s -v -- ./firmware
    """
    from pmicemu.attach import launch
    from pmicemu.attach.link.signals import die_of

    board.check_quoting(command)
    launch.require_runnable(command)
    remarks.on_misplaced_options(command)
    firmware = launch.is_firmware(command)
    with ExitStack() as stack:
        session = Session(stack, board, connect, socket, silence)
        if keep_image and session.own:
            session.own._keep_images()
        player = _Player(session.board, scenario) if scenario else None
        signals = stack.enter_context(launch.holding_signals(firmware))
        session.observe(traces, verbose)
        options = launch.Options(bus, gpiochip, virtual_time, call_time)
        with launch.attached(session.board, firmware, options) as runner:
            runner.link.on_note = lambda note: _warn(f"note: {note}")
            if player:
                player.start()
                runner.take_turns_with(player)
            if signals.signalled(within=0):  # a Ctrl-C that the command would never hear of
                raise click.Abort
            process = runner.start(command, signals.mask, limit=run_for)
            status, caught = signals.wait(process, second_signal_kills=run_for is not None)
        status = runner.status(status)
        last_words = [*remarks.on_faults(session.own)] if session.own else []
        charges = [*remarks.on_charge(session.own)] if session.own and verbose else []
        if (status or runner.out_of_time) and not caught:
            last_words += runner.hints(status)
        if runner.out_of_time:
            last_words.append(remarks.on_the_limit(runner))
            status = int(runner.stalled)
        # The clock is ours to move again, so on our own board what is left of a scenario takes no time.
        while player and player.is_alive() and status >= 0 and not caught:
            status = -signals.signalled(within=0.01) or status
        errors = session.finish(cut_short=runner.out_of_time)
        if session.own and not virtual_time:
            last_words += remarks.on_the_wall_clock(session.own)
        for remark in last_words + charges:
            _warn(remark)
    if player and player.failure:
        warn(player.failure)
    if status < 0:
        die_of(-status)
    return status or int(bool(player and player.failure) or (strict and errors > 0))


def _warn(text: str) -> None:
    with suppress(OSError):  # a closed stderr must not cost the exit status
        warn(text)


class _Player(Thread):
    """Plays a scenario beside the command. What comes before its first wait is done before the command starts."""

    def __init__(self, board: "AnyBoard", path: str) -> None:
        from pmicemu.scenario.script import Scenario

        super().__init__(name="pmicemu-scenario", daemon=True)
        self._scenario = Scenario(board, path)
        self.failure: str | None = None

    def start(self) -> None:
        self._scenario.play(until_a_wait=True)
        super().start()

    def run(self) -> None:
        try:
            self._scenario.play()
        except click.ClickException as error:
            self.failure = error.message
