"""The control socket of a system with no Unix sockets, as docs/protocol.md gives it."""

import json
import socket
import stat
import sys

import pytest

from pmicemu import Board, UsageError, connect
from pmicemu.attach.control import loopback, protocol
from pmicemu.attach.control.server import ControlServer

SET_VCOM = b'{"op": "poke", "name": "VCOM1", "value": 1}\n'


@pytest.fixture(autouse=True)
def no_unix_sockets(monkeypatch):
    monkeypatch.setattr(protocol, "HAS_UNIX_SOCKETS", False)


def conversation(socket_path, sent):
    """Every reply to these lines, from a client of our own."""
    port = json.loads(socket_path.read_text())["port"]
    with socket.create_connection(("127.0.0.1", port), 30) as client, client.makefile("rb") as lines:
        client.sendall(sent)
        client.shutdown(socket.SHUT_WR)
        return [json.loads(line) for line in lines]


def test_a_client_with_the_token_is_served(served, socket_path):
    token = json.loads(socket_path.read_text())["token"]
    replies = conversation(socket_path, json.dumps({"token": token}).encode() + b"\n" + SET_VCOM)
    assert replies == [{"ok": True, "result": None}] * 2
    with connect() as board:
        assert board[0x68].peek("VCOM1") == 1


@pytest.mark.parametrize("first", [SET_VCOM, b'{"token": "0"}\n', b'{"token": "\\ud800"}\n', b"[]\n", b"\xff\n"])
def test_a_client_without_the_token_changes_nothing(served, socket_path, first):
    before = served[0x68].peek("VCOM1")
    (reply,) = conversation(socket_path, first + SET_VCOM)
    assert "the first line must be" in reply["error"]["message"]
    assert served[0x68].peek("VCOM1") == before != 1


def test_a_silent_client_is_sent_away(served, socket_path, monkeypatch):
    monkeypatch.setattr(loopback, "_TOKEN_TIMEOUT", 0.05)
    with socket.create_connection(("127.0.0.1", json.loads(socket_path.read_text())["port"]), 30) as client:
        assert client.recv(1) == b""


@pytest.mark.skipif(sys.platform == "win32", reason="Python cannot read a file's access list")
def test_only_the_owner_can_read_the_token(served, socket_path):
    assert stat.S_IMODE(socket_path.stat().st_mode) == 0o600


def test_each_server_has_its_own_token_and_removes_its_file(socket_path):
    tokens = set()
    for _ in range(2):
        with ControlServer(Board(), str(socket_path)):
            tokens.add(json.loads(socket_path.read_text())["token"])
        assert not socket_path.exists()
    assert len(tokens) == 2


def test_a_live_board_is_left_alone(served, socket_path):
    with pytest.raises(UsageError, match="already being served"), ControlServer(Board(), str(socket_path)):
        pass
    connect().close()


def test_a_stale_file_is_replaced_even_if_another_board_has_its_port(served, socket_path, tmp_path):
    stale = tmp_path / "stale.sock"
    stale.write_text(json.dumps(json.loads(socket_path.read_text()) | {"token": "old"}))
    with pytest.raises(UsageError, match="no board is running"):
        connect(stale)
    with ControlServer(Board("tps65186"), str(stale)), connect(stale) as board:
        assert board.chips[0].part == "tps65186"


@pytest.mark.parametrize("text", ["notes", "", '{"port": 1, "token": ""}'])
def test_another_file_is_not_replaced(socket_path, text):
    socket_path.write_text(text)
    with pytest.raises(UsageError, match="is not a socket"), ControlServer(Board(), str(socket_path)):
        pass
    with pytest.raises(UsageError, match="is not a socket"):
        connect()
    assert socket_path.read_text() == text
