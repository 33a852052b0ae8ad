"""Ranks the command's threads, so that those which are due at the same time go in the same order in every run.

Thread ids cannot do that: two forks at once get theirs in either order, and ids wrap. Instead, a thread is ranked at
the first idle moment of its life, after all older threads. Those that are new at the same idle moment are ranked by
their place in the family tree.
"""

import os
import struct
from typing import NamedTuple

from pmicemu.attach.program.abi import CLONE_THREAD
from pmicemu.attach.program.caller import Caller, Handler
from pmicemu.attach.program.virtual.idle import Tasks
from pmicemu.attach.program.virtual.task import RUNNING, UNINTERRUPTIBLE, Task

_CLONE_FLAGS = struct.Struct("Q")
_LONGEST_CLONE = 0.02  # seconds of processor time
# The kinds of step in a path through the tree. Each sorts before those that follow it here.
_RANKED, _FIRST_PROCESS, _ORPHAN, _THREAD, _CHILD = range(5)

_Path = list[tuple[int | bytes, ...]]
_Parents = dict[int, tuple[Task, int]]
"""For each process: the thread that is its parent, and how many older children that thread has."""


class _NewThread(NamedTuple):
    """A thread that has been asked for, and whose id we do not know yet."""

    creator: int
    lineage: tuple[int, ...]


class Order:
    """Gives each thread of the command its `rank`."""

    def __init__(self, caller: Caller, tasks: Tasks) -> None:
        self._caller = caller
        self._tasks = tasks
        self._next_rank = 0
        self._new_threads: dict[int, _NewThread] = {}
        """At most one for each process."""

    def handlers(self) -> dict[str, Handler]:
        """Give the calls that start a thread, since /proc does not show which thread started which.

        We do not stop a fork. /proc has its parent, and a signal could make a stopped fork fail with EINTR. C libraries
        block signals while they start a thread.
        """
        return {"clone": self._clone, "clone3": self._clone3}

    def rank_new_tasks(self) -> None:
        """Rank each thread that has no rank yet."""
        tasks = self._tasks.of_command()
        new = [task for task in tasks if task.rank is None]
        if not new:
            return
        for process in list(self._new_threads):
            self._identify_new_thread(process)
        if len(new) > 1:
            parents = {child: (task, older) for task in tasks for older, child in enumerate(task.children())}
            new.sort(key=lambda task: self._path(task, parents))
        for task in new:
            task.rank = self._next_rank
            self._next_rank += 1

    def _path(self, task: Task, parents: _Parents) -> _Path:
        """Give the way to this thread from its nearest ancestor that has a rank, or no parent in the command."""
        if task.rank is not None:
            return [(_RANKED, task.rank)]
        main_thread = self._tasks.known.get(task.process, task)
        if main_thread is not task:
            return [*self._path(main_thread, parents), (_THREAD, *task.lineage)]
        if task.tid in parents:
            parent, older_children = parents[task.tid]
            return [*self._path(parent, parents), (_CHILD, older_children)]
        if task.tid == self._tasks.first_process:
            return [(_FIRST_PROCESS,)]
        # Its parent has ended, so its place is lost. What it runs, and the call that it waits in, still repeat.
        return [(_ORPHAN, task.read("cmdline"), task.read("environ"), task.read("syscall"))]

    def _clone3(self, arguments: int, *_: int) -> None:
        (flags,) = self._caller.unpack(_CLONE_FLAGS, arguments)
        self._clone(flags)

    def _clone(self, flags: int, *_: int) -> None:
        """Note who starts a thread. The kernel then makes the call."""
        if not flags & CLONE_THREAD:
            return
        creator = self._tasks.known[self._caller.pid]
        self._identify_new_thread(creator.process)
        creator.threads_started += 1
        self._new_threads[creator.process] = _NewThread(creator.tid, (*creator.lineage, creator.threads_started))

    def _identify_new_thread(self, process: int) -> None:
        """Find the thread that this process last asked for, and give it its lineage. Wait if it does not exist yet."""
        new = self._new_threads.pop(process, None)
        if new is None:
            return
        creator = Task(new.creator)
        creator.refresh()
        give_up = creator.processor_time + _LONGEST_CLONE
        while True:
            # Decided before the search: if the call is over and we find no thread, the thread has already ended.
            in_call = creator.state in (RUNNING, UNINTERRUPTIBLE) and creator.processor_time <= give_up
            self._tasks.add_threads(process)
            for task in self._tasks.of_command():
                if task.process == process != task.tid and not task.lineage:
                    task.lineage = new.lineage
                    return
            if not in_call:
                return
            os.sched_yield()
            creator.refresh()
