"""Turn an ESP-IDF project's `sdkconfig` into the `sdkconfig.h` that its sources include."""

import codecs
import re
from pathlib import Path

from pmicemu.words.errors import UsageError, quoted

_SETTING = re.compile(r"(CONFIG_\w+)\s*=\s*(\"(?:\\.|[^\"\\])*\"|[^#\\]*?)\s*(?:#.*)?")
_LOG_LEVELS = ["NONE", "ERROR", "WARN", "INFO", "DEBUG", "VERBOSE"]
_LARGEST = 1_000_000  # bytes; a whole sdkconfig has under a tenth of that


def read_settings(path: Path) -> dict[str, str]:
    """Each setting that is on, with its value as C spells it."""
    settings: dict[str, str] = {}
    for number, line in enumerate(_read_text(path).splitlines(), 1):
        line = line.strip()
        if not line or line.startswith("#"):
            continue
        match = _SETTING.fullmatch(line)
        if match is None:
            raise UsageError(f"{path}:{number}: expected CONFIG_NAME=VALUE or a # comment, not {quoted(line)}")
        name, value = match.groups()
        if name == "CONFIG_FREERTOS_HZ" and not (re.fullmatch("[1-9][0-9]{0,3}", value) and int(value) <= 1000):
            raise UsageError(f"{path}:{number}: CONFIG_FREERTOS_HZ must be from 1 to 1000, not {quoted(value)}")
        if value in ("n", ""):
            settings.pop(name, None)
        else:
            settings[name] = "1" if value == "y" else value
    _add_derived(settings)
    return settings


def header(settings: dict[str, str]) -> str:
    """The text of sdkconfig.h. A setting that is also given with -D keeps that value."""
    lines = ["#pragma once"]
    for name, value in settings.items():
        lines += [f"#ifndef {name}", f"#define {name} {value}", "#endif"]
    lines.append("#include <emu_settings.h>")  # the defaults
    return "\n".join(lines) + "\n"


def _add_derived(settings: dict[str, str]) -> None:
    """Add what ESP-IDF works out itself, and so an `sdkconfig.defaults` leaves out."""
    target = settings.get("CONFIG_IDF_TARGET", "").strip('"')
    if re.fullmatch(r"\w+", target):
        settings.setdefault(f"CONFIG_IDF_TARGET_{target.upper()}", "1")
    for level, name in enumerate(_LOG_LEVELS):
        if f"CONFIG_LOG_DEFAULT_LEVEL_{name}" in settings:
            settings.setdefault("CONFIG_LOG_DEFAULT_LEVEL", str(level))


def _read_text(path: Path) -> str:
    with path.open("rb") as file:
        content = file.read(_LARGEST + 1)
    if len(content) > _LARGEST:
        raise UsageError(f"{path} is over 1 MB, which is too large for an sdkconfig")
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
