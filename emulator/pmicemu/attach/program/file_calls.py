"""The system calls on an open descriptor. Each returns its result, or None if the file is not ours."""

import errno
import fcntl
import os
import struct
from collections.abc import Callable

from pmicemu.attach.program.abi import c_int
from pmicemu.attach.program.caller import Caller, Handler
from pmicemu.attach.program.locks import Locks
from pmicemu.attach.program.open_files import OpenFile, OpenFiles
from pmicemu.attach.program.seccomp import LOCK_COMMANDS, failure, require
from pmicemu.core.clock import Clock
from pmicemu.words.errors import BusStuck

_IOVEC = struct.Struct("QQ")
_IOV_MAX = 1024


class FileCalls:
    def __init__(
        self,
        caller: Caller,
        files: OpenFiles,
        locks: Locks,
        clock: Clock,
        call_time: int,
        on_stuck_bus: Callable[[], None],
    ) -> None:
        self._on_stuck_bus = on_stuck_bus
        self._caller = caller
        self._files = files
        self._locks = locks
        self._clock = clock
        self._call_time = call_time

    def transfers(self) -> dict[str, Handler]:
        """The calls that use the bus or a pin."""
        handlers: dict[str, Handler] = {
            "read": self._read,
            "write": self._write,
            "ioctl": self._ioctl,
            "pread64": self._read,
            "pwrite64": self._write,
            "readv": lambda *rest: self._each(self._read, *rest),
            "writev": lambda *rest: self._each(self._write, *rest),
        }
        return {name: self._timing_out(handler) for name, handler in handlers.items()}

    def handlers(self) -> dict[str, Handler]:
        return {
            **self.transfers(),
            "dup": lambda fd, *_: self._duplicate(fd, fcntl.F_DUPFD, 0),
            "dup2": lambda fd, number, *_: self._move(fd, number, 0),
            "dup3": self._move,
            "fcntl": self._fcntl,
            "flock": self._locks.flock,
            "epoll_ctl": self._watch,
        }

    def _timing_out(self, handler: Handler) -> Handler:
        """Make a call on a stuck bus fail only after the adapter's time-out."""

        def timing_out(*arguments: int) -> int | None:
            try:
                return handler(*arguments)
            except BusStuck:
                self._on_stuck_bus()
                return None

        return timing_out

    def _ioctl(self, fd: int, request: int, argument: int, *_: int) -> int | None:
        file = self._use(fd)
        return file.ioctl(self._caller, request & 0xFFFFFFFF, argument) if file else None

    def _read(self, fd: int, address: int, length: int, *_: int) -> int | None:
        if (file := self._use(fd)) is None:
            return None
        require(file.flags & os.O_ACCMODE != os.O_WRONLY, errno.EBADF)
        if file.carries_events:
            return file.read_events(self._caller, c_int(fd), address, length)
        return file.read(self._caller, address, length)

    def _write(self, fd: int, address: int, length: int, *_: int) -> int | None:
        if (file := self._use(fd)) is None:
            return None
        require(file.flags & os.O_ACCMODE != os.O_RDONLY, errno.EBADF)
        return file.write(self._caller, address, length)

    def _use(self, fd: int) -> OpenFile | None:
        file = self._files.find(self._caller, fd & 0xFFFFFFFF)
        if file and self._call_time:
            with self._clock.hold:
                self._clock.advance(self._call_time)
        return file

    def _each(self, move: Handler, fd: int, vector: int, count: int, *_: int) -> int | None:
        """i2c-dev has no vector operations, so the kernel makes one transfer for each buffer."""
        file = self._files.find(self._caller, c_int(fd))
        if file is None or file.carries_events:
            return None
        if count > _IOV_MAX:
            raise failure(errno.EINVAL)
        total = 0
        for address, length in _IOVEC.iter_unpack(self._caller.read(vector, count * _IOVEC.size)):
            try:
                moved = (move(fd, address, length) or 0) if length else 0
            except OSError:
                if not total:
                    raise
                break
            total += moved
            if moved < length:
                break
        return total

    def _watch(self, epoll: int, operation: int, fd: int, *_: int) -> None:
        """epoll refuses a file that has no poll of its own."""
        file = self._files.find(self._caller, c_int(fd))
        require(file is None or file.carries_events, errno.EPERM)

    def _fcntl(self, fd: int, command: int, argument: int, *_: int) -> int | None:
        handler = self._locks.record_lock if c_int(command) in LOCK_COMMANDS else self._duplicate
        return handler(fd, c_int(command), argument)

    def _move(self, fd: int, number: int, flags: int, *_: int) -> int | None:
        file = self._files.find(self._caller, c_int(fd))
        if file is None or file.carries_events or c_int(number) == c_int(fd) or c_int(flags) & ~os.O_CLOEXEC:
            return None
        require(c_int(number) >= 0, errno.EBADF)
        return self._files.duplicate(self._caller, file, bool(c_int(flags)), c_int(number))

    def _duplicate(self, fd: int, command: int, least: int) -> int | None:
        """Keep the copy among the descriptors that the filter watches."""
        file = self._files.find(self._caller, c_int(fd))
        if file is None or file.carries_events or not 0 <= c_int(least) <= self._files.reserved.start:
            return None
        return self._files.duplicate(self._caller, file, command == fcntl.F_DUPFD_CLOEXEC)
