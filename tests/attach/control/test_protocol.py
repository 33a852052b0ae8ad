"""The protocol as docs/protocol.md gives it, and what a bad client can and cannot do."""

import json
import os
import re
import stat
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmicemu import Board, Read, Write, connect
from pmicemu.attach.control.operations import Operations
from tests.support.tools import ROOT, serving

IDENTIFY = {"op": "transfer", "messages": [{"address": 0x68, "write": "10"}, {"address": 0x68, "read": 1}]}
IDENTIFIED = {"ok": True, "result": ["65"]}


def test_the_conversation_in_the_docs(raw):
    pairs = re.findall(r"^> (.*)\n< (.*)$", (ROOT / "docs/protocol.md").read_text(encoding="utf-8"), re.MULTILINE)
    client = raw()
    assert len(pairs) > 5
    assert [client.ask(request.encode()) for request, _ in pairs] == [json.loads(reply) for _, reply in pairs]


@pytest.mark.skipif(sys.platform == "win32", reason="test_loopback.py has this for Windows")
def test_only_the_owner_can_open_the_socket(remote, socket_path):
    assert stat.S_IMODE(os.stat(socket_path).st_mode) == 0o600


@pytest.mark.parametrize(
    ("request_", "says"),
    [
        (b"hello", "one JSON object"),
        (b"\xff\xfe\x00", "one JSON object"),
        (b"[" * 100_000, "one JSON object"),
        ({"op": "status", "protocol": 2}, "speaks protocol 1, not 2"),
        ({"op": "stats"}, "did you mean status"),
        ({"op": "peek"}, '"name" must be a string or a whole number, and is missing'),
        ({"op": "clear", "fault": "TSD"}, "unknown key 'fault'"),
        ({"op": "transfer", "messages": [{"address": 0x68, "read": 10**9}]}, "0 to 8192 bytes"),
        ({"op": "transfer", "messages": [{"address": 0x68, "write": "xyz"}]}, "bytes in hex"),
        ({"op": "set", "group": "env", "name": "vin", "value": float("nan")}, "takes a number"),
        ({"op": "line", "number": -1, "action": "read"}, "5 lines, numbered from 0, so not -1"),
        ({"op": "line", "number": 3, "action": "drive", "level": 0}, "nINT is an output"),
        ({"op": "rate", "value": float("nan")}, "takes a number in Hz"),
        ({"op": "rate", "value": 10**400}, "takes a number in Hz"),
    ],
    ids=range(14),
)
def test_a_bad_request_gets_a_reason_and_the_connection_lives(raw, request_, says):
    client = raw()
    reply = client.ask(request_)
    assert reply["ok"] is False
    assert says in reply["error"]["message"]
    assert client.ask(IDENTIFY) == IDENTIFIED


def test_a_host_sets_the_bus_clock(raw, pmic_board):
    assert raw().ask({"op": "rate", "value": 100_000}) == {"ok": True, "result": None}
    assert pmic_board.bus.scl == 100_000


def test_an_oversized_line_ends_only_that_connection(raw):
    greedy, other = raw(), raw()
    with suppress(OSError):
        greedy.socket.sendall(b"x" * 3_000_000)
    assert "at most 1 MiB" in greedy.next()["error"]["message"]
    assert other.ask(IDENTIFY) == IDENTIFIED


def test_stalled_and_killed_clients_affect_nobody(raw, socket_path):
    half_line, never_reads = raw(), raw()
    half_line.socket.sendall(b'{"op": "sta')
    never_reads.socket.setblocking(False)
    with suppress(BlockingIOError):
        while True:
            never_reads.socket.send(b'{"op": "status"}\n' * 100)
    hammer = "import pmicemu; b = pmicemu.connect(); print(flush=True)\nwhile 1: b.transfer(0x68, b'\\0', 4000)"
    with subprocess.Popen([sys.executable, "-c", hammer], stdout=subprocess.PIPE) as victim:
        victim.stdout.readline()
        assert raw().ask(IDENTIFY) == IDENTIFIED
        victim.kill()
    assert raw().ask(IDENTIFY) == IDENTIFIED


