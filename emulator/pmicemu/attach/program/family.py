"""A command's processes, as /proc shows them."""

import os
import signal
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def supervised_children() -> list[int]:
    """Give our children that belong to a command. They have one more seccomp filter than our other children."""
    us = os.getpid()
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:  # we have none at all, so /proc need not be read
        return []
    return [pid for pid, parent, _ in _processes() if parent == us and is_supervised(pid)]


def is_supervised(child: int) -> bool:
    """Tell whether a child of ours belongs to a command."""
    return _seccomp_filters(child) > _seccomp_filters(os.getpid())


def lives(child: int) -> bool:
    """Whether our child still runs, or else a process group that it led."""
    with suppress(ChildProcessError):
        return not os.waitid(os.P_PID, child, os.WEXITED | os.WNOHANG | os.WNOWAIT) or _others_in_group(child)
    return _others_in_group(child)


def members(first: int) -> list[int]:
    """Give a process, its group and their descendants, parents first."""
    processes = list(_processes())
    family = [first, *(pid for pid, _, group in processes if group == first != pid)]
    for member in family:
        family += [pid for pid, parent, _ in processes if parent == member and pid not in family]
    return family


def kill(first: int) -> None:
    """Kill all of `members`. Parents go first, or a shell would report on its child and go on."""
    for member in members(first):
        with suppress(ProcessLookupError):
            os.kill(member, signal.SIGKILL)


def _seccomp_filters(pid: int) -> int:
    with suppress(OSError, IndexError):
        return int(Path(f"/proc/{pid}/status").read_bytes().partition(b"\nSeccomp_filters:")[2].split()[0])
    return 0


def _others_in_group(leader: int) -> bool:
    return any(group == leader != pid for pid, _, group in _processes())


def _processes() -> Iterator[tuple[int, int, int]]:
    """Each one's pid, parent and group."""
    for pid in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError, ValueError):
            parent, group = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[1:3]
            yield int(pid), int(parent), int(group)
