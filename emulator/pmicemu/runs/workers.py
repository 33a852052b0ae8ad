"""Runs cases in other processes, several at a time, on any system.

A run needs a process to itself, since whoever supervises a command also adopts its orphans and takes its signals.
"""

import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple, TypeVar

from pmicemu.attach.link.signals import die_of
from pmicemu.words.errors import UsageError

Case = TypeVar("Case")
Result = TypeVar("Result")

_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_POLL = 0.1  # seconds between looks for such a signal
_GRACE = 1.5  # seconds that a worker gets to end its command


class Interrupted(Exception):
    """Raise it in a worker whose run was cut short by a signal."""


class _Refusal(NamedTuple):
    """A UsageError, in a form that can be sent between processes."""

    message: str
    exit_code: int


class _Refused(UsageError):
    def __init__(self, refusal: _Refusal) -> None:
        super().__init__(refusal.message)
        self.exit_code = refusal.exit_code


class _Worker(NamedTuple):
    process: BaseProcess
    connection: Connection


class Workers:
    """A pool of processes. A signal to stop takes effect as the `with` block ends, so reports can be written first."""

    def __init__(self, jobs: int) -> None:
        self.caught = 0
        """The signal that asked us to stop, or 0."""
        self._jobs = jobs
        self._workers: list[_Worker] = []

    def __enter__(self) -> "Workers":
        wanted = [number for number in _STOP_SIGNALS if signal.getsignal(number) != signal.SIG_IGN]
        self._handlers = {number: signal.signal(number, self._catch) for number in wanted}
        return self

    def __exit__(self, *error: object) -> None:
        self._stop()
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        if self.caught:
            die_of(self.caught)

    def run(self, function: Callable[[Case], Result], cases: Iterable[Case]) -> Iterator[Result]:
        """Yield the result of each case as it ends. A case is taken only when a worker is free for it."""
        waiting = iter(cases)
        busy: list[Connection] = []
        while not self.caught:
            if len(busy) < self._jobs and (case := next(waiting, None)) is not None:
                connection = self._free_worker(busy)
                connection.send((function, case))
                busy.append(connection)
            elif not busy:
                return
            elif ready := wait(busy, _POLL):
                connection = busy.pop(busy.index(ready[0]))  # type: ignore[arg-type]
                with suppress(Interrupted):
                    yield self._receive(connection)
        self._stop()

    def _catch(self, number: int, frame: object) -> None:
        self.caught = number

    def _free_worker(self, busy: list[Connection]) -> Connection:
        for worker in self._workers:
            if worker.connection not in busy:
                return worker.connection
        # Forking saves each worker our imports, and is safe only on Linux.
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_work, args=(theirs,))
        process.start()
        theirs.close()
        self._workers.append(_Worker(process, ours))
        return self._workers[-1].connection

    def _receive(self, connection: Connection) -> Any:
        try:
            answer = connection.recv()
        except (EOFError, OSError):
            if self.caught:
                raise Interrupted from None
            raise UsageError("a process that was running the command died; if memory is short, lower -j") from None
        if isinstance(answer, _Refusal):
            raise _Refused(answer)
        return answer

    def _stop(self) -> None:
        """A worker passes the first signal on to its command, and kills the command at the second."""
        processes = [worker.process for worker in self._workers]
        for end in ("terminate", "terminate", "kill"):
            for process in processes:
                getattr(process, end)()
            for process in processes:
                process.join(_GRACE)
        for worker in self._workers:
            worker.connection.close()
        self._workers.clear()


def _work(connection: Connection) -> None:
    """Run each case that is sent, until we are ended or our parent has gone."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGINT, lambda number, frame: None)  # SIG_IGN would pass to the command
    parent = multiprocessing.parent_process()
    assert parent
    with suppress(Interrupted, EOFError, BrokenPipeError):
        while parent.sentinel not in wait([connection, parent.sentinel]):
            function, case = connection.recv()
            connection.send(_answer(function, case))


def _answer(function: Callable[[Case], Result], case: Case) -> Result | _Refusal:
    try:
        return function(case)
    except (UsageError, OSError) as error:
        return _Refusal(str(error), getattr(error, "exit_code", 2))
