"""The interpreter's time and its scheduler. Handlers run between the firmware's calls, never in a thread."""

from collections import deque
from collections.abc import Callable
from typing import Any

from pmicemu.hal.micropython import errors
from pmicemu.hal.micropython.gpio import Gpio
from pmicemu.hal.micropython.host import Edge, Host
from pmicemu.hal.micropython.threads import Threads
from pmicemu.words.errors import UsageError

ASSUMED_CALL_TIME = 1e-3
"""Seconds. Not measured: it is a round figure at which shipping drivers that count on a slow interpreter work."""

_QUEUE_DEPTH = 8
_HANDLER_DELAY = 100e-6  # so that time passes even if a handler always schedules itself again
_SHARE, _LONGEST_LOOK = 1 / 64, 1e-3
# A loop that calls nothing takes this long for so many passes. These figures are assumed too.
_PASSES, _NATIVE_PASSES, _PASSES_TAKE = 1000, 100_000, 10e-3


class Core:
    def __init__(self, host: Host, call_time: float) -> None:
        self.host = host
        self.call_time = call_time
        self.gpio = Gpio(host)
        self.threads = Threads(host)
        self.pins: dict[int, Any] = {}
        self.ports: dict[int, Any] = {}
        """The hardware I²C ports that are in use."""
        self.on_edge: dict[int, Callable[[bool], None]] = {}
        self.masked = False
        self.frequency = 160_000_000
        self.event_loop: Any = None
        self._boot = host.now()
        self._scheduled = deque[tuple[Callable[[Any], object], object]]()
        self._in_handler = False
        self._passes = 0
        self._native_passes = 0
        self._polled = 0.0

    @property
    def now(self) -> float:
        return self.host.now() - self._boot

    def call(self) -> None:
        """Let the time of one bus or pin call pass."""
        self.sleep(self.call_time)

    def sleep(self, seconds: float) -> None:
        """Wait for the whole time. Handlers run meanwhile."""
        self._passes = 0
        self._polled = 0
        if not (seconds and (self.on_edge or self._scheduled)):
            self.pause(seconds)
            return
        end = self.now + seconds
        while seconds > 1e-9:
            self.pause(seconds)
            seconds = end - self.now

    def block(self, seconds: float) -> None:
        """Wait for the whole time inside C or native code, where no handler runs."""
        self._deliver(self.threads.wait(seconds, for_edges=False))

    def pause(self, seconds: float) -> None:
        """Wait until the time has passed or a handler is due. Then run the handlers that are due."""
        if self._scheduled and self._may_run:
            seconds = min(seconds, _HANDLER_DELAY)
        if self.on_edge or seconds:
            self.take_edges(seconds)
        # A handler that schedules itself again must not keep the rest of the firmware from running.
        for _ in range(len(self._scheduled)):
            if self._scheduled and self._may_run:
                self._run_handler(*self._scheduled.popleft())

    def take_edges(self, seconds: float = 0) -> None:
        self._deliver(self.threads.wait(seconds, for_edges=bool(self.on_edge)))

    def look(self) -> None:
        """Let a polling loop wait between its looks, for a small share of the time that it has taken."""
        self._passes = 0
        seconds = min(1e-6 + self._polled * _SHARE, _LONGEST_LOOK)
        self._polled += seconds
        self.pause(seconds)

    def count_pass(self) -> None:
        """Count one pass of a `while` loop. A loop that calls nothing takes time too, so that a handler can end it."""
        self._passes += 1
        if self._scheduled and self._may_run:
            self.pause(0)
        if self._passes >= _PASSES:
            self._passes = 0
            self.pause(_PASSES_TAKE)

    def count_native_pass(self) -> None:
        """Count one pass of a `while` loop in native or viper code. It is faster, and runs no handlers."""
        self._native_passes += 1
        if self._native_passes == _NATIVE_PASSES:
            self._native_passes = 0
            self.block(_PASSES_TAKE)

    def schedule(self, function: Callable[[Any], object], argument: object) -> bool:
        """Queue a handler. Returns False if the queue is full."""
        if len(self._scheduled) == _QUEUE_DEPTH:
            return False
        self._scheduled.append((function, argument))
        return True

    def _deliver(self, edges: list[Edge]) -> None:
        for line, rose in edges:
            if line in self.on_edge:
                self.on_edge[line](rose)

    def _run_handler(self, function: Callable[[Any], object], argument: object) -> None:
        """Run one handler. As on the target, its exception is printed and the firmware goes on."""
        self._in_handler = True
        try:
            function(argument)
        except UsageError:
            raise
        except Exception as error:
            errors.print_exception(error)
        finally:
            self._in_handler = False

    @property
    def _may_run(self) -> bool:
        return not (self._in_handler or self.masked)


running: Core
