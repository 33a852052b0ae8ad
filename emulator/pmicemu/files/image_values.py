"""The values in an image: which ones a part has, how they are checked, and how they are spelt."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from pmicemu import chips
from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.image import Image
from pmicemu.core.chip.settings import Setting
from pmicemu.core.registers.regmap import Field
from pmicemu.words import names, units
from pmicemu.words.errors import UsageError, quoted

MAX_CYCLES = 10**9

Checks = Mapping[str, Callable[[object], Any]]
"""For each key, a function from what the file says to what the Image holds. It raises UsageError."""


def numbers(model: type[Chip]) -> Checks:
    revision = {"revision": partial(_whole, "revision", 0xFF)} if model.revision_field() else {}
    return {"address": model.check_address, **revision, "program_cycles": partial(_whole, "program_cycles", MAX_CYCLES)}


def options(model: type[Chip]) -> Checks:
    return {setting.name: partial(_option, setting) for setting in model.PARAMS if setting.factory}


def defaults(model: type[Chip]) -> Checks:
    return {field.name: partial(_code, field) for field in model.REGISTERS.non_volatile}


def changed(image: Image, key: str, text: str) -> Image:
    """`image` with one value set from what a person typed."""
    model = chips.model(image.part)
    key = names.pick(key, [*numbers(model), *options(model), *defaults(model)], f"value in a {image.part} image")
    if check := options(model).get(key):
        return image._replace(options={**image.options, key: check(text)})
    if check := defaults(model).get(key):
        return image._replace(defaults={**image.defaults, key: check(text)})
    number = units.integer(text)
    return image._replace(**{key: numbers(model)[key](text if number is None else number)})


def spell(field: Field, code: int) -> str:
    """The value with its unit, where that leads back to the same code; otherwise the code in hex."""
    shown = field.show(code).replace("×", "x")
    with suppress(UsageError):
        if _code(field, shown) == code:
            return shown
    return f"0x{code:02X}"


def _whole(key: str, largest: int, value: object) -> int:
    if type(value) is not int or not 0 <= value <= largest:
        raise UsageError(f"{key} is a whole number from 0 to {largest}, not {quoted(value)}")
    return value


def _option(setting: Setting, value: object) -> float:
    text = str(value)
    if setting.unit and re.fullmatch(r"[-+0-9.e ]+", text):
        example = units.show(setting.default, setting.unit)
        raise UsageError(f'{setting.name} needs a unit, as in "{example}", not just {quoted(text)}')
    return setting.check(text)


def _code(field: Field, value: object) -> int:
    text = str(value)
    # UDLY1 = 3 could be 3 ms or code 3, which is 12 ms; and TOML does not tell 3 from 0x03.
    if not field.is_plain and text.strip().isdigit():
        takes = f'{field.choices}, or a raw code in quotes such as "0x01"'
        raise UsageError(f"{field.name} takes {takes}; a bare {text.strip()[:20]} could be either")
    return field.code_for(text)
