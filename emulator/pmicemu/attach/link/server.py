"""Takes the connections of firmware. Only a process that has the run's token gets an answer."""

import hmac
import os
import secrets
import select
import socket
from collections.abc import Callable
from contextlib import suppress
from threading import Thread

from pmicemu.attach.control import protocol
from pmicemu.attach.link.session import Session, Setup
from pmicemu.attach.link.wire_format import Request, read_request
from pmicemu.hal import link

_HELLO_TIMEOUT = 10  # seconds
_MOST_CONNECTIONS = 64


class LinkServer:
    """Serves until `close`. `folder` is private, and `on_error` is told of any error of ours or of a chip's model."""

    def __init__(self, setup: Setup, folder: str, on_error: Callable[[Exception], None]) -> None:
        self.setup = setup
        self._on_error = on_error
        self._token = secrets.token_hex(16)
        self._listener, place = _listen(folder)
        self.variables = {link.VARIABLE: f"{self._token}@{place}"}
        self._threads: dict[socket.socket, Thread] = {}
        self._sessions: dict[socket.socket, Session] = {}
        self._stopping = False
        self._close_reader, self._close_writer = socket.socketpair()
        self._acceptor = Thread(target=self._accept, name="pmicemu-link", daemon=True)
        self._acceptor.start()

    def stop_firmware(self) -> None:
        """Have each firmware stop at its next request."""
        self._stopping = True
        for session in list(self._sessions.values()):
            session.stop()

    def interrupt_firmware(self) -> None:
        """Have each firmware stop now."""
        for session in list(self._sessions.values()):
            session.interrupt()

    def close(self) -> None:
        self._close_writer.close()
        self._acceptor.join()
        self.stop_firmware()
        for connection, thread in list(self._threads.items()):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)
            thread.join()
        self._listener.close()
        self._close_reader.close()

    def _accept(self) -> None:
        while self._close_reader not in select.select([self._listener, self._close_reader], [], [])[0]:
            with suppress(OSError):
                connection, _ = self._listener.accept()
                if len(self._threads) >= _MOST_CONNECTIONS:
                    connection.close()
                    continue
                thread = Thread(target=self._serve, args=[connection], name="pmicemu-firmware", daemon=True)
                self._threads[connection] = thread
                thread.start()

    def _serve(self, connection: socket.socket) -> None:
        try:
            with connection, connection.makefile("rb") as stream:
                connection.settimeout(_HELLO_TIMEOUT)
                hello = None
                with suppress(OSError):
                    hello = read_request(stream)
                if hello and self._has_token(hello):
                    connection.settimeout(None)
                    session = self._sessions[connection] = Session(self.setup, connection)
                    if self._stopping:
                        session.stop()
                    session.serve(hello, stream)
        except Exception as error:
            self._on_error(error)
        finally:
            self._sessions.pop(connection, None)
            del self._threads[connection]

    def _has_token(self, hello: Request) -> bool:
        token, _, _ = hello.data[link.GREETING.size :].partition(b"\0")
        return hello.kind == link.HELLO and hmac.compare_digest(token, self._token.encode())


def _listen(folder: str) -> tuple[socket.socket, str]:
    """A listening socket, and its place as the firmware is told it."""
    if protocol.HAS_UNIX_SOCKETS:
        path = os.path.join(os.path.abspath(folder), "link.sock")
        return socket.create_server(path, family=socket.AF_UNIX), path
    listener = socket.socket()
    if hasattr(socket, "SO_EXCLUSIVEADDRUSE"):  # or Windows lets another program bind the same port
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # each connection inherits it
    listener.bind(("127.0.0.1", 0))
    listener.listen()
    return listener, str(listener.getsockname()[1])
