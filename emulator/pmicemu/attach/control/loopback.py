"""The control socket where there are no Unix sockets: TCP on loopback, with a token.

Any user of the computer can connect to a loopback port. So the port and a random token are kept in a file that only
its owner can read, where the socket would be, and a client's first line must give that token.
"""

import hmac
import json
import os
import secrets
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from pmicemu.attach.control.private_file import create_private_file
from pmicemu.words.errors import UsageError, printable

_HOST = "127.0.0.1"
_FORMAT = "pmicemu-socket"
_LONGEST_LINE = 1024  # bytes, of the file and of the token's line
_TOKEN_TIMEOUT = 10  # seconds


@contextmanager
def listening(path: str) -> Iterator[tuple[socket.socket, str]]:
    """Listen on a free port, and name it in the file at `path` until the end. Yields the socket and the token."""
    token = secrets.token_hex(16)
    with socket.socket() as listener:
        try:
            _remove_if_stale(path)
            if hasattr(socket, "SO_EXCLUSIVEADDRUSE"):  # or Windows lets another program bind the same port
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
            listener.bind((_HOST, 0))
            listener.listen(socket.SOMAXCONN)
            address = (listener.getsockname()[1], token)
            create_private_file(path, _line({"format": _FORMAT, "version": 1, "port": address[0], "token": token}))
        except (OSError, UsageError) as error:
            reason = getattr(error, "strerror", None) or error
            raise UsageError(f"cannot serve on {printable(path)}: {reason}") from None
        try:
            yield listener, token
        finally:
            with suppress(OSError, UsageError):
                if _read_address(path) == address:
                    os.unlink(path)


def admit(connection: socket.socket, lines: BinaryIO, token: str) -> bool:
    """Read a new client's first line, and tell the client whether it has the token."""
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    connection.settimeout(_TOKEN_TIMEOUT)
    given = str(_record(lines.readline(_LONGEST_LINE)).get("token"))
    connection.settimeout(None)
    if given.isascii() and hmac.compare_digest(given, token):
        connection.sendall(_line({"ok": True, "result": None}))
        return True
    message = 'the first line must be {"token": TOKEN}, with the token from the socket\'s file'
    connection.sendall(_line({"ok": False, "error": {"kind": "usage", "message": message}}))
    return False


def connect(path: str) -> socket.socket:
    """Connect to the board that the file names. Raises ConnectionRefusedError if that board has gone."""
    port, token = _read_address(path)
    connection = socket.create_connection((_HOST, port), _TOKEN_TIMEOUT)
    try:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.sendall(_line({"token": token}))
        with connection.makefile("rb") as lines:
            reply = _record(lines.readline(_LONGEST_LINE))
        if reply.get("ok") is not True:
            raise ConnectionRefusedError  # another program has the port now
    except BaseException:
        connection.close()
        raise
    return connection


def _remove_if_stale(path: str) -> None:
    try:
        connect(path).close()
    except FileNotFoundError:
        return
    except ConnectionError:
        os.unlink(path)
        return
    except TimeoutError:
        pass  # it may be stopped in a debugger
    raise UsageError("a board is already being served there; stop it, or name another with --socket")


def _read_address(path: str) -> tuple[int, str]:
    """The port and the token in a socket's file."""
    record = {}
    if not os.path.isdir(path):
        with open(path, "rb") as file:
            record = _record(file.read(_LONGEST_LINE))
    port = record.get("port")
    if record.get("format") != _FORMAT or not isinstance(port, int) or not 0 < port < 65536:
        raise UsageError("it exists and is not a socket; name another with --socket")
    return port, str(record.get("token"))


def _line(record: dict[str, object]) -> bytes:
    return json.dumps(record).encode() + b"\n"


def _record(line: bytes) -> dict[str, object]:
    """The JSON object on a line. Anything else counts as an empty one."""
    with suppress(ValueError, RecursionError):
        record = json.loads(line)
        if isinstance(record, dict):
            return record
    return {}