def test_a_subscriber_that_does_not_read_costs_no_memory_and_is_told_what_it_lost(raw, pmic_board):
    slow = raw()
    assert slow.ask({"op": "subscribe", "events": ["transfer"]})["ok"]

    def memory_after(transfers):
        for _ in range(transfers):
            pmic_board.transfer(0x68, b"\x10", 1)
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        early, late = memory_after(5_000), memory_after(25_000)
    finally:
        tracemalloc.stop()
    assert late - early < 100_000
    accounted, lost = 0, 0
    while accounted < 30_000:
        record = slow.next()
        accounted += record.get("count", 1)
        lost += record.get("count", 0)
    assert (accounted, lost > 20_000) == (30_000, True)


def test_eight_clients_never_see_a_torn_transfer(socket_path):
    def hammer(value):
        request = [Write(0x68, bytes([0x09, *[value] * 4])), Write(0x68, b"\x09"), Read(0x68, 4)]
        with connect(socket_path) as board:
            return {board.exchange(request)[0] for _ in range(300)}

    with serving(socket_path), ThreadPoolExecutor(8) as pool:
        assert list(pool.map(hammer, range(8))) == [{bytes([value] * 4)} for value in range(8)]


NAMES = st.sampled_from(["PG", "VCOM", "enable.active", "PWRUP", "vin", "VN_UV", "NACK_BYTE", "wake_time", "r_is"])
SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8) | NAMES
VALUES = st.recursive(
    SCALARS, lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(), inner, max_size=2)
)
MESSAGE = st.fixed_dictionaries(
    {"address": st.just(0x68) | SCALARS},
    optional={"read": SCALARS, "write": st.just("01a0") | SCALARS, "counted": SCALARS},
)
OPERATIONS = ["describe", "transfer", "peek", "poke", "get", "set", "inject", "clear", "recent", "subscribe"]
OPERATIONS += ["line", "rate"]
REQUESTS = st.fixed_dictionaries(
    {
        "op": st.sampled_from(OPERATIONS),
        "chip": st.sampled_from(["tps65185", 0x77]) | SCALARS,
        "group": st.sampled_from(["pins", "env", "params", "outputs"]),
        "name": NAMES | VALUES,
        "number": st.integers(-1, 6) | SCALARS,
        "action": st.sampled_from(["look", "read", "drive", "bias"]),
        "messages": st.lists(MESSAGE | VALUES, max_size=3),
    },
    optional={"value": st.integers(0, 3) | VALUES, "events": VALUES, "level": st.integers(0, 2) | SCALARS}
    | dict.fromkeys(["at", "after", "on_transfer", "on_write", "on_mode", "duration", "once", "id"], SCALARS),
)

TAKES = {"transfer": "messages", "subscribe": "events", "get": "group name", "set": "group name value"}
TAKES |= {"peek": "name", "clear": "name", "poke": "name value", "describe": "", "recent": ""}
TAKES |= {"inject": "name value at after on_transfer on_write on_mode duration once"}
TAKES |= {"line": "number action level", "rate": "value"}


def line_of(request):
    keys = ["op", "chip", "id", *TAKES[request["op"]].split()]
    return json.dumps({key: value for key, value in request.items() if key in keys}).encode()


def test_any_request_gets_a_reply():
    board = Board("tps65185", "tps60251")
    operations, outcomes = Operations(board), set()

    @settings(max_examples=600)
    @given(REQUESTS.map(line_of) | st.binary())
    def ask(line):
        outcomes.add(json.loads(json.dumps(operations.answer(line, lambda kinds: None), allow_nan=False))["ok"])
        board.sleep(0.001)

    ask()
    assert outcomes == {True, False}
