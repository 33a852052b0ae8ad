"""The clock-stretching target: keeps the engine supplied with a cell of commands for each pulse of SCL.

The last cell in the queue always ends by holding SCL low. So wherever the queue runs out, the host sees ordinary
clock stretching until the computer has decided what comes next.
"""

from collections import deque
from collections.abc import Callable
from functools import partial
from math import ceil
from typing import NamedTuple

from pmicemu.attach.ft232h import burst, cells, trouble
from pmicemu.attach.ft232h.adapter import Adapter
from pmicemu.attach.ft232h.burst import HostTiming, Shape
from pmicemu.attach.ft232h.calibration import Speed
from pmicemu.attach.ft232h.cells import Cell
from pmicemu.attach.ft232h.commands import FLUSH, PACKET, SAMPLE, SCL, SDA, TICK, WAIT_LOW, delay, pull
from pmicemu.attach.ft232h.line_watch import HIGH_LIMIT, LineWatch, Report
from pmicemu.attach.ft232h.pacing import Pacer
from pmicemu.attach.ft232h.protocol import Phase, Protocol
from pmicemu.attach.ft232h.trouble import CannotFollow
from pmicemu.board import Board

_LOW_LIMIT = 1_000_000_000  # a transfer holds the board's lock, so it cannot wait for ever
_LOOK_PERIODS = 4  # so that a slower host's high phase does not pass for an idle bus
_TRUSTED_AFTER = 7  # pulses that were followed


class _Reply(NamedTuple):
    size: int
    take: Callable[[bytes], None]
    after_fall: bool = False


