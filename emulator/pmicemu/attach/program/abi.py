"""What differs between processors, from Linux's asm/unistd_64.h, asm-generic/unistd.h and asm/stat.h."""

import platform
import sys
from collections.abc import Mapping
from typing import NamedTuple

from pmicemu.words.errors import UsageError

AT_FDCWD = -100
AT_SYMLINK_NOFOLLOW = 0x100
AT_EMPTY_PATH = 0x1000
CLONE_THREAD = 0x10000
# A Python that was built on old headers, such as conda-forge's, lacks these, and `os.pidfd_open` too.
F_OFD_GETLK, F_OFD_SETLK, F_OFD_SETLKW = 36, 37, 38

# The number of each call on x86-64 and on AArch64, which has only the *at forms.
_NUMBERS = {
    "read": (0, 63),
    "write": (1, 64),
    "open": (2, None),
    "stat": (4, None),
    "fstat": (5, 80),
    "lstat": (6, None),
    "ioctl": (16, 29),
    "pread64": (17, 67),
    "pwrite64": (18, 68),
    "readv": (19, 65),
    "writev": (20, 66),
    "access": (21, None),
    "dup": (32, 23),
    "dup2": (33, None),
    "fcntl": (72, 25),
    "flock": (73, 32),
    "creat": (85, None),
    "readlink": (89, None),
    "getxattr": (191, 8),
    "lgetxattr": (192, 9),
    "listxattr": (194, 11),
    "llistxattr": (195, 12),
    "getdents64": (217, 61),
    "epoll_ctl": (233, 21),
    "openat": (257, 56),
    "newfstatat": (262, 79),
    "readlinkat": (267, 78),
    "faccessat": (269, 48),
    "dup3": (292, 24),
    "seccomp": (317, 277),
    "statx": (332, 291),
    "io_uring_setup": (425, 425),
    "openat2": (437, 437),
    "faccessat2": (439, 439),
    # For virtual time.
    "poll": (7, None),
    "select": (23, None),
    "sched_yield": (24, 124),
    "nanosleep": (35, 101),
    "getitimer": (36, 102),
    "alarm": (37, None),
    "setitimer": (38, 103),
    "clone": (56, 220),
    "vfork": (58, None),
    "gettimeofday": (96, 169),
    "times": (100, 153),
    "rt_sigtimedwait": (128, 137),
    "rt_sigqueueinfo": (129, 138),
    "arch_prctl": (158, None),
    "time": (201, None),
    "futex": (202, 98),
    "restart_syscall": (219, 128),
    "sched_getaffinity": (204, 123),
    "set_tid_address": (218, 96),
    "timer_create": (222, 107),
    "timer_settime": (223, 110),
    "timer_gettime": (224, 108),
    "timer_getoverrun": (225, 109),
    "timer_delete": (226, 111),
    "clock_gettime": (228, 113),
    "clock_nanosleep": (230, 115),
    "epoll_wait": (232, None),
    "mq_timedsend": (242, 182),
    "mq_timedreceive": (243, 183),
    "pselect6": (270, 72),
    "ppoll": (271, 73),
    "epoll_pwait": (281, 22),
    "timerfd_create": (283, 85),
    "timerfd_settime": (286, 86),
    "timerfd_gettime": (287, 87),
    "rt_tgsigqueueinfo": (297, 240),
    "clone3": (435, 435),
    "epoll_pwait2": (441, 441),
    # To say what a command waits for.
    "pause": (34, None),
    "wait4": (61, 260),
    "rt_sigsuspend": (130, 133),
    "waitid": (247, 95),
}


class Abi(NamedTuple):
    audit_arch: int
    calls: Mapping[str, int]
    stat_size: int
    st_mode: int
    st_rdev: int
    """This and st_mode are offsets in struct stat."""


def _calls(column: int) -> dict[str, int]:
    return {name: number for name, row in _NUMBERS.items() if (number := row[column]) is not None}


ABIS = {
    "x86_64": Abi(0xC000003E, _calls(0), stat_size=144, st_mode=24, st_rdev=40),
    "aarch64": Abi(0xC00000B7, _calls(1), stat_size=128, st_mode=16, st_rdev=32),
}


def native() -> Abi:
    machine = platform.machine() if sys.maxsize > 2**32 else "a 32-bit Python"
    if machine not in ABIS:
        raise UsageError(f"running a program on a board needs 64-bit {' or '.join(ABIS)}, not {machine}")
    return ABIS[machine]


def c_int(register: int) -> int:
    """An int argument: the upper half of its register may hold anything."""
    return (register & 0xFFFFFFFF ^ 0x80000000) - 0x80000000
