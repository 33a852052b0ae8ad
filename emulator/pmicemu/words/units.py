"""Numbers as people type and read them."""

import math
import re

from pmicemu.words.errors import UsageError, quoted

_PREFIXES = {"n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3}


def _spellings(*symbols: str) -> dict[str, float]:
    return {prefix + symbol: scale for symbol in symbols for prefix, scale in _PREFIXES.items()}


# Spellings are matched in lower case, so "m" is mega where milli would be absurd.
_DIMENSIONS: tuple[dict[str, float], ...] = (
    _spellings("s") | {"sec": 1.0, "min": 60.0, "h": 3600.0},
    _spellings("v"),
    _spellings("a"),
    _spellings("f") | {"pf": 1e-12},
    {"°c": 1.0, "c": 1.0, "degc": 1.0, "ºc": 1.0},
    {"hz": 1.0, "khz": 1e3, "k": 1e3, "mhz": 1e6, "m": 1e6},
    {"ω": 1.0, "ohm": 1.0, "kω": 1e3, "kohm": 1e3, "k": 1e3, "mω": 1e6, "mohm": 1e6, "m": 1e6},
    {"×": 1.0, "x": 1.0},
    {"%": 1.0},
)
_DASHES = str.maketrans(dict.fromkeys("−–\u2010\u2011\u2012\u2014\ufe63\uff0d", "-"))
_INTEGER = re.compile(r"0x[0-9a-f]{1,16}|0b[01]{1,64}|[0-9]{1,18}", re.IGNORECASE)
_LETTER_AS_POINT = re.compile(r"([-+]?[0-9]{1,9})([pnuµμmkrv])([0-9]{1,3})\s*([a-zω]*)")
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9]{1,2}(?![0-9]))")  # 4,700 could be thousands
_QUANTITY = re.compile(r"([-+]?(?:[0-9]{1,18}\.?[0-9]{0,18}|\.[0-9]{1,18})(?:e[-+]?[0-9]{1,2})?)\s*(\S*)")


def plain_dashes(text: str) -> str:
    """Word processors and PDFs turn the minus sign into something else."""
    return text.translate(_DASHES)


def is_unit(word: str) -> bool:
    return any(word.lower() in spellings for spellings in _DIMENSIONS)


def integer(text: str) -> int | None:
    """A non-negative decimal, 0x or 0b number; None if the text is anything else."""
    text = text.strip()
    if not _INTEGER.fullmatch(text):
        return None
    return int(text) if text.isdigit() else int(text, 0)


def _with_a_decimal_point(text: str, unit: str) -> str:
    """Rewrite a value as a schematic has it: 4k7, 2u2, 3v3, 4r7 or 4,7uf."""
    if match := _LETTER_AS_POINT.fullmatch(text):
        whole, letter, fraction, symbol = match.groups()
        if letter == unit or (letter, unit) == ("r", "ω"):
            return f"{whole}.{fraction}{symbol}"
        return f"{whole}.{fraction}{letter}{symbol or unit}"
    return _DECIMAL_COMMA.sub(".", text)


def quantity(given: str | float, unit: str, what: str) -> float:
    """`given` in `unit`, which is also what a bare number is taken to be in."""
    if isinstance(given, int | float) and abs(given) < 1e30:
        return given
    if isinstance(given, str):
        if (whole := integer(given)) is not None:
            return whole
        own = unit.lower()
        if match := _QUANTITY.fullmatch(_with_a_decimal_point(plain_dashes(given).strip().lower(), own)):
            scales = next((d for d in _DIMENSIONS if own in d), {own: 1.0})
            if (spelling := match[2] or own) in scales:
                return float(f"{float(match[1]) * scales[spelling] / scales[own]:.12g}")
    example = f" in {unit}" if unit else ""
    raise UsageError(f"{what} takes a number{example}, not {quoted(given)}")


def duration(given: str | float, what: str) -> float:
    """Seconds, from 0 up to a year."""
    seconds = quantity(given, "s", what)
    if not 0 <= seconds <= 366 * 86400:
        raise UsageError(f"{what} takes a time from 0 to a year, such as 10ms, not {quoted(given)}")
    return seconds


def nanoseconds(seconds: float) -> int:
    return round(seconds * 1e9)


def show(value: float | str, unit: str) -> str:
    """A value for people, with a prefix where that reads better."""
    if isinstance(value, str):
        return value
    if value and unit in ("s", "A", "F", "C", "Hz", "Ω"):
        least, most = -3 if unit == "F" else -2, 0 if unit == "s" else 2
        exponent = max(least, min(math.floor(math.log10(abs(value)) / 3), most))
        value, unit = value / 1000**exponent, ("n", "µ", "m", "", "k", "M")[exponent + 3] + unit
    return f"{value + 0:.6g}{'' if unit in ('', '×') else ' '}{unit}"
