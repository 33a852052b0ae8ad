"""Runs the firmware's threads one at a time, in the order in which their waits end. So every run is the same."""

import _thread
from collections.abc import Callable

from pmicemu.hal.micropython.host import Edge, Host


class _Thread:
    def __init__(self, deadline: float) -> None:
        self.deadline = deadline
        self.turn = _thread.allocate_lock()
        """Another thread releases this to let this one run."""
        self.turn.acquire()


class Threads:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._current = _Thread(0)
        self._others: list[_Thread] = []

    def start(self, function: Callable[[], None]) -> int:
        """Add a thread, and return its identifier. It first runs when the current thread waits."""
        thread = _Thread(self._host.now())
        self._others.append(thread)
        return _thread.start_new_thread(self._run, (thread, function))

    def wait(self, seconds: float, for_edges: bool) -> list[Edge]:
        """Do the host's `wait`, but first run each thread whose own wait ends sooner."""
        if not self._others:
            return self._host.wait(seconds, for_edges)
        thread = self._current
        thread.deadline = self._host.now() + seconds
        self._others.append(thread)
        self._switch()
        thread.turn.acquire()
        return self._host.wait(max(thread.deadline - self._host.now(), 0), for_edges)

    def _run(self, thread: _Thread, function: Callable[[], None]) -> None:
        thread.turn.acquire()
        try:
            function()
        finally:
            self._switch()

    def _switch(self) -> None:
        self._current = min(self._others, key=lambda thread: thread.deadline)
        self._others.remove(self._current)
        self._current.turn.release()
