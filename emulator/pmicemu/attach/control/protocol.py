"""What the server and the client agree on."""

import os
import sys

from pmicemu.words.errors import UsageError

VERSION = 1
MAX_LINE = 1024 * 1024
SOCKET_VARIABLE = "PMICEMU_SOCKET"
HAS_UNIX_SOCKETS = sys.platform != "win32"
"""Without them, a socket's path names a file that has a loopback port and a token."""


def short_temporary_folder() -> str:
    """TMPDIR, unless it leaves no room in the 104 bytes that a socket's path can have."""
    if sys.platform == "win32":
        import tempfile

        return tempfile.gettempdir()
    folder = os.environ.get("TMPDIR") or "/tmp"
    return folder if len(os.fsencode(os.path.abspath(folder))) <= 64 and os.path.isdir(folder) else "/tmp"


def private_folder() -> str:
    """Where the default socket lives."""
    if sys.platform == "win32":
        return os.path.join(os.environ.get("LOCALAPPDATA") or os.path.expanduser("~"), "pmicemu")
    if runtime := os.environ.get("XDG_RUNTIME_DIR"):
        return os.path.join(runtime, "pmicemu")
    return os.path.join(short_temporary_folder(), f"pmicemu-{os.getuid()}")


def socket_path(given: str | os.PathLike[str] | None = None) -> str:
    """The path that was given, or the one in $PMICEMU_SOCKET, or the default."""
    return os.fspath(given or os.environ.get(SOCKET_VARIABLE) or os.path.join(private_folder(), "board.sock"))


def check_private(path: str) -> None:
    """Refuse a default folder that is not the user's own. In a shared /tmp, another user could have made it first."""
    if sys.platform == "win32":
        return  # the folder is in the user's profile
    folder = private_folder()
    if os.path.dirname(path) == folder and os.path.lexists(folder):
        status = os.lstat(folder)
        if status.st_uid != os.getuid() or status.st_mode & 0o022:
            raise UsageError(f"{folder} is open to other users; remove it, or name another socket with --socket")
