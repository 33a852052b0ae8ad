"""Answers the requests of one firmware process."""

import socket
import struct
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, BinaryIO

from pmicemu.attach.activity import Activity
from pmicemu.attach.link.calls import Call, CallKind, Firmware, Task, WaitsFor
from pmicemu.attach.link.pins import FirmwarePins
from pmicemu.attach.link.timing import SharedTime
from pmicemu.attach.link.wire_format import Request, parse_messages, parse_origin, read_request
from pmicemu.board import Board
from pmicemu.core import describe
from pmicemu.core.bus.controller import FASTEST, SLOWEST
from pmicemu.core.bus.messages import Message, Write
from pmicemu.core.clock import NEVER
from pmicemu.core.firmware_rules import FIRMWARE_RULES
from pmicemu.hal import link
from pmicemu.words.errors import BusStuck, Nack, UsageError, printable

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard

_CALL_KINDS: dict[int, CallKind] = {
    link.TRANSFER: "transfer",
    link.CONFIGURE: "drive",
    link.DRIVE: "drive",
    link.READ: "read",
    link.WAIT: "wait",
    link.FINDING: "finding",
}
_BOARD_CALLS = (link.TRANSFER, link.CONFIGURE, link.DRIVE, link.READ)
_WAITS_FOR: tuple[WaitsFor, ...] = ("nothing", "time", "mutex", "event")
_MOST_MISSES = 8  # empty addresses: more is a scan
_MOST_NOTES = 100
_LATEST_TIME = (1 << 63) - 1
_USUAL_CALL_TIME = 1000  # nanoseconds in virtual time: more than zero, so that a pulse on a pin has a width

Answer = tuple[int, bytes]
"""A reply's result and its data."""


@dataclass
class Setup:
    """What the sessions of one run share."""

    board: "AnyBoard"
    time: SharedTime
    activity: Activity
    virtual_time: bool
    call_time: int | None
    on_call: Callable[[Call], None] | None = None
    """It is told of each call before that is served. Advancing the clock in it holds the firmware up."""
    on_note: Callable[[str], None] = lambda text: None
    flush_output: Callable[[], object] | None = None
    firmware: Firmware = field(default_factory=Firmware)
    notes: list[str] = field(default_factory=list)
    unanswered: set[int] = field(default_factory=set)
    """The addresses that gave no ACK."""
    requests: int = 0
    board_calls: int = 0

    def note(self, text: str) -> None:
        """Tell the user, once, of something that may be right and may be a mistake."""
        if text not in self.notes and len(self.notes) < _MOST_NOTES:
            self.notes.append(text)
            self.on_note(text)


