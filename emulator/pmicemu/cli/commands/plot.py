"""pmicemu plot"""

from pathlib import Path

import click

from pmicemu.files.text import problem_in, write_atomically
from pmicemu.words import units
from pmicemu.words.errors import UsageError, printable
from pmicemu.words.terminal import say


@click.command()
@click.argument("path", metavar="TRACE", type=click.Path())
@click.option(
    "-o",
    "--output",
    type=click.Path(),
    metavar="FILE",
    help="Write the picture here. Default: the trace's name with .svg.",
)
@click.option("--from", "first", metavar="TIME", help="Where to start. Default: just before the first event.")
@click.option("--to", "last", metavar="TIME", help="Where to end. Default: just after the last event.")
def plot(path: str, output: str | None, first: str | None, last: str | None) -> None:
    """Draw a file from --trace as an SVG timing diagram.

    A .jsonl trace shows more than a .vcd, which has no modes, ramps or broken rules. Each transfer is labelled if
    there is room; zoom in with --from and --to.

    \b
    Example:
      pmicemu plot run.jsonl --from 10ms --to 60ms
    """
    from pmicemu.traces.plot.framing import draw

    start, end = (
        units.nanoseconds(units.duration(text, option)) if text else None
        for option, text in (("--from", first), ("--to", last))
    )
    if start is not None and end is not None and end <= start:
        raise UsageError("--from has to come before --to")
    if output and not output.lower().endswith(".svg"):
        raise problem_in(output, None, "a diagram's name ends in .svg")
    picture = draw(path, start, end)
    output = output or str(Path(path).with_suffix(".svg"))
    write_atomically(output, picture)
    say(f"Wrote {printable(output)}")
