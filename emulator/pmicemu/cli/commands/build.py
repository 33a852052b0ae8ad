"""build"""

import click

from pmicemu.hal import SOURCES
from pmicemu.hal.build import BuildError, build_firmware
from pmicemu.words.errors import printable
from pmicemu.words.terminal import say

_COMPILER_ARGUMENTS = "pmicemu.compiler_arguments"


class _BuildCommand(click.Command):
    """Keeps the words after `--` apart from the sources, which click would join."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        ctx.meta[_COMPILER_ARGUMENTS] = args[end + 1 :]
        return super().parse_args(ctx, args[:end])

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[-- COMPILER ARGUMENTS]"]


@click.command(cls=_BuildCommand)
@click.argument("sources", metavar="SOURCE|FOLDER...", nargs=-1, required=True, type=click.Path())
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=click.Path(),
    help="Write the program here. Default: the first source's name.",
)
@click.option("-I", "--include", metavar="DIR", multiple=True, type=click.Path(), help="Look for headers here too.")
@click.option("-D", "--define", metavar="NAME[=VALUE]", multiple=True, help="Define a macro.")
@click.option(
    "--framework", metavar="|".join(SOURCES), help="Choose the framework. Default: the one that the code uses."
)
@click.pass_context
def build(
    ctx: click.Context,
    sources: tuple[str, ...],
    output: str | None,
    include: tuple[str, ...],
    define: tuple[str, ...],
    framework: str | None,
) -> None:
    """Build Arduino or ESP-IDF firmware to run on this computer.

    Name .ino, .c and .cpp files, or the folder of a sketch, a project or a library. The compiler is the one in CC
    and CXX, or else the first that is found. Then give the program to `pmicemu check` or `pmicemu run`.

    \b
    Examples:
      pmicemu build MySketch -o firmware
      pmicemu build main.c tps65185.c -o firmware -- -Wall
    """
    arguments = [f"-I{folder}" for folder in include]
    arguments += [f"-D{macro}" for macro in define]
    arguments += ctx.meta[_COMPILER_ARGUMENTS]
    try:
        built = build_firmware(sources, output, framework=framework, arguments=arguments)
    except BuildError as error:
        _show(error.details)
        raise
    _show(built.warnings)
    if output is None:
        say(f"Built {printable(built.program)}")


def _show(compiler_output: str) -> None:
    for line in compiler_output.splitlines():
        say(printable(line.expandtabs()), err=True)
