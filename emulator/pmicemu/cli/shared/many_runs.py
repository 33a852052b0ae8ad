"""What the commands `sweep` and `check` share: patterns of output, and report files."""

import re
from contextlib import suppress

import click

from pmicemu.words.errors import UsageError, quoted
from pmicemu.words.terminal import say


def pattern(ctx: click.Context, param: click.Parameter, text: str | None) -> re.Pattern[str] | None:
    return None if text is None else _compile(param.opts[0], text)


def patterns(ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]) -> tuple[re.Pattern[str], ...]:
    return tuple(_compile(param.opts[0], text) for text in texts)


def _compile(option: str, text: str) -> re.Pattern[str]:
    try:
        compiled = re.compile(text)
    except (re.error, OverflowError, RecursionError) as error:
        raise UsageError(f"{option} takes a regular expression, and {quoted(text)} is none: {error}") from None
    if compiled.search(""):
        raise UsageError(f"{option} {quoted(text)} matches an empty line; give words that only the wanted lines have")
    return compiled


def _report_file(ctx: click.Context, param: click.Parameter, path: str | None) -> str | None:
    from pmicemu.runs.reports import check_writable

    if path is None or ctx.resilient_parsing:
        return None
    if path.startswith("-"):  # on other commands, --json is a flag
        raise UsageError(f"{param.opts[0]} takes the file to write, not {quoted(path)}")
    check_writable(path)
    return path


def say_if_heard(text: str) -> None:
    with suppress(OSError):  # a terminal or pipe that has gone must not cost the reports
        say(text)


reports_option = click.option(
    "--reports",
    multiple=True,
    metavar="REGEX",
    callback=patterns,
    help="Pattern of the error message that your firmware prints.",
)
junit_option = click.option(
    "--junit", type=click.Path(), metavar="FILE", callback=_report_file, help="Also write the results as JUnit XML."
)
json_option = click.option(
    "--json", type=click.Path(), metavar="FILE", callback=_report_file, help="Also write the results as JSON."
)
