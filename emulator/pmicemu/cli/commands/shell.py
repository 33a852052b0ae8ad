"""pmicemu shell"""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pmicemu.attach.control.connection import NoBoard
from pmicemu.cli.shared import reporting
from pmicemu.cli.shared.options import board_options, socket_option, trace_option, verbose_option
from pmicemu.cli.shared.session import Session
from pmicemu.core import describe
from pmicemu.core.events import Finding
from pmicemu.files.text import read_text
from pmicemu.scenario import lines
from pmicemu.scenario.board_options import BoardOptions
from pmicemu.words.terminal import one_line, say, table, warn

if TYPE_CHECKING:
    from prompt_toolkit.history import History

    from pmicemu.attach.any_board import AnyBoard

_OWN_WORDS = {"help": "List the commands, or explain one.", "quit": "Leave; so does Ctrl-D."}


@click.command()
@board_options
@socket_option
@trace_option
@verbose_option
def shell(board: BoardOptions, socket: str | None, traces: tuple[str, ...], verbose: bool) -> int:
    """Type these commands at a prompt, with completion.

    It uses the board that `pmicemu serve` runs. If there is none, or an option describes a board, it makes its own.
    On that one, time passes only in transfers and in `wait`.

    \b
    Example:
      pmicemu shell -d tps65186
    """
    with ExitStack() as stack:
        try:
            session = Session(stack, board, not board.arguments(), socket)
        except NoBoard:
            if socket:
                raise
            session = Session(stack, board, connect=False, socket=None)
        session.observe(traces, verbose)
        if session.own is not None:
            session.own.subscribe(reporting.print_finding, Finding)
        at_terminal = sys.stdin.isatty() and sys.stdout.isatty()
        failed = False
        for line in _prompts(session) if at_terminal else read_text("-", lines.MAX_TEXT).split("\n"):
            try:
                if not _execute(session.board, lines.words_of(line)):
                    break
            except NoBoard:
                raise
            except lines.FAILURES as error:
                warn(one_line(error))
                failed = True
            except KeyboardInterrupt:
                if not at_terminal:
                    raise
    return int(failed and not at_terminal)


def _execute(board: "AnyBoard", words: list[str]) -> bool:
    """Says whether to go on."""
    match [word.lower() for word in words]:
        case ["quit" | "exit"]:
            return False
        case ["help" | "?"]:
            summaries = {name: verb.get_short_help_str(70) for name, verb in lines.VERBS.items()}
            say(table({**summaries, **_OWN_WORDS}.items()))
            say("A raw transfer needs no verb: w1@0x68 0x10 r1")
        case ["help" | "?", verb, *_]:
            lines.prepare(board, [verb, "--help"]).act()
        case [_, *_]:
            lines.prepare(board, words).act()
    return True


def _prompts(session: Session) -> Iterator[str]:
    from prompt_toolkit import PromptSession
    from prompt_toolkit.completion import CompleteEvent, Completer, Completion
    from prompt_toolkit.document import Document

    class Names(Completer):
        def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
            *before, typed = document.text_before_cursor.lstrip().split(" ")
            for choice in _choices(session.board, before, typed):
                yield Completion(choice, -len(typed))

    where = "a board of our own, on a virtual clock" if session.own else "the served board"
    say(f"{describe.chips(session.board.chips)}: {where}. Try `help`.")
    prompt = PromptSession[str](history=_history(), completer=Names(), complete_while_typing=False)
    while True:
        try:
            yield prompt.prompt(f"{session.own.now:.6f} s> " if session.own else "pmicemu> ")
        except KeyboardInterrupt:
            continue
        except EOFError:
            return


def _choices(board: "AnyBoard", before: list[str], typed: str) -> list[str]:
    if not before or before == ["help"]:
        return [name for name in (*lines.VERBS, *_OWN_WORDS) if name.startswith(typed.lower())]
    verb = lines.VERBS.get(before[0].lower())
    if verb is None:
        return []
    context = click.Context(verb, obj=board)
    source = verb if typed.startswith("--") else verb.params[0]
    return [item.value for item in source.shell_complete(context, typed)]


def _history() -> "History":
    from prompt_toolkit.history import FileHistory, InMemoryHistory

    with suppress(OSError, RuntimeError):
        path = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state", "pmicemu/history")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.open("a").close()
        return FileHistory(path)
    return InMemoryHistory()
