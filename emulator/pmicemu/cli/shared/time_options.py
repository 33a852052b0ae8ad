"""The options that say what a command sees, and how time passes for it, which `run` and `sweep` share."""

import click

from pmicemu.words import units


def seconds(ctx: click.Context, param: click.Parameter, value: str | None) -> float | None:
    return None if value is None else units.duration(value, param.opts[0])


gpiochip_option = click.option(
    "--gpiochip", type=click.IntRange(0, 255), metavar="N", help="The N of /dev/gpiochipN. Default: the first free."
)
virtual_time_option = click.option(
    "--virtual-time", is_flag=True, help="Put the command on the board's clock: the same result every time."
)
call_time_option = click.option(
    "--call-time",
    metavar="TIME",
    callback=seconds,
    help="What the host takes over each bus or pin call, such as 50us.",
)
for_option = click.option(
    "--for", "run_for", metavar="TIME", callback=seconds, help="End the command at this time, which is no failure."
)
