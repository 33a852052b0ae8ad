"""flock and fcntl locks on our devices.

The kernel sees a socket of its own in each open file, so it would grant every lock. We take them instead, on one
real file for each device, through a descriptor for each owner.
"""

import errno
import fcntl
import os
import struct
from collections.abc import Callable
from typing import NamedTuple

from pmicemu.attach.program.abi import F_OFD_GETLK, F_OFD_SETLK, F_OFD_SETLKW, c_int
from pmicemu.attach.program.caller import Caller, target_of
from pmicemu.attach.program.open_files import OpenFile, OpenFiles
from pmicemu.attach.program.seccomp import require
from pmicemu.attach.program.wall_waits import Waits

_FLOCK = struct.Struct("hhqqi4x")
_OF_FILE = (F_OFD_GETLK, F_OFD_SETLK, F_OFD_SETLKW)


class _Owner(NamedTuple):
    fd: int
    remains: Callable[[], bool]


class Locks:
    def __init__(self, caller: Caller, files: OpenFiles, waits: Waits, place: str) -> None:
        """The real files' names begin with `place`. Commands on the same served board share them."""
        self._caller = caller
        self._files = files
        self._place = place
        self.owners: dict[object, _Owner] = {}
        self._waits = waits

    def flock(self, fd: int, operation: int, *_: int) -> int | None:
        file = self._files.find(self._caller, c_int(fd))
        if file is None or file.path is None:
            return None
        waits = not operation & fcntl.LOCK_NB
        return self._lock(self._of_file(file), lambda ours: fcntl.flock(ours, c_int(operation) | fcntl.LOCK_NB), waits)

    def record_lock(self, fd: int, command: int, address: int) -> int | None:
        caller, file = self._caller, self._files.find(self._caller, c_int(fd))
        if file is None or file.path is None:
            return None
        kind, whence, start, length, _ = caller.unpack(_FLOCK, address)
        request = _FLOCK.pack(kind, whence, start, length, 0)
        owner = self._of_file(file) if command in _OF_FILE else self._of_process(file, c_int(fd))
        if command in (fcntl.F_GETLK, F_OFD_GETLK):
            caller.write(address, fcntl.fcntl(owner.fd, F_OFD_GETLK, request))
            return 0
        forbidden = {fcntl.F_RDLCK: os.O_WRONLY, fcntl.F_WRLCK: os.O_RDONLY}.get(kind)
        require(file.flags & os.O_ACCMODE != forbidden, errno.EBADF)
        waits = command in (fcntl.F_SETLKW, F_OFD_SETLKW)
        return self._lock(owner, lambda ours: fcntl.fcntl(ours, F_OFD_SETLK, request), waits)

    def close(self) -> None:
        while self.owners:
            os.close(self.owners.popitem()[1].fd)

    def _lock(self, owner: _Owner, act: Callable[[int], object], waits: bool) -> int:
        def take() -> bool:
            self.drop_stale()
            try:
                if owner in self.owners.values():  # else another thread has closed the file meanwhile
                    act(owner.fd)
            except BlockingIOError:
                return False
            return True

        if not take():
            require(waits, errno.EAGAIN)
            self._waits.wait_until(take)
        return 0

    def _of_file(self, file: OpenFile) -> _Owner:
        return self._owner(file.original, file, lambda: self._files.is_open(file.original))

    def _of_process(self, file: OpenFile, fd: int) -> _Owner:
        """Its locks go when it ends, or closes the descriptor that it first locked by."""
        process, target = self._caller.process, self._caller.target(fd)
        return self._owner((process, file.path), file, lambda: target_of(process, fd) == target)

    def _owner(self, key: object, file: OpenFile, remains: Callable[[], bool]) -> _Owner:
        self.drop_stale()
        if key not in self.owners:
            kind = "gpiochip" if file.carries_events else "i2c"
            fd = os.open(f"{self._place}.{kind}.lock", os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
            self.owners[key] = _Owner(fd, remains)
        return self.owners[key]

    def drop_stale(self) -> None:
        """Release the locks whose owner has closed the file, or has ended."""
        self._files.reap()
        for key in [key for key, owner in self.owners.items() if not owner.remains()]:
            os.close(self.owners.pop(key).fd)
