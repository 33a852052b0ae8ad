"""The board that `pmicemu run` gives firmware, over the link. `hal/link.py` describes the protocol."""

import os
import socket
import sys
import traceback
from collections.abc import Iterable
from types import FrameType
from typing import NoReturn

from pmicemu.hal import link
from pmicemu.hal.micropython import errors
from pmicemu.hal.micropython.host import Edge, Failure
from pmicemu.words.errors import UsageError

_PULLS = {None: 0, 1: link.PULL_UP, 0: link.PULL_DOWN}
_DEEPEST_STACK = 48

Frames = Iterable[tuple[FrameType, int]]
"""Frames with their line numbers, innermost first."""


class LinkHost:
    def __init__(self) -> None:
        token, at, place = os.environ.get(link.VARIABLE, "").partition("@")
        if not at:
            raise UsageError("this firmware needs a board: start it with `pmicemu run --virtual-time -- python -m ...`")
        self._socket = _connect(place)
        self._replies = self._socket.makefile("rb")
        self._now = 0
        self._edges: list[Edge] = []
        self._flags: dict[int, int] = {}
        self._wired: dict[int, bool] = {}
        self._is_waiting = False
        self._options = 0
        greeting = link.GREETING.pack(0, True) + token.encode() + b"\0"
        self._options, _ = self._ask(link.HELLO, link.VERSION, greeting)

    @property
    def charges_for_calls(self) -> bool:
        """The user has set the time of a call, and the board lets it pass."""
        return bool(self._options & link.CALL_TIME_GIVEN)

    def now(self) -> float:
        if self._options & link.SHARED_CLOCK:
            self._ask(link.NOW)
        return self._now / 1e9

    def wait(self, seconds: float, for_edges: bool) -> list[Edge]:
        end = round((self.now() + seconds) * 1e9)
        self._is_waiting = True
        while self._now < end and not (for_edges and self._edges):
            self._call(link.WAIT, end)
        self._is_waiting = False
        edges, self._edges = self._edges, []
        return edges

    def transfer(self, hertz: int, address: int, write: bytes, read: int) -> bytes | Failure:
        messages = b""
        if write or not read:
            messages += link.MESSAGE.pack(address, 0, len(write)) + write
        if read:
            messages += link.MESSAGE.pack(address, 1, read)
        result, data = self._call(link.TRANSFER, hertz, messages)
        if result == link.NACK:
            _, byte = link.REFUSAL.unpack(data)
            return Failure(byte)
        return Failure(stuck=True) if result == link.BUS_STUCK else data

    def configure(self, number: int, drive: int | None, open_drain: bool, pull: int | None) -> None:
        flags = link.INPUT if drive is None else link.OUTPUT | link.OPEN_DRAIN * open_drain
        flags |= _PULLS[pull]
        if flags != self._flags.get(number):
            self._call(link.CONFIGURE, number, bytes([flags, drive or 0]))
        elif drive is not None:
            self._call(link.DRIVE, number, bytes([drive]))
        self._flags[number] = flags

    def level(self, number: int) -> int:
        return self._call(link.READ, number)[0]

    def is_wired(self, number: int) -> bool:
        if number not in self._wired:
            self._wired[number] = bool(self._ask(link.IS_WIRED, number)[0])
        return self._wired[number]

    def report(self, rule: str, sentence: str) -> None:
        self._call(link.FINDING, 0, f"{rule}\0{sentence}".encode())

    def stop(self, status: int) -> NoReturn:
        """Status 0 is a deep sleep."""
        self._send(link.END, 0 if status else link.DEEP_SLEEP)
        self._receive()
        os._exit(status)

    def say_goodbye(self, error: BaseException | None = None) -> None:
        """Tell the board that the firmware ends, and where `error` was raised."""
        if error is not None:
            frames = reversed(list(traceback.walk_tb(error.__traceback__)))
            self._send(link.TASK, link.WAITS_FOR.index("nothing"), origin=_origin(frames), flags=link.NO_REPLY)
        self._send(link.END)
        self._receive()

    def _call(self, kind: int, argument: int, data: bytes = b"") -> tuple[int, bytes]:
        frames = traceback.walk_stack(sys._getframe()) if self._options & link.WANTS_STACKS else ()
        return self._ask(kind, argument, data, _origin(frames))

    def _ask(self, kind: int, argument: int = 0, data: bytes = b"", origin: bytes = b"") -> tuple[int, bytes]:
        self._send(kind, argument, data, origin)
        result, data = self._receive()
        if result == link.REFUSED:
            raise UsageError(data.decode())
        if result == link.STOP:
            self._stop_at_once()
        return result, data

    def _stop_at_once(self) -> NoReturn:
        """As when the power is cut, no `finally` block runs."""
        waits_for = link.WAITS_FOR.index("time" if self._is_waiting else "nothing")
        self._send(link.TASK, waits_for, origin=_origin(traceback.walk_stack(sys._getframe())), flags=link.NO_REPLY)
        self.say_goodbye()
        os._exit(0)

    def _send(self, kind: int, argument: int = 0, data: bytes = b"", origin: bytes = b"", flags: int = 0) -> None:
        sys.stdout.flush()  # so that the board sees when it was printed
        try:
            self._socket.sendall(link.REQUEST.pack(kind, flags, len(origin), len(data), 0, argument) + origin + data)
        except OSError:
            _board_has_gone()

    def _receive(self) -> tuple[int, bytes]:
        try:
            head = self._replies.read(link.REPLY.size)
        except OSError:
            head = b""
        if len(head) < link.REPLY.size:
            _board_has_gone()
        result, size, edge_count, self._now, _ = link.REPLY.unpack(head)
        data = self._replies.read(size)
        self._edges += [Edge(edge >> 1, bool(edge & 1)) for edge in self._replies.read(edge_count)]
        return result, data


def _connect(place: str) -> socket.socket:
    try:
        if place.isdigit():
            connection = socket.create_connection(("127.0.0.1", int(place)))
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        else:
            connection = socket.socket(socket.AF_UNIX)
            connection.connect(place)
    except OSError:
        raise UsageError("cannot reach the board: the pmicemu that started this firmware has ended") from None
    return connection


def _origin(frames: Frames) -> bytes:
    rows = [
        f"{frame.f_code.co_name}\t{frame.f_code.co_filename}\t{line}\n"
        for frame, line in frames
        if errors.is_firmware(frame.f_code.co_filename)
    ]
    return b"main\0" + "".join(rows[:_DEEPEST_STACK]).encode(errors="replace")


def _board_has_gone() -> NoReturn:
    print("pmicemu: the board has gone, so the firmware stops", file=sys.stderr, flush=True)
    os._exit(2)
