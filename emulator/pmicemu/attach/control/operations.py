"""The protocol's operations: from one request line to one reply."""

import json
from collections import deque
from collections.abc import Callable
from typing import Any

from pmicemu import __version__
from pmicemu.attach.control import protocol
from pmicemu.board import Board
from pmicemu.board.lines import Line
from pmicemu.core.bus.messages import Message, Read, Write
from pmicemu.core.chip.base import Chip
from pmicemu.core.events import Event, Transfer
from pmicemu.traces.records import KINDS, Record, to_record
from pmicemu.words import names
from pmicemu.words.errors import Nack, UnknownName, UsageError, quoted

RECENT_TRANSFERS = 64

_REQUIRED: Any = object()
_NUMBER = (int, float)
_TYPE_NAMES = {int: "a whole number", float: "a number", str: "a string", list: "a list", bool: "true or false"}
_TIMING: dict[str, tuple[type, ...]] = {
    "at": _NUMBER,
    "after": _NUMBER,
    "on_transfer": (int,),
    "on_write": (str,),
    "on_mode": (str,),
    "duration": _NUMBER,
    "once": (bool,),
}
_LINE_KEYS = ("number", "name", "direction", "bare", "pin")
_KEYS = {
    "transfer": ("messages",),
    "peek": ("name",),
    "poke": ("name", "value"),
    "get": ("group", "name"),
    "set": ("group", "name", "value"),
    "inject": ("name", "value", *_TIMING),
    "clear": ("name",),
    "rate": ("value",),
    "line": ("number", "action", "level"),
    "subscribe": ("events",),
}


def _refuse_other_keys(record: Record, *known: str) -> None:
    """Passing over a misspelt key would do something else than was asked."""
    for key in record:
        if key not in known:
            raise UsageError(str(names.unknown(key, known, "key")))


def _take(request: Record, key: str, *types: type, default: Any = _REQUIRED) -> Any:
    value = request.get(key)
    if value is None and default is not _REQUIRED:
        return default
    if type(value) not in types:
        wanted = " or ".join(_TYPE_NAMES[kind] for kind in types if kind is not int or float not in types)
        found = f"not {json.dumps(value)[:80]}" if key in request else "and is missing"
        raise UsageError(f'"{key}" must be {wanted}, {found}')
    return value


def _message(item: object) -> Message:
    if not isinstance(item, dict) or ("read" in item) == ("write" in item):
        raise UsageError(f'a message has "address" and either "write" or "read", unlike {quoted(item)}')
    _refuse_other_keys(item, "address", "write", "read", "counted")
    address = _take(item, "address", int)
    if "read" in item:
        return Read(address, _take(item, "read", int), _take(item, "counted", bool, default=False))
    text = _take(item, "write", str)
    try:
        return Write(address, bytes.fromhex(text))
    except ValueError:
        raise UsageError(f'"write" must be bytes in hex, not {quoted(text)}') from None


def failure(error: Exception) -> Record:
    if isinstance(error, Nack):
        detail = {"kind": "nack", "message": error.strerror, "address": error.address, "byte": error.byte}
    elif isinstance(error, OSError):
        detail = {"kind": "bus", "message": error.strerror, "errno": error.errno}
    else:
        detail = {"kind": "name" if isinstance(error, UnknownName) else "usage", "message": str(error)}
    return {"ok": False, "error": detail}


