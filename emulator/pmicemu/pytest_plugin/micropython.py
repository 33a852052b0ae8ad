"""A test's board as the host of the MicroPython stand-in."""

from typing import NoReturn

from pmicemu.attach.any_board import AnyBoard
from pmicemu.board import Board
from pmicemu.hal.micropython.host import Edge, Failure, no_line, not_an_output
from pmicemu.words.errors import BusStuck, Nack

_STEP = 100e-6  # seconds between looks for an edge, which is less than a scheduled handler takes to start


class BoardHost:
    def __init__(self, board: AnyBoard) -> None:
        self._board = board
        self._edges: list[Edge] = []
        self.close = board.lines.watch(lambda line, edge: self._edges.append(Edge(line.number, bool(edge.level))))

    def now(self) -> float:
        return self._board.now

    def wait(self, seconds: float, for_edges: bool) -> list[Edge]:
        if not (for_edges and self._edges):
            self._board.sleep(min(seconds, _STEP) if for_edges else seconds)
        edges, self._edges = self._edges, []
        return edges

    def transfer(self, hertz: int, address: int, write: bytes, read: int) -> bytes | Failure:
        self._board.set_rate(hertz)
        try:
            return self._board.transfer(address, write, read)
        except Nack as nack:
            return Failure(nack.byte)
        except BusStuck:
            return Failure(stuck=True)

    def configure(self, number: int, drive: int | None, open_drain: bool, pull: int | None) -> None:
        if number >= len(self._board.lines):
            raise no_line(number)
        line = self._board.lines[number]
        if drive is not None and not line.drivable:
            raise not_an_output(number)
        line.bias(pull)
        line.drive(None if drive and open_drain and not line.bare else drive)

    def level(self, number: int) -> int:
        return self._board.lines[number].read()

    def is_wired(self, number: int) -> bool:
        return self._board.lines[number].pin is not None

    def report(self, rule: str, sentence: str) -> None:
        if isinstance(self._board, Board):
            self._board._report_firmware(rule, sentence)

    def stop(self, status: int) -> NoReturn:
        raise SystemExit(status)
