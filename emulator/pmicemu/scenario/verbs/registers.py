"""get, set and dump."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from pmicemu.core import describe
from pmicemu.core.registers.regmap import Field
from pmicemu.scenario import completion
from pmicemu.scenario.lookup import locate
from pmicemu.scenario.verbs import Action, Answer, Verb
from pmicemu.words.errors import Nack, UsageError
from pmicemu.words.terminal import bold, dim, table

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard, AnyChip

_bus_option = click.option(
    "--bus", is_flag=True, help="Make a real bus read: it moves the pointer and clears interrupt flags."
)


def _bus_read(board: "AnyBoard", chip: "AnyChip", addresses: Sequence[int]) -> dict[int, int]:
    return {address: board.transfer(chip.address, bytes([address]), 1)[0] for address in sorted(addresses)}


def _record(chip: "AnyChip", field: Field, code: int) -> dict[str, Any]:
    record: dict[str, Any] = {"chip": chip.name, "name": field.path, "value": code}
    if not field.is_plain:
        record |= {"meaning": field.meaning(code), "unit": field.kind.unit}
    if register := chip.model.REGISTERS.register_of(field):
        record |= {"address": register.address, "fields": register.parse(code)}
    return record


def _answer(chip: "AnyChip", field: Field, code: int, with_fields: bool) -> Answer:
    number = f"0x{code:02x}" if field.kind.width >= 8 else str(code)
    text = f"{bold(field.path)} = {number}{'' if field.is_plain else f' ({field.show(code)})'}"
    register = chip.model.REGISTERS.register_of(field)
    if register and len(register.all_bits) > 1 and with_fields:
        wires = chip.pins.wires
        rows = [
            (
                part.name,
                str(value),
                "" if part.is_plain else part.show(value),
                dim(part.doc or wires.get(part.name, "")),
            )
            for part, value in register.codes(code)
        ]
        text += "\n" + table(rows, "  ")
    elif register and len(register.all_bits) > 1 and (decoded := describe.fields(register, code, chip)):
        text += f" ({decoded})"
    return Answer(text, _record(chip, field, code))


@click.command(cls=Verb)
@click.argument("name", metavar="[CHIP:]REGISTER[.FIELD]", shell_complete=completion.registers)
@_bus_option
def get(board: "AnyBoard", name: str, bus: bool) -> Action:
    """Show a register or one of its fields.

    The driver does not notice: no interrupt flag is cleared, and the register pointer stays.

    \b
    Example:
      pmicemu get VCOM
    """
    chip, field = locate(board, name)
    addresses = [piece.address for piece in field.pieces]

    def act() -> Answer:
        code = field.extract(_bus_read(board, chip, addresses)) if bus else chip.peek(field.path)
        return _answer(chip, field, code, with_fields=True)

    return act


@click.command("set", cls=Verb)
@click.argument("name", metavar="[CHIP:]REGISTER[.FIELD]", shell_complete=completion.registers)
@click.argument("words", metavar="VALUE", nargs=-1)
def set_(board: "AnyBoard", name: str, words: tuple[str, ...]) -> Action:
    """Write a register or one of its fields.

    A whole number is the raw code. Anything else is a value, such as -1.85V, 9ms or STROBE2. The chip acts as after
    a write by the driver, but its register pointer stays.

    \b
    Example:
      pmicemu set VCOM -1.85V
    """
    name, _, value = " ".join((name, *words)).replace("=", " ", 1).strip().partition(" ")
    if not value:
        raise UsageError("set needs a name and a value, such as `set VCOM -1.85V`")
    chip, field = locate(board, name)
    if not field.writable:
        raise UsageError(f"{field.path} is read-only; `pin`, `env` and `fault` change what the chip reports")
    code = field.code_for(value.strip())

    def act() -> Answer:
        try:
            chip.poke(field.path, code)
        except Nack:
            raise click.ClickException(f"{chip.name} takes no writes now: it is in {chip.mode}") from None
        return _answer(chip, field, chip.peek(field.path), with_fields=False)

    return act


@click.command(cls=Verb)
@click.argument("chip_name", metavar="[CHIP]", required=False, shell_complete=completion.parts)
@_bus_option
def dump(board: "AnyBoard", chip_name: str | None, bus: bool) -> Action:
    """Show every register.

    The driver does not notice: no interrupt flag is cleared, and the register pointer stays.

    \b
    Example:
      pmicemu dump tps65185
    """
    chips: Sequence[AnyChip] = [board[chip_name]] if chip_name else board.chips

    def act() -> Answer:
        snapshot = {chip["name"]: chip["registers"] for chip in board.status()["chips"]}
        texts, records = [], []
        for chip in chips:
            registers = chip.model.REGISTERS
            values: Mapping[int, int] = {r.address: snapshot[chip.name][r.name] for r in registers}
            if bus:
                values = _bus_read(board, chip, list(values))
            rows = [
                (
                    f"0x{r.address:02x}",
                    r.name,
                    f"0x{values[r.address]:02x}",
                    describe.fields(r, values[r.address], chip),
                )
                for r in registers
            ]
            texts.append(f"{bold(chip.part)} at 0x{chip.address:02x}\n{table(rows, '  ') or '  no registers'}")
            records += [_record(chip, r.whole, values[r.address]) for r in registers]
        return Answer("\n".join(texts), records)

    return act
