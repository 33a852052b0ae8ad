import json

import pytest

from pmicemu import connect
from pmicemu.attach.control.connection import open_socket
from pmicemu.attach.control.server import ControlServer


@pytest.fixture
def remote(pmic_board, socket_path):
    """A client of pmic_board, which keeps its virtual clock."""
    with ControlServer(pmic_board, str(socket_path)), connect() as client:
        yield client


class RawClient:
    def __init__(self, path):
        self.socket = open_socket(str(path))
        self.socket.settimeout(30)
        self.lines = self.socket.makefile("rb")

    def ask(self, request):
        self.socket.sendall((request if isinstance(request, bytes) else json.dumps(request).encode()) + b"\n")
        return self.next()

    def next(self):
        return json.loads(self.lines.readline())

    def close(self):
        self.lines.close()
        self.socket.close()


@pytest.fixture
def raw(remote, socket_path):
    """Makes clients that speak the protocol by hand."""
    clients = []
    yield lambda: clients.append(RawClient(socket_path)) or clients[-1]
    for client in clients:
        client.close()