class Session:
    def __init__(self, setup: Setup, connection: socket.socket) -> None:
        self._setup = setup
        self._board = setup.board
        self._time = setup.time
        self._connection = connection
        self._pins = FirmwarePins(setup.board, setup.activity, setup.note, setup.time.notify)
        usual_call_time = _USUAL_CALL_TIME if setup.virtual_time else 0
        self._call_time = usual_call_time if setup.call_time is None else setup.call_time
        self._sending = threading.Lock()
        self._start = self._now()
        self._has_source_lines = False
        self._rate = 0
        self._addressed: set[int] = set()
        self._stopping = False
        self._stop_sent = False
        self._answers: dict[int, Callable[[Request], Answer | None]] = {
            link.HELLO: self._hello,
            link.TRANSFER: self._transfer,
            link.CONFIGURE: lambda request: (self._pins.configure(request.argument, *request.data), b""),
            link.DRIVE: lambda request: self._pins.drive(request.argument, *request.data),
            link.READ: lambda request: (self._pins.read(request.argument), b""),
            link.WAIT: self._wait,
            link.NOW: lambda request: None,
            link.FINDING: self._finding,
            link.NOTE: lambda request: setup.note(_text(request.data)),
            link.TASK: self._task,
            link.END: self._end,
            link.IS_WIRED: lambda request: (self._pins.is_wired(request.argument), b""),
        }

    def serve(self, hello: Request, stream: BinaryIO) -> None:
        """Answer requests until the firmware has gone."""
        request: Request | None = hello
        try:
            while request:
                self._setup.requests += 1
                self._handle(request)
                request = read_request(stream)
        except ConnectionError:
            pass
        finally:
            self._pins.close()
        self._report_wrong_address()

    def stop(self) -> None:
        """Have the firmware stop at its next reply, which comes at once if it is waiting."""
        self._stopping = True
        self._time.notify()

    def interrupt(self) -> None:
        """Have the firmware stop, though it is making no request."""
        self.stop()
        with suppress(OSError):
            self._send_stop()

    def _handle(self, request: Request) -> None:
        is_farewell = request.kind in (link.TASK, link.END)
        if self._stop_sent and not is_farewell:
            return  # it crossed our STOP, which the firmware takes for its reply
        self._time.catch_up(self._start + request.time)
        if request.wants_reply and self._setup.flush_output:
            self._setup.flush_output()
        try:
            self._begin_call(request)
            result, data = self._answers[request.kind](request) or (0, b"")
        except UsageError as error:
            result, data = link.REFUSED, str(error).encode()
        if not request.wants_reply:
            return
        if self._stopping and not is_farewell:
            self._send_stop()
        else:
            self._send(result, data)

    def _begin_call(self, request: Request) -> None:
        setup = self._setup
        if setup.on_call and request.origin and request.kind in _CALL_KINDS:
            task, stack = parse_origin(request.origin, self._has_source_lines)
            has_end = request.kind == link.WAIT and request.argument != link.FOR_EVER
            until = self._start + request.argument if has_end else None
            setup.on_call(Call(_CALL_KINDS[request.kind], task, stack, until))
        if request.kind in _BOARD_CALLS:
            setup.board_calls += 1
            self._time.spend(self._call_time)

    def _send(self, result: int, data: bytes = b"") -> None:
        with self._time.clock.hold:
            edges = self._pins.take_edges()
            now = self._time.clock.now - self._start
            quiet_until = min(self._time.quiet_until() - self._start, _LATEST_TIME)
        self._connection.sendall(link.REPLY.pack(result, len(data), len(edges), now, quiet_until) + data + edges)

    def _send_stop(self) -> None:
        with self._sending:
            if not self._stop_sent:
                self._stop_sent = True
                self._send(link.STOP)

    def _now(self) -> int:
        with self._time.clock.hold:
            return self._time.clock.now

    def _hello(self, request: Request) -> Answer:
        if request.argument != link.VERSION:
            raise UsageError("this firmware was built with a later pmicemu: upgrade this one, or build it again")
        setup = self._setup
        tick, self._has_source_lines = link.GREETING.unpack_from(request.data)
        _, _, program = request.data[link.GREETING.size :].partition(b"\0")
        setup.firmware = Firmware(program.decode(errors="surrogateescape") or None, tick or None)
        flags = {
            link.SHARED_CLOCK: self._time.is_shared,
            link.WANTS_STACKS: setup.on_call is not None,
            link.STAMPS_OUTPUT: setup.flush_output is not None,
            link.CALL_TIME_GIVEN: setup.call_time is not None,
        }
        return sum(flag for flag, is_set in flags.items() if is_set), struct.pack("<q", self._call_time)

    def _transfer(self, request: Request) -> Answer:
        self._set_rate(request.argument)
        messages = parse_messages(request.data)
        self._addressed.update(message.address for message in messages)
        try:
            return link.ACK, b"".join(self._board.exchange(messages))
        except Nack as nack:
            self._setup.unanswered.add(nack.address)
            return link.NACK, link.REFUSAL.pack(_refused_message(messages, nack), nack.byte)
        except BusStuck:
            return link.BUS_STUCK, b""

    def _set_rate(self, hertz: int) -> None:
        if not SLOWEST <= hertz <= FASTEST:
            raise UsageError(f"the bus runs at 1 kHz to 5 MHz, not {hertz} Hz")
        if hertz != self._rate:
            self._board.set_rate(hertz)
            self._rate = hertz

    def _wait(self, request: Request) -> None:
        deadline = NEVER if request.argument == link.FOR_EVER else self._start + request.argument
        self._time.wait(deadline, lambda: bool(self._pins.edges) or self._stopping)

    def _finding(self, request: Request) -> None:
        rule, _, sentence = request.data.partition(b"\0")
        self._report(rule.decode(), _text(sentence))

    def _report(self, rule: str, sentence: str) -> None:
        if isinstance(self._board, Board) and rule in FIRMWARE_RULES:
            self._board._report_firmware(rule, sentence)
        else:  # a served board keeps only what its chips see
            self._setup.note(sentence)

    def _task(self, request: Request) -> None:
        name, stack = parse_origin(request.origin, self._has_source_lines)
        waits_for = _WAITS_FOR[request.argument & ~link.NO_TIME_OUT]
        self._setup.firmware.tasks.append(Task(name, stack, waits_for, bool(request.argument & link.NO_TIME_OUT)))

    def _end(self, request: Request) -> None:
        self._setup.firmware.deep_sleep = request.argument == link.DEEP_SLEEP
        self._setup.firmware.signal = max(request.argument, 0)

    def _report_wrong_address(self) -> None:
        chips = self._board.chips
        reached_a_chip = self._addressed - self._setup.unanswered or self._addressed & {chip.address for chip in chips}
        if 0 < len(self._addressed) <= _MOST_MISSES and not reached_a_chip:
            addresses = " or ".join(f"0x{address:02x}" for address in sorted(self._addressed))
            self._report(
                "wrong-address",
                f"Every transfer went to {addresses}, where there is no chip. The board has {describe.chips(chips)}.",
            )


def _refused_message(messages: list[Message], nack: Nack) -> int:
    """The first message that has the byte which got no ACK."""
    for index, message in enumerate(messages):
        written = len(message.data) if isinstance(message, Write) else 0
        if message.address == nack.address and nack.byte <= written:
            return index
    return 0


def _text(data: bytes) -> str:
    return printable(data.decode(errors="replace"))