class Operations:
    def __init__(self, board: Board) -> None:
        self._board = board
        self._recent: deque[Transfer] = deque(maxlen=RECENT_TRANSFERS)
        self.close = board.subscribe(self._recent.append, Transfer)
        self._handlers: dict[str, Callable[[Record], object]] = {
            "describe": self._describe,
            "transfer": self._transfer,
            "status": lambda request: board.status(),
            "peek": lambda request: self._chip(request).peek(_take(request, "name", str, int)),
            "poke": self._poke,
            "get": lambda request: self._group(request, "outputs")[_take(request, "name", str)],
            "set": self._set,
            "inject": self._inject,
            "clear": lambda request: self._chip(request).clear(_take(request, "name", str, default=None)),
            "rate": lambda request: board.set_rate(_take(request, "value", *_NUMBER)),
            "line": self._line,
            "findings": lambda request: [to_record(finding) for finding in board.findings],
            "recent": self._recent_transfers,
        }

    def answer(self, line: bytes, subscribe: Callable[[list[type[Event]]], None]) -> Record:
        request: Record = {}
        try:
            request = self._parse(line)
            operation = names.pick(_take(request, "op", str), [*self._handlers, "subscribe"], "op")
            _refuse_other_keys(request, *_KEYS.get(operation, ()), "op", "chip", "id", "protocol")
            if operation == "subscribe":
                kinds = _take(request, "events", list, default=list(KINDS))
                subscribe(list({KINDS[names.pick(kind, KINDS, "event")] for kind in kinds}))
            result = self._handlers[operation](request) if operation in self._handlers else None
            reply = {"ok": True, "result": result}
        except (UsageError, OSError) as error:
            reply = failure(error)
        return reply | {"id": request["id"]} if type(request.get("id")) in (int, str) else reply

    @staticmethod
    def _parse(line: bytes) -> Record:
        try:
            request = json.loads(line)
        except (ValueError, RecursionError):
            request = None
        if not isinstance(request, dict):
            raise UsageError('a request is one JSON object on one line, such as {"op": "status"}')
        if request.get("protocol", protocol.VERSION) != protocol.VERSION:
            raise UsageError(f"this server speaks protocol {protocol.VERSION}, not {quoted(request['protocol'])}")
        return request

    def _chip(self, request: Record) -> Chip:
        chips = self._board.chips
        return self._board[_take(request, "chip", str, int, default=chips[0].name if len(chips) == 1 else _REQUIRED)]

    def _group(self, request: Record, *read_only: str) -> Any:
        group = names.pick(_take(request, "group", str), ["pins", "env", "params", *read_only], "group")
        return getattr(self._chip(request), group)

    def _describe(self, request: Record) -> Record:
        chips = [
            {"name": c.name, "part": c.part, "address": c.address, "wires": c.pins.wires, "shown": c.pins.shown}
            for c in self._board
        ]
        lines = [{key: getattr(line, key) for key in _LINE_KEYS} for line in self._board.lines]
        return {"protocol": protocol.VERSION, "version": __version__, "chips": chips, "lines": lines}

    def _line(self, request: Record) -> int:
        lines, number = self._board.lines, _take(request, "number", int)
        if not 0 <= number < len(lines):
            raise UsageError(f"the board has {len(lines)} lines, numbered from 0, so not {quoted(number)}")
        action = names.pick(_take(request, "action", str), ["look", "read", "drive", "bias"], "action")
        line: Line = lines[number]
        if action in ("drive", "bias"):
            getattr(line, action)(_take(request, "level", int, default=None))
        return line.read() if action == "read" else line.level

    def _transfer(self, request: Record) -> list[str]:
        messages = [_message(item) for item in _take(request, "messages", list)]
        return [data.hex() for data in self._board.exchange(messages)]

    def _poke(self, request: Record) -> None:
        self._chip(request).poke(_take(request, "name", str, int), _take(request, "value", str, int))

    def _set(self, request: Record) -> None:
        self._group(request)[_take(request, "name", str)] = _take(request, "value", str, *_NUMBER)

    def _inject(self, request: Record) -> None:
        self._chip(request).inject(
            _take(request, "name", str),
            _take(request, "value", str, int, default=None),
            **{key: _take(request, key, *types, default=None) for key, types in _TIMING.items()},
        )

    def _recent_transfers(self, request: Record) -> list[Record]:
        with self._board.clock.hold:
            transfers = list(self._recent)
        return [to_record(transfer) for transfer in transfers]
