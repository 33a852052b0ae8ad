"""The options that say what a command sees, and how time passes for it, which `run` and `sweep` share."""

import click

from pmicemu.words import units


def seconds(ctx: click.Context, param: click.Parameter, value: str | None) -> float | None:
    return None if value is None else units.duration(value, param.opts[0])


gpiochip_option = click.option(
    "--gpiochip",
    type=click.IntRange(0, 255),
    metavar="N",
    help="Give a Linux program the pins as /dev/gpiochipN. Default: the first free N.",
)
virtual_time_option = click.option(
    "--virtual-time", is_flag=True, help="Simulate time, so that the result is the same in every run."
)
call_time_option = click.option(
    "--call-time",
    metavar="TIME",
    callback=seconds,
    help="Let each I²C or GPIO call take this long, such as 50us.",
)
for_option = click.option(
    "--for", "run_for", metavar="TIME", callback=seconds, help="Stop the command at this time. That is not a failure."
)
