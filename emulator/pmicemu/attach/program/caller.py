"""The thread that is stopped in a system call: its arguments, its memory and its descriptors."""

import ctypes
import errno
import logging
import os
import select
import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from fcntl import ioctl
from pathlib import Path
from typing import Any

from pmicemu.attach.program.seccomp import LIBC, failure, last_error, syscall
from pmicemu.words.errors import Nack, UsageError

Handler = Callable[..., int | None]
"""Takes a call's arguments. Returns its result, raises its errno, or returns None to leave it to the kernel."""
Call = tuple[int, int]
"""The kernel's name for a call, and the thread that made it."""

UNREADABLE = "its memory cannot be read (it lacks read permission, or is not dumpable)"

_RECEIVE, _SEND, _ADD_FD, _SET_FLAGS = 0xC0502100, 0xC0182101, 0x40182103, 0x40082104
_IS_WAITING = 0x40082102
_PIDFD_OPEN, _PIDFD_GETFD, _PIDFD_THREAD = 434, 438, os.O_EXCL  # the same on every processor
_ERESTARTSYS = 512
_SYNC_WAKE_UP = 1
_CONTINUE = 1
_SET_FD = 1
_NOTIFICATION = struct.Struct("QI4xi12x6Q")
_RESPONSE = struct.Struct("QqiI")
_TIMESPEC = struct.Struct("qq")
_vector = struct.Struct("QQ").pack
_ONE = ctypes.c_ulong(1)
_BLANK = bytes(_NOTIFICATION.size)
_LARGEST = 1 << 16
_PATH_MAX = 4096

_libc = ctypes.PyDLL(None, use_errno=True)  # these calls are too short to be worth letting go of the GIL
_read_memory = _libc.process_vm_readv
_write_memory = _libc.process_vm_writev
_log = logging.getLogger("pmicemu")


def target_of(pid: int, fd: int) -> str | None:
    """What one of a process's descriptors is open on."""
    try:
        return os.readlink(f"/proc/{pid}/fd/{fd}")
    except OSError:
        return None


def failing(number: int) -> Handler:
    """Make a handler that fails with this errno."""

    def fail() -> int:
        raise failure(number)

    return fail


def restart() -> int:
    """For a call whose thread has been signalled: the kernel makes it again, or gives EINTR, as the handler asked."""
    raise failure(_ERESTARTSYS)


