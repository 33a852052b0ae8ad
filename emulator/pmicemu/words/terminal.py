"""Printing: colour only on a terminal, and errors as one line."""

import os
import re
import shlex
import sys
from collections.abc import Iterable, Sequence

import click

from pmicemu.words.errors import printable


def say(text: str = "", *, err: bool = False) -> None:
    # click drops styles by itself where the stream is not a terminal.
    click.echo(text, err=err, color=False if os.environ.get("NO_COLOR") else None)


def warn(text: str) -> None:
    say(f"pmicemu: {text}", err=True)


def one_line(error: Exception) -> str:
    if isinstance(error, click.NoSuchOption) and error.ctx is not None:
        options = [param.opts[-1] for param in error.ctx.command.params if isinstance(param, click.Option)]
        text = f"{error.format_message().rstrip('.')} (the options are {', '.join([*options, '--help'])})"
    elif isinstance(error, click.ClickException):
        text = " ".join(error.format_message().split())
    elif isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    else:
        text = str(error)
    return printable(text)


def shell_line(words: Iterable[str]) -> str:
    """A command that can be shown on a terminal and pasted back into bash, or on Windows into cmd."""
    if sys.platform == "win32":
        return " ".join(map(_quote_for_cmd, words))

    def quote(word: str) -> str:
        if word.isprintable():
            return shlex.quote(word)
        return (
            "$'" + "".join(chr(b) if chr(b).isalnum() and b < 128 else f"\\x{b:02x}" for b in os.fsencode(word)) + "'"
        )

    return " ".join(map(quote, words))


def _quote_for_cmd(word: str) -> str:
    if re.fullmatch(r"[\w@+=:./\\~-]+", word):
        return word
    # Backslashes are doubled only before a quote. A quote is written twice, so that cmd stays inside the quotes.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", printable(word)).replace('"', '""')
    return f'"{escaped}"'


def bold(text: str) -> str:
    return click.style(text, bold=True)


def dim(text: str) -> str:
    return click.style(text, dim=True)


def by_severity(finding: str) -> str:
    """Colour the "error" or "warning" that a line begins with."""
    severity, colon, rest = finding.partition(":")
    return click.style(severity, fg="red" if severity == "error" else "yellow", bold=True) + colon + rest


def table(rows: Iterable[Sequence[str]], indent: str = "") -> str:
    """Aligned columns that never wrap or cut, so that the output can be searched and pasted."""
    rows = list(rows)
    widths = [max(len(click.unstyle(cell)) for cell in column) for column in zip(*rows, strict=True)]
    padded = (
        "  ".join(cell + " " * (width - len(click.unstyle(cell))) for cell, width in zip(row, widths, strict=True))
        for row in rows
    )
    return "\n".join(indent + line.rstrip() for line in padded)
