"""The seccomp filter: which calls stop for us. Constants are from linux/seccomp.h and linux/bpf_common.h."""

import ctypes
import errno
import fcntl
import os
import struct
from collections.abc import Iterable

from pmicemu.attach.program.abi import AT_EMPTY_PATH, CLONE_THREAD, F_OFD_GETLK, F_OFD_SETLK, F_OFD_SETLKW, Abi

LIBC = ctypes.CDLL(None, use_errno=True)
LOCK_COMMANDS = (fcntl.F_GETLK, fcntl.F_SETLK, fcntl.F_SETLKW, F_OFD_GETLK, F_OFD_SETLK, F_OFD_SETLKW)
_X32 = 1 << 30
_IOCTL_TYPES = (0x07, 0xB4)  # I²C and GPIO

_LOAD, _AND, _RETURN = 0x20, 0x54, 0x06
_IF_EQUAL, _IF_AT_LEAST, _IF_ANY_BIT = 0x15, 0x35, 0x45
_PR_SET_NO_NEW_PRIVS = 38
_SET_MODE_FILTER = 1
_NEW_LISTENER = 1 << 3
_WAIT_KILLABLE_RECV = 1 << 5
_FUTEX_WAIT, _FUTEX_WAIT_BITSET = 0, 9
# Which argument is the time-out. A wait that has none is left to the kernel.
TIMEOUT_MILLISECONDS = {"poll": 2, "epoll_wait": 3, "epoll_pwait": 3}
TIMEOUT_POINTER = {
    "ppoll": 2,
    "rt_sigtimedwait": 2,
    "epoll_pwait2": 3,
    "futex": 3,
    **dict.fromkeys(("select", "pselect6", "mq_timedsend", "mq_timedreceive"), 4),
}

Instruction = tuple[int, int, int, int]
"""The operation, how many to skip if true and if false, and the operand."""
_ALLOW: Instruction = (_RETURN, 0, 0, 0x7FFF0000)
_NOTIFY: Instruction = (_RETURN, 0, 0, 0x7FC00000)
_KILL: Instruction = (_RETURN, 0, 0, 0x80000000)


def _argument(index: int, half: int = 0) -> Instruction:
    return (_LOAD, 0, 0, 16 + 8 * index + 4 * half)


def _allow_if_null(index: int) -> list[Instruction]:
    return [_argument(index), (_IF_EQUAL, 0, 3, 0), _argument(index, half=1), (_IF_EQUAL, 0, 1, 0), _ALLOW]


def _notify_if(*values: int) -> list[Instruction]:
    tests = [(_IF_EQUAL, len(values) - index, 0, value) for index, value in enumerate(values)]
    return [*tests, _ALLOW, _NOTIFY]


def _condition(name: str, reserved: range) -> list[Instruction]:
    """Instructions that end in a verdict on one call. The filter cannot see paths, so calls on them all stop."""
    in_range = [_argument(0), (_IF_AT_LEAST, 0, 1, reserved.start), (_IF_AT_LEAST, 0, 1, reserved.stop), _ALLOW]
    match name:
        case "read" | "write" | "pread64" | "pwrite64" | "readv" | "writev" | "fstat" | "dup" | "dup2" | "dup3":
            return [*in_range, _NOTIFY]
        case "fcntl":
            locks = [(_IF_EQUAL, 0, 1, command) for command in LOCK_COMMANDS]
            any_lock = [_argument(1), *(step for lock in locks for step in (lock, _NOTIFY))]
            return [*any_lock, *in_range, _argument(1), *_notify_if(fcntl.F_DUPFD, fcntl.F_DUPFD_CLOEXEC)]
        case "epoll_ctl":
            return [_argument(2), *in_range[1:], _NOTIFY]
        case "ioctl":
            return [_argument(1), (_AND, 0, 0, 0xFF00), *_notify_if(*(kind << 8 for kind in _IOCTL_TYPES))]
        case "newfstatat" | "statx":  # with AT_EMPTY_PATH, this is how a C library spells fstat
            flags = _argument(2 if name == "statx" else 3)
            return [flags, (_IF_ANY_BIT, 0, len(in_range), AT_EMPTY_PATH), *in_range, _NOTIFY]
        case "clone":
            return [_argument(0), (_IF_ANY_BIT, 1, 0, CLONE_THREAD), _ALLOW, _NOTIFY]
        case "futex":
            waits = [_argument(1), (_AND, 0, 0, 0x7F), *_notify_if(_FUTEX_WAIT, _FUTEX_WAIT_BITSET)]
            return [*_allow_if_null(TIMEOUT_POINTER[name]), *waits]
        case _ if name in TIMEOUT_POINTER:
            return [*_allow_if_null(TIMEOUT_POINTER[name]), _NOTIFY]
        case _ if name in TIMEOUT_MILLISECONDS:
            return [_argument(TIMEOUT_MILLISECONDS[name]), (_IF_ANY_BIT, 0, 1, 1 << 31), _ALLOW, _NOTIFY]
    return [_NOTIFY]


def compile_filter(abi: Abi, calls: Iterable[str], reserved: range, only_native: bool) -> bytes:
    """`reserved` holds the descriptors of our devices, so that other reads and writes run at full speed.

    We cannot follow a 32-bit program's calls. It goes free, or with `only_native` dies of SIGSYS.
    """
    foreign = _KILL if only_native else _ALLOW
    program = [(_LOAD, 0, 0, 4), (_IF_EQUAL, 1, 0, abi.audit_arch), foreign, (_LOAD, 0, 0, 0)]
    program += [(_IF_ANY_BIT, 0, 1, _X32), foreign]
    for name in calls:
        condition = _condition(name, reserved)
        program += [(_IF_EQUAL, 0, len(condition), abi.calls[name]), *condition]
    return b"".join(struct.pack("HBBI", *instruction) for instruction in [*program, _ALLOW])


def install(abi: Abi, program: bytes) -> int:
    """Filter this process and all that it starts. Returns the descriptor on which their calls arrive."""
    code = ctypes.create_string_buffer(program)
    header = struct.pack("HP", len(program) // 8, ctypes.addressof(code))
    prctl(_PR_SET_NO_NEW_PRIVS, 1)
    # The second flag (Linux 5.19) keeps a signal from making the program repeat a transfer that we have made.
    for flags in (_NEW_LISTENER | _WAIT_KILLABLE_RECV, _NEW_LISTENER):
        listener: int = LIBC.syscall(*map(ctypes.c_long, (abi.calls["seccomp"], _SET_MODE_FILTER, flags)), header)
        if listener >= 0:
            return listener
        if ctypes.get_errno() != errno.EINVAL:
            break
    raise last_error()


def syscall(number: int, *arguments: int) -> int:
    """Make a system call that takes only numbers. Raises OSError."""
    result: int = LIBC.syscall(*map(ctypes.c_long, (number, *arguments)))
    if result < 0:
        raise last_error()
    return result


def prctl(option: int, value: int) -> None:
    if LIBC.prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0))) < 0:
        raise last_error()


def last_error() -> OSError:
    return failure(ctypes.get_errno())


def failure(number: int) -> OSError:
    """Raised in a handler, it becomes the errno of the program's call."""
    return OSError(number, os.strerror(number))


def require(valid: object, otherwise: int = errno.EINVAL) -> None:
    if not valid:
        raise failure(otherwise)
