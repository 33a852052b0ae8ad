"""_thread"""

from _thread import exit, get_ident
from collections.abc import Callable
from typing import Any

from pmicemu.hal.micropython import core, errors

__all__ = ["LockType", "allocate_lock", "exit", "get_ident", "stack_size", "start_new_thread"]


def start_new_thread(function: Callable[..., object], arguments: Any, named: Any = None, /) -> int:
    def run() -> None:
        try:
            function(*arguments, **(named or {}))
        except Exception as error:
            print(f"Unhandled exception in thread started by {getattr(function, '__name__', 'a callable')}")
            errors.print_exception(error)

    return core.running.threads.start(run)


def stack_size(size: int = 0, /) -> int:
    """A thread's stack has no limit here."""
    return 0


class LockType:
    def __init__(self) -> None:
        self._locked = False

    def acquire(self, wait: bool = True, timeout: float = -1, /) -> bool:
        """Take the lock. As on the target, the time-out is ignored."""
        while self._locked:
            if not wait:
                return False
            core.running.look()
        self._locked = True
        return True

    def release(self) -> None:
        if not self._locked:
            raise RuntimeError
        self._locked = False

    def locked(self) -> bool:
        return self._locked

    def __enter__(self) -> bool:
        return self.acquire()

    def __exit__(self, *_: object) -> None:
        self.release()


allocate_lock = LockType
