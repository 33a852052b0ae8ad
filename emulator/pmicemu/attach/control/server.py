"""The socket in front of a board. Each client has a thread, and none holds the board while it waits on its peer."""

import json
import os
import select
import socket
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, suppress
from threading import Event as Flag
from threading import Thread
from typing import Self

from pmicemu.attach import unix_socket
from pmicemu.attach.control import loopback, protocol
from pmicemu.attach.control.operations import Operations, failure
from pmicemu.board import Board
from pmicemu.core.events import Event
from pmicemu.traces.records import Record, to_record
from pmicemu.words.errors import UsageError

MAX_CLIENTS = 256
MAX_BACKLOG = 1024


class ControlServer:
    """Serves `board` from entering the `with` to leaving it."""

    def __init__(self, board: Board, path: str) -> None:
        self.path = os.path.abspath(path)
        self._board = board
        self._clients: dict[socket.socket, _Feed] = {}

    def __enter__(self) -> Self:
        self._listening = ExitStack()
        self._token: str | None = None
        if protocol.HAS_UNIX_SOCKETS:
            self._listener = self._listening.enter_context(unix_socket.listening(self.path, "--socket", _make_private))
        else:
            _make_private(self.path)
            self._listener, self._token = self._listening.enter_context(loopback.listening(self.path))
        self._operations = Operations(self._board)
        self._stop_reader, self._stop_writer = socket.socketpair()
        self._thread = Thread(target=self._accept, name="pmicemu-control", daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_writer.close()
        self._thread.join()
        self._listening.close()
        for connection in list(self._clients):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)
        self._stop_reader.close()
        self._operations.close()

    def _accept(self) -> None:
        while self._stop_reader not in select.select([self._listener, self._stop_reader], [], [])[0]:
            self._forget_the_departed()
            try:
                connection, _ = self._listener.accept()
            except OSError:  # out of descriptors, most likely: give clients a moment to leave
                select.select([self._stop_reader], [], [], 0.1)
                continue
            if len(self._clients) < MAX_CLIENTS:
                feed = self._clients[connection] = _Feed(self._board)
                Thread(target=self._serve, args=[connection, feed], name="pmicemu-client", daemon=True).start()
                continue
            with connection, suppress(OSError):
                _send(connection, failure(UsageError(f"the board already has {MAX_CLIENTS} clients")))

    def _forget_the_departed(self) -> None:
        """A client's own thread may not look for a while, and its place is wanted now."""
        for connection, feed in list(self._clients.items()):
            if feed.client_has_gone(connection):
                self._clients.pop(connection, None)
                feed.wake()

    def _serve(self, connection: socket.socket, feed: "_Feed") -> None:
        try:
            with suppress(OSError), connection, connection.makefile("rb") as lines:
                if self._token and not loopback.admit(connection, lines, self._token):
                    return
                while not feed.started and (line := lines.readline(protocol.MAX_LINE + 1)):
                    if len(line) > protocol.MAX_LINE:
                        _send(connection, failure(UsageError("a request is at most 1 MiB")))
                        return
                    if line.strip():
                        _send(connection, self._operations.answer(line, feed.start))
                if feed.started:
                    feed.stream(connection)
        finally:
            feed.stop()
            self._clients.pop(connection, None)


class _Feed:
    """Events for one subscriber. If it falls behind, the oldest go, and it is told how many."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._backlog: deque[tuple[int, Event]] = deque(maxlen=MAX_BACKLOG)
        self._count = 0
        self._more = Flag()
        self.started = False
        self.stop: Callable[[], None] = lambda: None

    def start(self, kinds: list[type[Event]]) -> None:
        self.stop = self._board.subscribe(self._add, *kinds)
        self.started = True

    def _add(self, event: Event) -> None:
        self._backlog.append((self._count, event))
        self._count += 1
        self.wake()

    def wake(self) -> None:
        if not self._more.is_set():
            self._more.set()

    def stream(self, connection: socket.socket) -> None:
        expected = 0
        while True:
            self._more.wait(1)
            self._more.clear()
            if not self._backlog and self.client_has_gone(connection):
                return
            while self._backlog:
                number, event = self._backlog.popleft()
                if number != expected:
                    _send(connection, {"event": "lost", "count": number - expected})
                _send(connection, to_record(event))
                expected = number + 1

    def client_has_gone(self, connection: socket.socket) -> bool:
        try:
            if protocol.HAS_UNIX_SOCKETS:
                # This fails only if the client has closed. One that has just finished writing is still there to read.
                connection.send(b"", socket.MSG_DONTWAIT)
                return False
            # TCP shows only that the client has finished writing. Until it subscribes, its own thread sees that.
            if not self.started or not select.select([connection], [], [], 0)[0]:
                return False
            return connection.recv(1, socket.MSG_PEEK) == b""
        except BlockingIOError:
            return False
        except (OSError, ValueError):  # select raises ValueError for a closed socket
            return True


def _send(connection: socket.socket, record: Record) -> None:
    connection.sendall(json.dumps(record).encode() + b"\n")


def _make_private(path: str) -> None:
    if os.path.dirname(path) == protocol.private_folder():
        os.makedirs(protocol.private_folder(), 0o700, exist_ok=True)
    protocol.check_private(path)
