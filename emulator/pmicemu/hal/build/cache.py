"""Keep the compiled stand-in between builds, in a folder that only the user can write to."""

import contextlib
import hashlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from pmicemu import hal
from pmicemu.hal.build.compilers import Compiler

_KEPT_FOR = 30 * 24 * 3600  # seconds after the last use


def entry_for(compiler: Compiler, arguments: Sequence[str]) -> Path | None:
    """Where the object file that this command makes is kept. None if there is no safe place."""
    folder = _private_folder()
    if folder is None:
        return None
    digest = hashlib.sha256(repr((compiler.command, compiler.macros, list(arguments))).encode())
    # A wrapper script can change with no change to the compiler's version.
    digest.update(str(os.stat(compiler.command[0]).st_mtime_ns).encode())
    for path in sorted(hal.FOLDER.rglob("*")):
        if path.suffix in (".c", ".cpp", ".h"):
            digest.update(os.fsencode(path) + path.read_bytes())
    return folder / f"{digest.hexdigest()[:32]}.o"


def fetch(entry: Path, destination: Path) -> bool:
    """Copy a kept object file. False if there is none."""
    try:
        shutil.copyfile(entry, destination)
        os.utime(entry)
    except OSError:
        return False
    return True


def store(entry: Path, compiled: Path) -> None:
    """Keep an object file, and remove old ones. A failure only makes the next build slower, so it is ignored."""
    with contextlib.suppress(OSError):
        # The file appears under its name only when it is whole, so builds can run side by side.
        with tempfile.NamedTemporaryFile(dir=entry.parent, suffix=".o", delete=False) as file:
            file.write(compiled.read_bytes())
        os.replace(file.name, entry)
        for other in entry.parent.glob("*.o"):
            if other.stat().st_mtime < time.time() - _KEPT_FOR:
                other.unlink()


def _private_folder() -> Path | None:
    try:
        folder = _user_cache() / "pmicemu" / "stand-ins"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):  # a container may have no home folder, or a read-only one
        return None
    if sys.platform != "win32" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        return None
    return folder


def _user_cache() -> Path:
    chosen = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME", "")
    if os.path.isabs(chosen):
        return Path(chosen)
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
