"""The one vocabulary of the command line, the shell and scenarios.

A verb is a click command whose function checks its words against a board and returns the action to take.
Checking apart from acting is what lets a scenario be checked whole before any of it runs.
"""

import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from pmicemu.words.errors import UsageError, quoted
from pmicemu.words.terminal import say

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard


class Answer(NamedTuple):
    text: str
    data: object
    """What --json prints."""


Action = Callable[[], Answer | None]


class Verb(click.Command):
    def __init__(self, *args: Any, **settings: Any) -> None:
        super().__init__(*args, **settings)
        # So that a negative number is an argument. `prepare` refuses what is really an unknown option.
        self.ignore_unknown_options = True
        self.params += [
            click.Option(["--json", "as_json"], is_flag=True, help="Print JSON, for scripts."),
            click.Option(["--socket"], type=click.Path(), help="Reach `pmicemu serve` here. Default: $PMICEMU_SOCKET."),
        ]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        known = {name for param in self.get_params(ctx) for name in param.opts}
        for word in args:
            is_option = word.startswith("-") and word.lstrip("-")[:1].isalpha()
            if is_option and word.partition("=")[0] not in known and not ctx.resilient_parsing:
                raise click.NoSuchOption(word, ctx=ctx)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> None:
        """On the command line, a verb acts on the served board at once."""
        from pmicemu.attach.control.client import connect

        with connect(ctx.params.pop("socket")) as board:
            self.prepare(ctx, board)()

    def prepare(self, ctx: click.Context, board: "AnyBoard") -> Callable[[], None]:
        if socket := ctx.params.pop("socket", None):
            raise UsageError(f"--socket {quoted(socket)} belongs on the command line; here the board is chosen")
        as_json = ctx.params.pop("as_json")
        assert self.callback is not None
        action: Action = self.callback(board, **ctx.params)

        def act() -> None:
            answer = action()
            if answer is not None and (as_json or answer.text):
                say(json.dumps(answer.data) if as_json else answer.text)

        return act
