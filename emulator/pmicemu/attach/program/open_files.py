"""The files that programs have open on our devices.

Each is one end of a socket pair. The kernel then does for it what it does for any file: it shares it across fork
and dup, wakes poll when we write an event, and tells us when the last copy is closed.
"""

import ctypes
import errno
import fcntl
import os
import resource
import select
import socket
import struct
import termios
from contextlib import ExitStack, suppress
from threading import Lock

from pmicemu.attach.program.caller import Caller
from pmicemu.attach.program.seccomp import LIBC, failure, require

_MOST_TO_TAKE = 1 << 16


def limit() -> int:
    return resource.getrlimit(resource.RLIMIT_NOFILE)[0]


class OpenFile:
    """What a device does on each call."""

    carries_events = True
    event_size = 0
    """0 if there can be none to read."""

    def __init__(self) -> None:
        self.path: bytes | None = None
        self.flags = os.O_RDWR
        self.peer: socket.socket | None = None
        self._sending = Lock()
        self._singly = False
        self.original = self

    def ioctl(self, caller: Caller, request: int, argument: int) -> int:
        raise failure(errno.EINVAL)

    def read(self, caller: Caller, address: int, length: int) -> int | None:
        raise failure(errno.EINVAL)

    def read_events(self, caller: Caller, fd: int, address: int, length: int) -> int | None:
        """Linux gives whole events or EINVAL, where the socket would give part of one. None leaves it to the socket."""
        require(0 < self.event_size <= length)
        if length % self.event_size == 0:
            return None
        self._singly = True  # if the read has to wait, it must still end between two events
        with suppress(PermissionError):
            if events := self.take(caller, fd, min(length, _MOST_TO_TAKE) // self.event_size * self.event_size):
                caller.write(address, events)
                return len(events)
        return None

    def take(self, caller: Caller, fd: int, length: int) -> bytes:
        """What is queued, out of the program's end."""
        taken, buffer = b"", ctypes.create_string_buffer(length)
        with caller.borrow(fd) as copy:  # a Python socket might change its O_NONBLOCK, which the program shares
            while (room := length - len(taken)) and (
                count := LIBC.recv(copy, buffer, ctypes.c_size_t(room), int(socket.MSG_DONTWAIT))
            ) > 0:
                taken += buffer.raw[:count]
        return taken

    @property
    def unread(self) -> bool:
        return self.peer is not None and any(fcntl.ioctl(self.peer, termios.TIOCOUTQ, bytes(4)))

    @property
    def abandoned(self) -> bool:
        if self.peer is None or self.peer.fileno() < 0:
            return True
        hangup = select.poll()
        hangup.register(self.peer, 0)
        return bool(hangup.poll(0))

    def write(self, caller: Caller, address: int, length: int) -> int:
        raise failure(errno.EINVAL)

    def post(self, event: bytes) -> None:
        """Queue an event for the program to read, from any thread. A full queue drops it."""
        with self._sending, suppress(OSError), ExitStack() as stack:
            if self.peer is None:
                return
            fence = []
            if self._singly:  # a read stops after a message that carries a descriptor, and throws the descriptor away
                null = stack.enter_context(open(os.devnull, "rb"))
                fence.append((socket.SOL_SOCKET, socket.SCM_RIGHTS, struct.pack("i", null.fileno())))
            self.peer.sendmsg([event], fence, socket.MSG_DONTWAIT | socket.MSG_NOSIGNAL)

    def close(self) -> None:
        with self._sending:
            if self.peer is not None:
                self.peer.close()


class OpenFiles:
    def __init__(self) -> None:
        # Below 1024, where select() still works.
        top = min(1024, limit())
        self.reserved = range(top - top // 4, top)
        self._by_target: dict[str | None, OpenFile] = {}
        self._targets: dict[int, str] = {}
        self._hangups = select.poll()
        self.unwatched: int | None = None
        """The last descriptor that the bus had outside `reserved`."""
        self.last_user = 0
        """The last thread that used one of our files."""

    def find(self, caller: Caller, fd: int) -> OpenFile | None:
        file = self._by_target.get(caller.target(fd))
        if file:
            self.last_user = caller.pid
        return file

    def is_open(self, original: OpenFile) -> bool:
        return any(file.original is original for file in self._by_target.values())

    def hand_over(self, caller: Caller, file: OpenFile, number: int | None = None) -> int:
        """Returns the program's descriptor: `number`, or else one that the filter watches if it can have one."""
        try:
            file.peer, theirs = _event_pair() if file.carries_events else _dead_end_pair()
            with theirs:
                theirs.setblocking(not file.flags & os.O_NONBLOCK)
                fd = self._add(caller, theirs.fileno(), bool(file.flags & os.O_CLOEXEC), number)
                target = f"socket:[{os.fstat(theirs.fileno()).st_ino}]"
        except OSError:
            file.close()
            raise
        if not file.carries_events and fd in self.reserved:
            file.post(b"")  # i2c-dev has no poll of its own, and Linux calls such a file always ready
        elif not file.carries_events:
            self.unwatched = fd
        self._by_target[target] = file
        self._targets[file.peer.fileno()] = target
        self._hangups.register(file.peer, 0)
        return fd

    def duplicate(self, caller: Caller, file: OpenFile, close_on_exec: bool, number: int | None = None) -> int:
        """A second socket for the same file: we hold no copy of the first, or its closing would go unseen."""
        self.reap()
        return self.hand_over(caller, _Duplicate(file.original, close_on_exec), number)

    def reap(self) -> None:
        """Close the files that no process has open any more."""
        for fd, _ in self._hangups.poll(0):
            self._hangups.unregister(fd)
            self._by_target.pop(self._targets.pop(fd)).close()

    def close(self) -> None:
        """Close every file, even one that a process still has open."""
        while self._targets:
            fd, target = self._targets.popitem()
            self._hangups.unregister(fd)
            self._by_target.pop(target).close()

    def _add(self, caller: Caller, ours: int, close_on_exec: bool, number: int | None) -> int:
        if number is None:
            taken = set(map(int, os.listdir(f"/proc/{caller.pid}/fd")))
            free = next((number for number in self.reserved if number not in taken), None)
            with suppress(OSError):  # it may have lowered its limit
                return caller.add_fd(ours, close_on_exec, free)
        return caller.add_fd(ours, close_on_exec, number)


class _Duplicate(OpenFile):
    carries_events = False

    def __init__(self, original: OpenFile, close_on_exec: bool) -> None:
        super().__init__()
        self.path = original.path
        self.flags = original.flags & ~os.O_CLOEXEC | (os.O_CLOEXEC if close_on_exec else 0)
        self.original = original

    def ioctl(self, caller: Caller, request: int, argument: int) -> int:
        return self.original.ioctl(caller, request, argument)

    def read(self, caller: Caller, address: int, length: int) -> int | None:
        return self.original.read(caller, address, length)

    def write(self, caller: Caller, address: int, length: int) -> int:
        return self.original.write(caller, address, length)


def _event_pair() -> tuple[socket.socket, socket.socket]:
    ours, theirs = socket.socketpair()
    theirs.shutdown(socket.SHUT_WR)
    return ours, theirs


def _dead_end_pair() -> tuple[socket.socket, socket.socket]:
    """A read or write that gets past the filter, on a descriptor moved by dup2, fails rather than hangs."""
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    theirs.shutdown(socket.SHUT_WR)
    theirs.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, struct.pack("ll", 0, 1))
    return ours, theirs