class StretchingTarget:
    """Call `step` over and over, and `close` from the same thread."""

    def __init__(self, board: Board, adapter: Adapter, host: HostTiming, speed: Speed, report: Report) -> None:
        burst.check_speed(host, speed, stretching=True)
        self.longest_stretch = 0.0
        """In nanoseconds, as well as the computer can tell."""
        self.left_because: str | None = None
        """Once this is set, the target pulls nothing any more."""
        self._adapter = adapter
        self._report = report
        self._pacer = Pacer(board, adapter.clock)
        self._protocol = Protocol(board.bus, report)
        self._lines = LineWatch(adapter, report)
        self._cells = cells.Cells(host, speed)
        self._look = burst.sampling(_LOOK_PERIODS * 1e9 / host.rate, host, speed)
        self._settle = delay(ceil(host.data_setup / TICK))
        self._way_up = speed.round_trip / 2
        self._expected: deque[_Reply] = deque()
        self._unread = self._last_samples = b""
        self._pulling_sda = 0
        self._pulses_since_hold = self._followed = 0
        self._join()

    def step(self) -> None:
        replies = self._adapter.read(max(1, sum(reply.size for reply in self._expected) - len(self._unread)))
        arrived = self._adapter.clock()
        self._pacer.catch_up()
        if self.left_because:
            return
        try:
            self._take(replies)
            self._watch_silence()
        except CannotFollow as reason:
            self._let_go()
            self.left_because = str(reason)
            self._report(trouble.OFF_THE_BUS.format(reason=reason))
            return
        held = not self._expected
        self._top_up()
        if held:
            self.longest_stretch = max(self.longest_stretch, self._way_up + self._adapter.clock() - arrived)

    def close(self) -> None:
        self._protocol.drop()

    def _join(self) -> None:
        """Get in step with a bus that may be busy."""
        self._expected += [_Reply(self._look.samples, self._joined), _Reply(1, _ignore, after_fall=True)]
        self._top_up(self._look.commands + WAIT_LOW + SAMPLE)

    def _joined(self, samples: bytes) -> None:
        if burst.shows_idle(samples):
            self._protocol.stop()

    def _let_go(self) -> None:
        self._protocol.drop()
        self._adapter.restart()
        self._expected.clear()
        self._unread, self._pulling_sda = b"", 0

    def _give_up(self, reason: str) -> None:
        self._protocol.note_loss()
        self._let_go()
        self._join()
        self._report(reason)

    def _take(self, replies: bytes) -> None:
        self._unread += replies
        while self._expected and len(self._unread) >= self._expected[0].size:
            size, take, after_fall = self._expected.popleft()
            samples, self._unread = self._unread[:size], self._unread[size:]
            self._pulses_since_hold += not after_fall
            take(samples)
            self._last_samples = samples

    def _heard(self, samples: bytes) -> None:
        pulse, habits = burst.classify(samples), self._protocol.habits
        self._followed += 1
        was_slow = habits.slow
        habits.note_length(pulse)
        if pulse.shape is Shape.BIT:
            habits.nearly_slow = burst.is_nearly_long(samples)
        if habits.slow and not was_slow:
            self._report(trouble.TOO_SLOW)
        self._protocol.hear(pulse)

    def _heard_in_part(self, samples: bytes) -> None:
        """From a cell whose samples say nothing of the host's rate."""
        pulse = burst.classify(samples)
        self._protocol.hear(pulse._replace(shape=Shape.BIT) if pulse.shape is Shape.LONG else pulse)

    def _heard_patiently(self, samples: bytes) -> None:
        self._protocol.hear(burst.classify(samples, sparse=True))

    def _fell(self, samples: bytes) -> None:
        if any(sample & SCL for sample in samples):
            raise CannotFollow(trouble.TOO_FAST)
        first_low = next(sample for sample in self._last_samples + samples if not sample & SCL)
        self._protocol.fell(1 if first_low & SDA else 0)

    def _sent(self, level: int, sample: bytes) -> None:
        if not sample[0] & SCL:
            raise CannotFollow(trouble.TOO_FAST)
        if level and not sample[0] & SDA:
            self._give_up(trouble.COLLISION)

    def _watch_silence(self) -> None:
        protocol, silence = self._protocol, self._adapter.silence
        if protocol.between_transfers or protocol.phase is Phase.LOST:
            if self._lines.sees_idle() and self._scl_is_high():
                protocol.stop()
        elif silence > HIGH_LIMIT and self._scl_is_high():
            # A host that did not wait has finished by the time SCL is released, and leaves it high.
            if self._pulses_since_hold > 1:
                self._give_up(trouble.ABANDONED)
            elif protocol.habits.last_was_whole:
                self._give_up(trouble.TIMED_OUT)
            else:
                raise CannotFollow(trouble.IGNORES_STRETCHING)
        elif silence > _LOW_LIMIT:
            self._give_up(trouble.STALLED)

    def _scl_is_high(self) -> bool:
        return bool(self._expected) and self._expected[0].after_fall

    def _top_up(self, packet: bytes = b"") -> None:
        protocol = self._protocol
        queued = sum(not reply.after_fall for reply in self._expected)
        # Adding to the queue saves a stretch only if the bus is idle meanwhile.
        if queued and not packet and not (protocol.between_transfers and queued < protocol.to_listen):
            return
        if not self._expected:
            self._pulses_since_hold = 0
        for level in protocol.to_send:
            packet += self._set_sda(level) + pull(self._pulling_sda)
            packet += self._expect(cells.holding(self._pulling_sda), partial(self._sent, level), _ignore)
        protocol.to_send.clear()
        packet += self._set_sda(1) + pull(0)
        self._adapter.write(packet + self._listen(protocol.to_listen - queued, PACKET - len(packet)) + FLUSH)

    def _listen(self, count: int, room: int) -> bytes:
        """Cells for `count` pulses, or as many as fit, of which the last holds SCL."""
        kinds, run = self._cells, b""
        last = kinds.watchful_holding if self._followed >= _TRUSTED_AFTER else cells.holding()
        room -= len(last.commands + FLUSH)
        for index in range(count - 1):
            # Only the first two can be a START or STOP, unless the host aborts a byte or the count is lost.
            if self._protocol.habits.slow and (index < 2 or self._protocol.phase is Phase.LOST):
                cell, take = kinds.patient, self._heard_patiently
            else:
                cell, take = (kinds.wary, self._heard_in_part) if index == 2 else (kinds.listening, self._heard)
            if len(run + cell.commands) > room:
                break
            run += self._expect(cell, take, self._fell)
        return run + self._expect(last, self._heard_in_part, _ignore)

    def _expect(self, cell: Cell, take: Callable[[bytes], None], take_after_fall: Callable[[bytes], None]) -> bytes:
        self._expected += [_Reply(cell.samples, take), _Reply(cell.afterwards, take_after_fall, after_fall=True)]
        return cell.commands

    def _set_sda(self, level: int) -> bytes:
        """With SCL still held, and time for SDA to rise and be set up."""
        before, self._pulling_sda = self._pulling_sda, 0 if level else SDA
        return b"" if before == self._pulling_sda else pull(SCL | self._pulling_sda) + self._settle


def _ignore(samples: bytes) -> None:
    pass
