"""errno, which is also uerrno. The numbers are those of the ESP32's C library, newlib, and some are not Linux's."""

from typing import Any

errorcode = {
    1: "EPERM",
    2: "ENOENT",
    5: "EIO",
    9: "EBADF",
    11: "EAGAIN",
    12: "ENOMEM",
    13: "EACCES",
    17: "EEXIST",
    19: "ENODEV",
    21: "EISDIR",
    22: "EINVAL",
    95: "EOPNOTSUPP",
    104: "ECONNRESET",
    105: "ENOBUFS",
    111: "ECONNREFUSED",
    112: "EADDRINUSE",
    113: "ECONNABORTED",
    116: "ETIMEDOUT",
    118: "EHOSTUNREACH",
    119: "EINPROGRESS",
    120: "EALREADY",
    128: "ENOTCONN",
}
NUMBERS = {name: number for number, name in errorcode.items()}
globals().update(NUMBERS)

__all__ = ["errorcode", *NUMBERS]


def os_error(*arguments: Any) -> OSError:
    """Make an OSError as MicroPython does: its first argument is its `errno`, and a known number prints its name."""
    error = OSError()
    error.args = arguments
    if not arguments:
        return error
    error.errno = arguments[0]
    if isinstance(error.errno, int) and error.errno in errorcode:
        error.strerror = ": ".join([errorcode[error.errno], *map(str, arguments[1:2])])
    return error