class Caller:
    """Stands for one call at a time, from `receive` to its answer."""

    def __init__(self) -> None:
        self._listener = -1
        self._id = 0
        self.pid = 0
        self.unanswered: set[int] = set()
        """The addresses that gave no ACK."""
        self.unreadable: str | None = None
        """The name of the last program that kept us out of its memory."""
        self._buffer = ctypes.create_string_buffer(_LARGEST)
        self._bytes = memoryview(self._buffer).cast("B")
        self._poll = (ctypes.c_int * 2)()
        self._at = ctypes.addressof(self._buffer)

    def listen(self, listener: int, pid: int) -> None:
        """Raises OSError where this system keeps us out of the memory of the first process, `pid`."""
        self._listener, self.pid = listener, pid
        if self._copy(self._at, 1) < 0:  # it is still a fork of ours
            raise last_error()
        with suppress(OSError):  # Linux 6.6 can switch straight between the program and us
            ioctl(listener, _SET_FLAGS, _SYNC_WAKE_UP)

    def wait(self, seconds: float) -> bool | None:
        """Whether a call came in that time. None once every process has gone."""
        self._poll[:] = [self._listener, select.POLLIN]
        LIBC.ppoll(self._poll, _ONE, _TIMESPEC.pack(0, int(seconds * 1e9)), None)
        happened = self._poll[1] >> 16
        return None if happened & select.POLLHUP else bool(happened)

    def receive(self) -> tuple[int, list[int]] | None:
        """The next call's number and arguments. None if a signal took it back, or every process has gone."""
        try:
            self._id, self.pid, number, *arguments = _NOTIFICATION.unpack(ioctl(self._listener, _RECEIVE, _BLANK))
        except (FileNotFoundError, InterruptedError):
            return None
        return number, arguments

    def respond(self, handler: Handler, arguments: Sequence[int]) -> None:
        """Answer the current call by `handler`. An error that is no errno of the call is raised."""
        try:
            result = handler(*arguments)
            if not self._id:
                return
            response = _RESPONSE.pack(self._id, result or 0, 0, result is None and _CONTINUE)
        except (OSError, UsageError) as error:
            number = self._errno(error)
            shut_out = number == errno.EFAULT and self.is_unreadable()
            response = _RESPONSE.pack(self._id, 0, *((0, _CONTINUE) if shut_out else (-number, 0)))
        try:  # noqa: SIM105 - suppress() costs a tenth of a whole call
            ioctl(self._listener, _SEND, response)
        except FileNotFoundError:
            pass  # it was killed meanwhile

    def _errno(self, error: OSError | UsageError) -> int:
        if isinstance(error, Nack):
            self.unanswered.add(error.address)
            return errno.EREMOTEIO if error.byte else errno.ENXIO
        if isinstance(error, OSError):
            return error.errno or errno.EIO
        _log.error("pmicemu: %s", error)  # a served board has gone
        return errno.ENODEV

    def defer(self) -> Call:
        """Leave this call unanswered, whatever its handler returns, until we `turn_to` it and respond."""
        call, self._id = (self._id, self.pid), 0
        return call

    def turn_to(self, call: Call) -> None:
        self._id, self.pid = call

    def is_waiting(self, call: Call) -> bool:
        try:
            ioctl(self._listener, _IS_WAITING, struct.pack("Q", call[0]))
        except OSError:
            return False
        return True

    def close(self) -> None:
        """Stop listening. Each call that the filter stops then fails with ENOSYS."""
        if self._listener >= 0:
            os.close(self._listener)
            self._listener = -1

    @property
    def process(self) -> int:
        return int(Path(f"/proc/{self.pid}/status").read_bytes().partition(b"\nTgid:")[2].split()[0])

    def is_signalled(self) -> bool:
        """A signal wakes a thread that waits for us, which then goes on waiting in state D."""
        with suppress(OSError):
            return Path(f"/proc/{self.pid}/stat").read_bytes().rpartition(b") ")[2].startswith(b"D")
        return False

    def is_unreadable(self) -> bool:
        """Whether it keeps us out of its memory, as a program of mode 711 does, or one that is not dumpable."""
        if self._copy(0, 1) >= 0 or ctypes.get_errno() != errno.EPERM:
            return False
        with suppress(OSError):
            self.unreadable = os.fsdecode(Path(f"/proc/{self.pid}/comm").read_bytes().strip())
        return True

    def read(self, address: int, length: int) -> bytes:
        if self._copy(address, length) != length:
            raise failure(errno.EFAULT)
        return self._bytes[:length].tobytes()

    def unpack(self, layout: struct.Struct, address: int) -> tuple[Any, ...]:
        if self._copy(address, layout.size) != layout.size:
            raise failure(errno.EFAULT)
        return layout.unpack_from(self._bytes)

    def write(self, address: int, data: bytes) -> None:
        length = len(data)
        self._bytes[:length] = data
        if _write_memory(self.pid, _vector(self._at, length), 1, _vector(address, length), 1, 0) != length:
            raise failure(errno.EFAULT)

    def path(self, address: int) -> bytes | None:
        """None if it cannot be read: the kernel knows best what to say about that."""
        for length in (256, _PATH_MAX):
            copied = self._copy(address, length)
            if copied <= 0:
                break
            self._bytes[copied] = 0
            if len(path := self._buffer.value) < copied:
                return path
        return None

    def target(self, fd: int) -> str | None:
        return target_of(self.pid, fd)

    @contextmanager
    def borrow(self, fd: int) -> Iterator[int]:
        """A copy of one of its descriptors. A container may forbid this."""
        try:
            owner = syscall(_PIDFD_OPEN, self.pid, _PIDFD_THREAD)
        except OSError:  # before Linux 6.9
            owner = syscall(_PIDFD_OPEN, self.process, 0)
        try:
            copy = syscall(_PIDFD_GETFD, owner, fd, 0)
        finally:
            os.close(owner)
        try:
            yield copy
        finally:
            os.close(copy)

    def add_fd(self, ours: int, close_on_exec: bool, number: int | None = None) -> int:
        """Give it a copy of our descriptor, as `number` or else the lowest that is free."""
        place = (0, ours, 0) if number is None else (_SET_FD, ours, number)
        request = bytearray(struct.pack("QIIII", self._id, *place, os.O_CLOEXEC if close_on_exec else 0))
        return int(ioctl(self._listener, _ADD_FD, request))

    def _copy(self, address: int, length: int) -> int:
        """From its memory to our buffer. ctypes takes bytes and ints more quickly than its own types."""
        copied: int = _read_memory(self.pid, _vector(self._at, length), 1, _vector(address, length), 1, 0)
        return copied
