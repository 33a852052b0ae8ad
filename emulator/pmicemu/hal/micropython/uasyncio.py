"""asyncio, which is also uasyncio: CPython's on the board's time, with MicroPython's additions."""

import asyncio
import operator
import selectors
from asyncio import CancelledError, Event, Lock, Task, TimeoutError, current_task
from collections.abc import Awaitable, Coroutine
from typing import Any, TypeVar

from pmicemu.hal.micropython import core, errors

__all__ = [
    "CancelledError",
    "Event",
    "Lock",
    "Task",
    "ThreadSafeFlag",
    "TimeoutError",
    "create_task",
    "current_task",
    "gather",
    "get_event_loop",
    "new_event_loop",
    "run",
    "sleep",
    "sleep_ms",
    "wait_for",
    "wait_for_ms",
]

_T = TypeVar("_T")
_IDLE_WAIT = 1.0  # seconds at a time, when no task has a time to wake


class _Selector(selectors.SelectSelector):
    """Waits on the board in place of the operating system. Handlers run in that wait."""

    def select(self, timeout: float | None = None) -> list[Any]:
        if timeout is None:
            core.running.pause(_IDLE_WAIT)
        elif timeout > 0:
            core.running.pause(max(timeout, 1e-6))
        else:
            core.running.pause(0)
        return []


class _Loop(asyncio.SelectorEventLoop):
    def __init__(self) -> None:
        super().__init__(_Selector())
        self._clock_resolution = 1e-9  # with Windows's 16 ms, short sleeps would end at once

    def time(self) -> float:
        return core.running.now

    def create_task(self, coro: Any, **settings: Any) -> Task[Any]:
        task = super().create_task(coro, **settings)
        task.add_done_callback(lambda _: self.call_later(1e-6, _print_unretrieved, task))
        return task

    def default_exception_handler(self, context: dict[str, Any]) -> None:
        """Print an error, but no warning: a task that is left unfinished is normal here."""
        if "exception" in context:
            print("Task exception wasn't retrieved")
            errors.print_exception(context["exception"])


def _print_unretrieved(task: Any) -> None:
    """Print the error of a task that nothing awaits. CPython would do so only when it frees the task."""
    if task._log_traceback:
        task.get_loop().call_exception_handler({"exception": task.exception()})


def new_event_loop() -> _Loop:
    """Drop every task, and start again."""
    if core.running.event_loop is not None:
        core.running.event_loop.close()
    loop = core.running.event_loop = _Loop()
    return loop


def get_event_loop(runq_len: int = 0, waitq_len: int = 0) -> _Loop:
    """Return the one loop. It exists before `run`, so firmware can create tasks first."""
    loop: _Loop | None = core.running.event_loop
    if loop is None or loop.is_closed():
        return new_event_loop()
    return loop


def run(coroutine: Coroutine[Any, Any, _T]) -> _T:
    """Run until `coroutine` ends. Other tasks are not cancelled, so their `finally` blocks do not run."""
    return get_event_loop().run_until_complete(coroutine)


def create_task(coroutine: Coroutine[Any, Any, _T]) -> Task[_T]:
    return get_event_loop().create_task(coroutine)


async def gather(*awaitables: Awaitable[Any], return_exceptions: bool = False) -> list[Any]:
    return await asyncio.gather(*awaitables, return_exceptions=return_exceptions)


async def sleep(seconds: float) -> None:
    await sleep_ms(int(seconds * 1000))


async def sleep_ms(milliseconds: int) -> None:
    if operator.index(milliseconds) <= 0:
        core.running.look()
    await asyncio.sleep(milliseconds / 1000)


async def wait_for(awaitable: Awaitable[_T], timeout: float | None) -> _T:
    return await asyncio.wait_for(awaitable, timeout)


async def wait_for_ms(awaitable: Awaitable[_T], timeout: int | None) -> _T:
    return await wait_for(awaitable, None if timeout is None else timeout / 1000)


class ThreadSafeFlag:
    """A flag for a handler to set. It clears itself when a task has waited for it."""

    def __init__(self) -> None:
        self._event = Event()

    def set(self) -> None:
        self._event.set()

    def clear(self) -> None:
        self._event.clear()

    async def wait(self) -> None:
        await self._event.wait()
        self._event.clear()
