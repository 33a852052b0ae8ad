"""A served board's places go to the clients that are still there."""

import json
import socket
import threading
from contextlib import ExitStack

import pytest

from pmicemu.attach.control import protocol, server
from pmicemu.attach.control.connection import open_socket
from tests.support.tools import eventually

PLACES = 8


@pytest.fixture
def subscribe(served, socket_path, monkeypatch):
    monkeypatch.setattr(server, "MAX_CLIENTS", PLACES)

    def connect():
        client = stack.enter_context(open_socket(str(socket_path)))
        client.sendall(json.dumps({"op": "subscribe", "protocol": protocol.VERSION}).encode() + b"\n")
        return client

    with ExitStack() as stack:
        yield connect


def receive(client):
    return json.loads(client.recv(65536))


@pytest.mark.parametrize("reads_the_reply", [True, False])
def test_a_burst_of_subscribers_that_leave_takes_no_places(subscribe, reads_the_reply):
    threads = threading.active_count()
    for _ in range(10 * PLACES):
        with subscribe() as client:
            assert not reads_the_reply or receive(client)["ok"]
    assert [receive(subscribe())["ok"] for _ in range(PLACES)] == [True] * PLACES
    eventually(lambda: threading.active_count() <= threads + PLACES)


@pytest.mark.skipif(not protocol.HAS_UNIX_SOCKETS, reason="TCP cannot tell this from a client that has closed")
def test_a_subscriber_that_has_only_stopped_writing_keeps_its_place(subscribe, served):
    client = subscribe()
    client.shutdown(socket.SHUT_WR)
    assert (receive(client)["ok"], receive(subscribe())["ok"]) == (True, True)
    served.transfer(0x68)
    assert receive(client)["event"] == "transfer"
