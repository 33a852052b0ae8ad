"""One connection to a served board."""

import json
import socket
from contextlib import suppress
from threading import Lock
from typing import Any

from pmicemu.attach.control import protocol
from pmicemu.traces.records import Record
from pmicemu.words.errors import Nack, UnknownName, UsageError, printable

_PATIENCE = 30  # seconds


class NoBoard(UsageError):
    """Nothing is served at the socket, or it has stopped answering."""


class Connection:
    def __init__(self, path: str) -> None:
        protocol.check_private(path)
        self._path = printable(path)
        self._lock = Lock()
        try:
            self._socket = open_socket(path)
        except (FileNotFoundError, ConnectionError):
            raise NoBoard(f"no board is running at {self._path}; start one with `pmicemu serve`") from None
        except (OSError, UsageError) as error:
            reason = getattr(error, "strerror", None) or error
            raise UsageError(f"cannot reach a board at {self._path}: {reason}") from None
        self._socket.settimeout(_PATIENCE)
        self._lines = self._socket.makefile("rb")

    def call(self, operation: str, **arguments: object) -> Any:
        request = json.dumps({"op": operation, "protocol": protocol.VERSION, **arguments}).encode() + b"\n"
        with self._lock:
            try:
                self._socket.sendall(request)
                reply = self._receive()
            except BaseException as error:
                self.close()  # a late reply would be taken for the next one
                if isinstance(error, OSError | ValueError):
                    raise NoBoard(f"the board at {self._path} has stopped answering") from None
                raise
        if reply.get("ok"):
            return reply["result"]
        raise _error(reply.get("error", {}))

    def next_event(self) -> Record | None:
        """Waits for as long as it takes. None once the connection has closed."""
        try:
            self._socket.settimeout(None)
            return self._receive()
        except (OSError, ValueError):
            return None

    def close(self) -> None:
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        self._lines.close()
        self._socket.close()

    def _receive(self) -> Record:
        record = json.loads(self._lines.readline())
        if not isinstance(record, dict):
            raise ValueError("not a reply")
        return record


def open_socket(path: str) -> socket.socket:
    """Connect to a served board. The socket is ready for requests."""
    if not protocol.HAS_UNIX_SOCKETS:
        from pmicemu.attach.control import loopback

        return loopback.connect(path)
    connection = socket.socket(socket.AF_UNIX)
    try:
        connection.connect(path)
    except OSError:
        connection.close()
        raise
    return connection


def _error(detail: Record) -> Exception:
    match detail.get("kind"):
        case "nack":
            return Nack(detail["address"], detail["byte"], str(detail.get("message")).partition(": ")[2])
        case "bus":
            return OSError(detail["errno"], detail["message"])
        case "name":
            return UnknownName(detail["message"])
    return UsageError(detail.get("message", "what is at that socket is not a pmicemu board"))
