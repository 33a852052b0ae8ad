"""fault"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from pmicemu.scenario import completion, notation
from pmicemu.scenario.verbs import Action, Answer, Verb
from pmicemu.words.terminal import bold, dim, table

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard, AnyChip


@click.command(cls=Verb)
@click.argument(
    "words", metavar="[[CHIP:]NAME[=VALUE] [WHEN] [for TIME] [once]]", nargs=-1, shell_complete=completion.faults
)
@click.option("--clear", is_flag=True, help="End the named faults, or all of them.")
def fault(board: "AnyBoard", words: tuple[str, ...], clear: bool) -> Action:
    """Make a chip fail, end its faults, or list them.

    `pmicemu parts PART` lists a chip's faults. A fault starts now, or when WHEN says: at TIME, after TIME, on
    transfer N, on write REGISTER, or on mode MODE. It lasts until it is cleared, or for TIME. With `once`, it
    strikes one transfer.

    \b
    Examples:
      pmicemu fault NACK_BYTE=2 on transfer 5 once
      pmicemu fault VN_UV --clear
    """
    if words and words[0].lower() == "clear":
        return _clearing(board, words[1:])
    if clear:
        return _clearing(board, words)
    if not words:
        return lambda: _listing(board)
    planned = notation.injections(board, " ".join(words))
    return lambda: notation.inject(planned)


def _clearing(board: "AnyBoard", words: Sequence[str]) -> Action:
    ending: list[tuple[AnyChip, str | None]] = [] if words else [(chip, None) for chip in board.chips]
    for word in words:
        ending += board.owners(word, "fault", notation.fault_names)

    def act() -> None:
        for chip, name in ending:
            chip.clear(name)

    return act


def _listing(board: "AnyBoard") -> Answer:
    texts, data = [], {}
    for chip in board.chips:
        active = chip.faults
        data[chip.name] = {name: name in active for name in notation.fault_names(chip)}
        rows = [(f.name, bold("on") if f.name in active else "", dim(f.doc)) for f in chip.model.all_faults()]
        texts.append(f"{bold(chip.name)}\n{table(rows, '  ')}")
    return Answer("\n".join(texts), data)
