"""Writes a replay's events to traces, as if they were those of one board."""

from collections.abc import Sequence
from contextlib import ExitStack

from pmicemu.board import Board
from pmicemu.core.events import Event
from pmicemu.traces.recording import recording


class Recorder:
    """The traces are closed with `stack`."""

    def __init__(self, stack: ExitStack, paths: Sequence[str]) -> None:
        self._stack = stack
        self._paths = paths

    def start(self, board: Board) -> None:
        """Take a copy of the board as it was when the capture began. From now on it only passes events on."""
        self._board = board
        for listeners in board.events.listeners.values():
            listeners.clear()
        for path in self._paths:
            self._stack.enter_context(recording(board, path))

    def write(self, events: list[Event]) -> None:
        if not (self._paths and events):
            return
        # A transfer comes after the edges during it, so a VCD has to hold changes back until the last event.
        with self._board.bus.kept_busy():
            for event in events[:-1]:
                self._board.events.emit(event)
        self._board.events.emit(events[-1])

    def end(self, time: int) -> None:
        self._board.clock.skip_to(time)
