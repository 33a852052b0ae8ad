"""Firmware images on disk: the shipped ones, a user's own, and saving what a chip programs."""

import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from pmicemu import chips
from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.image import Image
from pmicemu.files import image_values
from pmicemu.files.image_format import parse, render
from pmicemu.files.text import StrPath, problem_in, write_atomically
from pmicemu.files.toml import MAX_SIZE, lines_with, text_of
from pmicemu.words import names
from pmicemu.words.errors import UsageError, mention

_LONGEST_WAIT = 10  # seconds


@cache
def shipped() -> dict[str, Path]:
    package = Path(__file__).resolve().parents[1]
    # In a checkout the folder is at the top of the tree; a wheel has it inside the package.
    homes = (package / "firmware_images", package.parents[1] / "firmware_images")
    home = next(home for home in homes if home.is_dir())
    return {path.stem: path for path in sorted(home.glob("*.toml"))}


def is_shipped(path: StrPath) -> bool:
    return os.path.realpath(path) in map(os.path.realpath, shipped().values())


@cache
def read_shipped(name: str) -> Image:
    return read(shipped()[name])


def factory(model: type[Chip]) -> Image:
    """What a part holds when it is new."""
    if model.FACTORY_IMAGE in shipped():
        image = read_shipped(model.FACTORY_IMAGE)
        if image.part == model.PART:  # another package's model may only have inherited the name
            return image
    resets = {register.address: register.reset for register in model.REGISTERS}
    revid = model.revision_field()
    options = {setting.name: setting.default for setting in model.PARAMS if setting.factory}
    defaults = {field.name: field.extract(resets) for field in model.REGISTERS.non_volatile}
    return Image(model.PART, model.ADDRESS, revid.extract(resets) if revid else None, 0, options, defaults)


def load(source: StrPath) -> tuple[Image, StrPath | None]:
    """An image by path or by name, and the file that programming should update, if any."""
    if os.path.isfile(source) and source != "-":
        return read(source), None if is_shipped(source) else os.path.abspath(source)
    if source == "-" or not isinstance(source, str) or re.search(r"[./\\]", source):
        return read(source), None
    if name := names.find(source, shipped()):
        return read_shipped(name), None
    if name := names.find(source, chips.parts()):
        return factory(chips.model(name)), None
    raise names.unknown(source, shipped(), "image")


def read(path: StrPath) -> Image:
    return parse(text_of(path), path)


def line_of(path: StrPath, key: str) -> int | None:
    """Where a key is in a file that has been read already, for a message about it."""
    lines = text_of(path).split("\n") if os.path.isfile(path) else []
    return next(iter(lines_with(key, lines)), None)


def write(path: StrPath, image: Image, replace: bool) -> None:
    if os.path.lexists(path):
        if is_shipped(path):
            raise problem_in(path, None, "is a shipped image, and those never change; choose another name")
        if not replace:
            raise problem_in(path, None, "exists already; choose another name, or replace it with --force")
    write_atomically(path, render(image))


def saver(path: StrPath, loaded: Image) -> Callable[[Image], None]:
    """What a chip calls after programming. A failure is logged and the board runs on."""

    def save(image: Image) -> None:
        nonlocal loaded
        try:
            with _alone_with(path):
                _save_changes(path, loaded, image)
            loaded = image
        except UsageError as error:
            mention(f"the programmed value was not saved: {error}")

    return save


@contextmanager
def _alone_with(path: StrPath) -> Iterator[None]:
    """Two boards that share an image take turns. The lock is on the folder, since each save replaces the file."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):  # Windows has no such lock, nor have some file systems
            import fcntl

            folder = os.open(os.path.dirname(os.path.realpath(path)), os.O_RDONLY)
            stack.callback(os.close, folder)
            deadline = time.monotonic() + _LONGEST_WAIT
            while True:
                with suppress(BlockingIOError):
                    fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                if time.monotonic() > deadline:  # another program has a use of its own for the lock
                    break
                time.sleep(0.001)
        yield


def _save_changes(path: StrPath, before: Image, after: Image) -> None:
    """Put what programming changed into the user's file, keeping their comments and later edits."""
    import tomlkit

    text = text_of(path) if os.path.exists(path) else render(before)
    stored = parse(text, path)
    if stored.part != after.part:
        raise problem_in(path, None, f"is now an image of a {stored.part}, not of a {after.part}")
    cycles = stored.program_cycles + after.program_cycles - before.program_cycles
    document: Any = tomlkit.parse(text)
    document[names.find("program_cycles", document)] = min(cycles, image_values.MAX_CYCLES)
    defaults = document[names.find("defaults", document)]
    for field in chips.model(after.part).REGISTERS.non_volatile:
        if after.defaults[field.name] != before.defaults[field.name]:
            defaults[names.find(field.name, defaults)] = image_values.spell(field, after.defaults[field.name])
    edited = tomlkit.dumps(document)
    if len(edited.encode()) > MAX_SIZE:
        raise problem_in(path, None, f"would outgrow the limit of {MAX_SIZE // 1024} KiB")
    write_atomically(path, edited)
