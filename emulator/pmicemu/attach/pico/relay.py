"""The computer's half of the bridge: plays the Pico's events into the board, and gives the commands to send back."""

import struct
from collections.abc import Callable, Sequence

from pmicemu.attach.bridge_pins import Wire, WiredPins
from pmicemu.attach.pico.script import protocol
from pmicemu.attach.pico.shadows import Shadows
from pmicemu.board import Board
from pmicemu.core.bus.open_transfer import OpenTransfer
from pmicemu.core.firmware_rules import WRONG_ANSWER

DID_NOT_WAIT = (
    "the host did not wait while SCL was held for {hold:g} ms, so {address:#04x} was not answered. It ignores clock "
    "stretching, or its time-out is too short, as in ESP-IDF's legacy driver. docs/real-board.md says what to change"
)
ABANDONED = (
    "the host stopped for {limit:g} ms in the middle of a transfer to {address:#04x}, so the Pico let go of the bus. "
    "If the host was not reset, end each read with a NACK and each transfer with a STOP"
)
_KEEP_ALIVE = 100_000_000  # nanoseconds between commands, at most


class Relay:
    """From its start to `close`, the board's clock follows the Pico's time stamps."""

    def __init__(
        self, board: Board, addresses: Sequence[int], wires: Sequence[Wire], warn: Callable[[str], None]
    ) -> None:
        self.guesses = 0
        """How many answers the shadow gave because the computer was late."""
        self.wrong_answers = 0
        self._board = board
        self._addresses = addresses
        self._wires = wires
        self._warn = warn
        self._now = 0
        self._stamp: int | None = None
        self._transfer: OpenTransfer | None = None
        self._last_answer = 0
        self._last_register: int | None = None
        self._pulled: int | None = None
        self._pulled_at = 0
        with board.clock.hold:
            self._pins = WiredPins(board, wires)
            self._shadows = Shadows(board.bus, addresses)
            board.clock.follow(lambda: self._now)

    def start_call(self) -> str:
        """Give the line of MicroPython that starts the bridge."""
        inputs = sum(wire.mask for wire in self._wires if wire.from_host)
        outputs = sum(wire.mask for wire in self._wires if not wire.from_host)
        return f"serve({list(self._addresses)}, {self._shadows.contents()!r}, {inputs}, {outputs})"

    def take(self, events: bytes) -> bytes:
        """Play whole events. Returns the commands that they call for."""
        commands = b""
        for kind, first, second, third, stamp in struct.iter_unpack("<BBBBI", events):
            with self._board.clock.hold:
                self._move_to(stamp)
                if kind == protocol.PINS:
                    self._pins.set_inputs(first | second << 8 | third << 16)
                elif kind != protocol.HELLO:
                    commands += self._take_bus_event(kind, first, second, third)
        with self._board.clock.hold:
            return commands + self._shadows.changes() + self._pull_outputs()

    def close(self) -> None:
        with self._board.clock.hold:
            self._stop()
            self._pins.close()
            self._board.clock.follow()

    def _move_to(self, stamp: int) -> None:
        elapsed = (stamp - (stamp if self._stamp is None else self._stamp)) & protocol.TIME_MASK
        if elapsed < protocol.TIME_MASK // 2:  # or it is stamped a little before the last
            self._stamp = stamp
            self._now += elapsed * 1000
            self._board.clock.catch_up()

    def _take_bus_event(self, kind: int, slot: int, register: int, byte: int) -> bytes:
        address = self._addresses[slot]
        match kind:
            case protocol.ADDRESSED:
                self._last_answer = self._opened().start(address, bool(byte))
                # The shadow answers the bytes of a write, so it has to be right before this answer.
                return self._shadows.changes() + self._answer()
            case protocol.READING:
                self._last_register = self._board.bus.targets[address].next_register
                self._last_answer = self._opened().read()
                self._shadows.note_byte(slot)
                return self._answer()
            case protocol.GUESSED_ACK:
                self.guesses += 1
                self._compare(address, "to its address", _ack(byte), _ack(self._last_answer))
            case protocol.GUESSED_BYTE:
                self.guesses += 1
                what = "to a read"
                if self._last_register is not None:
                    what += f" of register {self._last_register:#04x}"
                self._compare(address, what, f"{byte:#04x}", f"{self._last_answer:#04x}")
                return self._shadows.confirm(slot, register)
            case protocol.ACCEPTED | protocol.REFUSED:
                accepted = kind == protocol.ACCEPTED
                self._compare(address, "to a written byte", _ack(accepted), _ack(self._opened().write(byte)))
                self._shadows.note_byte(slot)
                return self._shadows.confirm(slot, register) if accepted else b""
            case protocol.STOPPED:
                self._stop()
            case protocol.DID_NOT_WAIT:
                self._stop()
                self._warn(DID_NOT_WAIT.format(hold=protocol.TRIAL_HOLD / 1000, address=address))
            case protocol.ABANDONED:
                self._stop()
                self._warn(ABANDONED.format(limit=protocol.STALL_LIMIT / 1000, address=address))
        return b""

    def _opened(self) -> OpenTransfer:
        if self._transfer is None:
            self._transfer = OpenTransfer(self._board.bus)
        return self._transfer

    def _stop(self) -> None:
        transfer, self._transfer = self._transfer, None
        if transfer is not None:
            transfer.stop()

    def _answer(self) -> bytes:
        return bytes([protocol.ANSWER, self._last_answer, 0, 0])

    def _compare(self, address: int, what: str, given: str, models: str) -> None:
        if given != models:
            self.wrong_answers += 1
            sentence = (
                f"The Pico could not wait for the model. For {address:#04x} it answered {given} {what}, "
                f"and the model says {models}. This run cannot be trusted: give the computer less to do, and repeat it."
            )
            self._board._report_warning("bridge", WRONG_ANSWER, sentence, "seen by the bridge")

    def _pull_outputs(self) -> bytes:
        low = self._pins.low_outputs()
        if low == self._pulled and self._now - self._pulled_at < _KEEP_ALIVE:
            return b""
        self._pulled, self._pulled_at = low, self._now
        return bytes([protocol.PULL]) + low.to_bytes(3, "little")


def _ack(acked: int) -> str:
    return "ACK" if acked else "NACK"
