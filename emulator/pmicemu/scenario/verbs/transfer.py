"""transfer: raw messages, in the notation of i2ctransfer(8)."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from pmicemu.core.bus import messages
from pmicemu.core.bus.messages import Message, Read, Write
from pmicemu.scenario.verbs import Action, Answer, Verb
from pmicemu.words import units
from pmicemu.words.errors import UsageError, quoted

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard

DESCRIPTOR = re.compile(r"([rw])(\?|[0-9]\w*)(?:@(\w+))?", re.IGNORECASE)
_STEPS = {"=": 0, "+": 1, "-": -1}


def _number(text: str, largest: int, what: str) -> int:
    # As in i2ctransfer, and in C, a leading 0 means octal.
    octal = re.fullmatch(r"0[0-9]{1,8}", text)
    number = units.integer(text) if not octal else int(text, 8) if max(text) < "8" else None
    if number is None or number > largest:
        raise UsageError(f"{what} is a number from 0 to {largest:#x}, not {quoted(text)}")
    return number


def parse(words: Sequence[str]) -> list[Message]:
    parsed: list[Message] = []
    remaining = iter(words)
    for word in remaining:
        match = DESCRIPTOR.fullmatch(word)
        if not match or not (match[3] or parsed):
            raise UsageError(f"{quoted(word)} should begin a message, as in w1@0x68 0x10 r1")
        address = _number(match[3], 0x7F, "an address") if match[3] else parsed[-1].address
        if word.lower().startswith("r?"):
            parsed.append(Read(address, 1, counted=True))
            continue
        length = _number(match[2], messages.MAX_LENGTH, "a length")
        data = bytearray()
        while match[1].lower() == "w" and len(data) < length:
            byte = next(remaining, None)
            if byte is None:
                raise UsageError(f"{word} needs {length} data bytes, and has {len(data)}")
            step = _STEPS.get(byte[-1:])
            first = _number(byte if step is None else byte[:-1], 0xFF, "a data byte")
            data += bytes((first + n * (step or 0)) % 256 for n in range(1 if step is None else length - len(data)))
        parsed.append(Write(address, bytes(data)) if match[1].lower() == "w" else Read(address, length))
        messages.check(parsed)
    return parsed


@click.command(cls=Verb)
@click.argument("words", metavar="{r|w}LENGTH[@ADDRESS] [DATA]...", nargs=-1, required=True)
def transfer(board: "AnyBoard", words: tuple[str, ...]) -> Action:
    """Make one I²C transfer, written as for i2ctransfer.

    A data byte that ends in =, + or - fills the rest of its message.

    \b
    Example:
      pmicemu transfer w1@0x68 0x10 r1
    """
    request = parse(words)

    def act() -> Answer:
        replies = board.exchange(request)
        lines = (" ".join(f"0x{byte:02x}" for byte in reply) for reply in replies)
        return Answer("\n".join(lines), [list(reply) for reply in replies])

    return act
