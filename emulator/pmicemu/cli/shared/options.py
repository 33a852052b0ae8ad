"""The options that say what is on a board, for every command that makes one."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from pmicemu.scenario import completion
from pmicemu.scenario.board_options import BoardOptions

F = TypeVar("F", bound=Callable[..., Any])


def _option(*names: str, metavar: str, help: str, complete: completion.Completer | None = None) -> Callable[[F], F]:
    def keep(ctx: click.Context, param: click.Parameter, value: object) -> None:
        ctx.params["board"] = ctx.params.get("board", BoardOptions())._replace(**{name: value})

    name = names[-1].removeprefix("--")
    return click.option(
        *names,
        f"board_{name}",
        metavar=metavar,
        help=help,
        type={"seed": int, "image": click.Path(), "edid": click.Path()}.get(name, str),
        multiple=BoardOptions._field_defaults[name] == (),
        expose_value=False,
        callback=keep,
        shell_complete=complete,
    )


def board_options(command: F) -> F:
    """Adds the options, and passes them to the command as `board`."""
    options: list[Callable[[F], F]] = [
        _option(
            "--board",
            metavar="NAME|FILE",
            help="Use a whole board, such as epdiy-v7. `pmicemu boards` lists them.",
            complete=completion.boards,
        ),
        _option(
            "-d",
            "--device",
            metavar="PART[@ADDRESS]",
            help="Put this chip on the board; repeat for more. Default: tps65185.",
            complete=completion.parts,
        ),
        _option("--image", metavar="FILE", help="Load what a chip stores, such as its VCOM. See `pmicemu image`."),
        _option("--edid", metavar="FILE", help="Load the EDID of the monitor behind a TPD12S015A."),
        _option(
            "--pin",
            metavar="NAME=0|1",
            help="Set a pin's level from the start, such as WAKEUP=0.",
            complete=completion.pins,
        ),
        _option(
            "--line",
            metavar="PIN=N",
            help="Connect a chip's pin to GPIO N, such as WAKEUP=25.",
            complete=completion.pins,
        ),
        _option(
            "--env",
            metavar="NAME=VALUE",
            help="Set a temperature, supply or load, such as temperature=31.",
            complete=completion.env,
        ),
        _option(
            "--param",
            metavar="NAME=VALUE",
            help="Set a chip's delay or threshold, such as wake_time=1ms.",
            complete=completion.params,
        ),
        _option(
            "--fault",
            metavar="FAULT",
            help="Make a chip fail, as in VN_UV or 'TSD after 1s'. `pmicemu parts PART` lists its faults.",
            complete=completion.faults,
        ),
        _option("--corner", metavar="NAME", help="Make the chip's delays fast, typical or slow. Default: typical."),
        _option("--seed", metavar="N", help="Random seed for faults. Default: 0."),
        _option(
            "--scl",
            metavar="RATE",
            help="Set the I²C clock rate. Default: the board's, or 400kHz.",
        ),
    ]
    for option in reversed(options):
        command = option(command)
    return command


silence_option = click.option(
    "--silence",
    multiple=True,
    metavar="RULE",
    help="Do not report this datasheet rule.",
    shell_complete=completion.rules,
)
trace_option = click.option(
    "--trace",
    "traces",
    multiple=True,
    type=click.Path(),
    metavar="FILE",
    help="Record the bus, pins and rails in a .vcd or .jsonl file.",
)
verbose_option = click.option("-v", "--verbose", is_flag=True, help="Print each transfer, decoded, on stderr.")
connect_option = click.option(
    "--connect", is_flag=True, help="Use the board that `pmicemu serve` runs, and not a new one."
)
socket_option = click.option(
    "--socket", type=click.Path(), help="Reach `pmicemu serve` here. Default: $PMICEMU_SOCKET."
)
strict_option = click.option(
    "--strict", is_flag=True, help="Exit with 1 if a broken rule is an error, and not only a warning."
)
bus_option = click.option(
    "--bus",
    type=click.IntRange(0, 0xFFFFF),
    default=1,
    metavar="N",
    help="Give a Linux program the bus as /dev/i2c-N. Default: 1.",
)
