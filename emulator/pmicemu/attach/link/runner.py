"""Starts firmware, watches it and stops it, on any system and with no privilege."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from threading import Event, Thread
from typing import TYPE_CHECKING, Any

from pmicemu.attach import running
from pmicemu.attach.activity import Activity
from pmicemu.attach.control import protocol
from pmicemu.attach.link.calls import Task
from pmicemu.attach.link.output import Output
from pmicemu.attach.link.server import LinkServer
from pmicemu.attach.link.session import Setup
from pmicemu.attach.link.timing import OwnTime, SharedTime
from pmicemu.attach.realtime import ticking
from pmicemu.core.clock import Timer
from pmicemu.core.events import Transfer
from pmicemu.words import units

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard

_WATCH_INTERVAL = 0.01  # seconds
_GRACE = 1.0  # seconds from asking firmware to stop to killing it
_IDLE_BEFORE_NOTE = 2.0  # seconds
_IDLE_NOTE = "the firmware is idle and may never exit; end it with Ctrl-C, or give --for"
_DOING = {
    "nothing": "in a loop that does not use the board",
    "time": "in a delay",
    "mutex": "waiting for a mutex",
    "event": "waiting for a queue, a semaphore or a notification",
}


@contextmanager
def attached(board: "AnyBoard", *, virtual_time: bool, call_time: float | None) -> Iterator["FirmwareRunner"]:
    """The way to start one firmware on `board`. Meanwhile a board of our own is served."""
    with ExitStack() as stack:
        place = stack.enter_context(running.workplace(board, virtual_time, call_time))
        timing = OwnTime(place.clock) if virtual_time else SharedTime(place.clock)
        if isinstance(timing, OwnTime):
            stack.callback(timing.close)
        else:
            stack.enter_context(ticking(place.clock))
        setup = Setup(board, timing, Activity(board, place.clock), virtual_time, place.call_time)
        runner = FirmwareRunner(setup, place.folder, {protocol.SOCKET_VARIABLE: place.socket})
        stack.callback(runner.close)
        yield runner


class FirmwareRunner:
    """Runs one firmware. `launch.Runner` describes what is public."""

    def __init__(self, setup: Setup, folder: str, variables: Mapping[str, str]) -> None:
        self.link = setup
        self.out_of_time = False
        self.stalled = False
        self._clock = setup.time.clock
        self._server = LinkServer(setup, folder, self._fail)
        self._variables = {**variables, **self._server.variables}
        self._limit = Timer(self._clock, self._end)
        self._polling: str | None = None
        self._process: subprocess.Popen[Any] | None = None
        self._output: Output | None = None
        self._error: Exception | None = None
        self._watcher: Thread | None = None
        self._closing = Event()
        self._stop_noting: Callable[[], None] = lambda: None

    @property
    def tasks(self) -> list[Task]:
        return self.link.firmware.tasks

    @property
    def doing(self) -> str:
        if self._polling or not self.tasks:
            return self._polling or _DOING["nothing"]
        task = self.tasks[0]
        if task.waits_for == "time" and task.for_ever:
            return "in a delay with no end"
        return _DOING[task.waits_for] + (", with no time-out" if task.for_ever else "")

    def capture_output(self, on_output: Callable[[bytes], None]) -> int:
        self._output = Output(self._clock, on_output)
        self.link.flush_output = self._output.flush
        return self._output.theirs

    def take_turns_with(self, thread: Thread) -> None:
        if isinstance(self.link.time, OwnTime):
            self.link.time.take_turns_with(thread)

    def start(
        self,
        command: Sequence[str],
        blocked: Iterable[int] = (),
        *,
        limit: float | None = None,
        guard: float = running.GUARD,
        **options: Any,
    ) -> subprocess.Popen[Any]:
        options["env"] = {**(options.get("env") or os.environ), **self._variables}
        if limit is not None:
            self._stop_noting = self.link.board.subscribe(self.link.activity.note, Transfer)
            with self._clock.hold:
                self._limit.start(units.nanoseconds(limit))
        try:
            self._process = subprocess.Popen(command, close_fds=sys.platform == "win32", **options)
        except OSError as error:
            raise running.CannotRun(command[0], error) from None
        watch = self._watch_for_idling if limit is None else self._watch_the_limit
        self._watcher = Thread(target=watch, args=[self._process, guard], name="pmicemu-watch", daemon=True)
        self._watcher.start()
        return self._process

    def status(self, returncode: int) -> int:
        signal = self.link.firmware.signal
        return -signal if signal and sys.platform == "win32" else returncode

    def hints(self, status: int) -> Iterator[str]:
        return running.hint_at_empty_address(self.link.board, self.link.unanswered)

    def close(self) -> None:
        """Give back all that the run has used. Raises UsageError if an error of ours ended the firmware."""
        self._closing.set()
        if self._watcher:
            self._watcher.join()
        self._server.close()
        with self._clock.hold:
            self._limit.cancel()
        self._stop_noting()
        if self._output:
            self._output.close()
        if self._error:
            raise running.killed_by(self._error) from self._error

    def _end(self) -> None:
        if not self.out_of_time and self._process and self._process.returncode is None:
            self._polling = self.link.activity.polling()
            self.out_of_time = True
        self._server.stop_firmware()

    def _fail(self, error: Exception) -> None:
        self._error = self._error or error
        if self._process:
            self._process.kill()

    def _seconds_without(self, progress: Callable[[], object]) -> Iterator[float]:
        """Yield now and then, until we are closed: the seconds for which `progress` has given the same value."""
        last, seconds, then = progress(), 0.0, time.monotonic()
        while not self._closing.wait(_WATCH_INTERVAL):
            if self._output:
                self._output.make_room()
            value, now = progress(), time.monotonic()
            elapsed = min(now - then, 10 * _WATCH_INTERVAL)  # a longer gap is ours, as after Ctrl-Z
            seconds = seconds + elapsed if value == last else 0
            last, then = value, now
            yield seconds

    def _watch_for_idling(self, process: subprocess.Popen[Any], guard: float) -> None:
        for seconds in self._seconds_without(lambda: self.link.board_calls):
            if self.link.virtual_time and self.link.requests and seconds > _IDLE_BEFORE_NOTE:
                self.link.note(_IDLE_NOTE)

    def _watch_the_limit(self, process: subprocess.Popen[Any], guard: float) -> None:
        """End firmware whose clock stands still, and kill firmware that does not stop when it is told."""
        for seconds in self._seconds_without(lambda: (self._clock.now, self.link.board_calls)):
            if self.link.virtual_time and seconds > guard and not self.out_of_time:
                self.stalled = True
                self._end()
            if self.out_of_time:
                break
        for seconds in self._seconds_without(lambda: self.link.requests):
            if seconds > _GRACE:
                process.kill()
            elif seconds > _WATCH_INTERVAL:
                self._server.interrupt_firmware()
