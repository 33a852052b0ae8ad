"""Finds out whether everything is idle: no thread of the command can run, and none of our own, which serve it."""

import os
import signal
import stat
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress

from pmicemu.attach.program import abi, family, open_files
from pmicemu.attach.program.virtual.task import GONE, RUNNING, UNINTERRUPTIBLE, Task


class Tasks:
    """The threads that we watch. `is_deferred` tells whether a thread waits for our answer to a call."""

    def __init__(self, is_deferred: Callable[[int], bool]) -> None:
        self.known: dict[int, Task] = {}
        self.first_process = 0
        """The process that we started."""
        self._is_deferred = is_deferred
        self._single: Task | None = None
        self._single_token: bytes | None = None
        self._most_kept_open = min(open_files.limit(), 1024) // 32  # threads whose files stay open, for speed
        self._our_pid = os.getpid()
        self._our_outputs = {_stream_identity(f"/proc/self/fd/{fd}") for fd in (1, 2)} - {None}
        calls = abi.native().calls
        self._write_calls = {b"%d" % calls[name] for name in ("write", "writev")}
        self._vfork_calls = {b"%d" % calls[name] for name in ("vfork", "clone", "clone3") if name in calls}

    def add(self, tid: int) -> None:
        """Watch this thread from now on."""
        if tid not in self.known and tid != threading.get_native_id():
            self.known[tid] = Task(tid, keep_open=len(self.known) < self._most_kept_open)

    def add_threads(self, process: int) -> None:
        """Watch every thread of this process."""
        with suppress(FileNotFoundError, ProcessLookupError):
            for tid in os.listdir(f"/proc/{process}/task"):
                self.add(int(tid))

    def close(self) -> None:
        while self.known:
            self.known.popitem()[1].close()

    def of_command(self) -> list[Task]:
        """Give the command's threads that were alive when we last read /proc."""
        tasks = list(self.known.values())  # a copy, since `kill_command` is called from other threads too
        return [task for task in tasks if task.process not in (0, self._our_pid) and not task.has_ended]

    def kill_command(self) -> None:
        """Kill every process of the command that we know."""
        for task in self.of_command():
            with suppress(ProcessLookupError):
                os.kill(task.process, signal.SIGKILL)

    def note_idle(self) -> None:
        """Remember, for `is_single_thread`, whether the command is one thread at this idle moment."""
        tasks = self.of_command()
        self._single_token = tasks[0].single_thread_token() if len(tasks) == 1 else None
        self._single = tasks[0] if self._single_token else None

    def is_single_thread(self, tid: int) -> bool:
        """Tell quickly whether the command was only this thread when it was last idle, and still is."""
        task = self._single
        return task is not None and task.tid == tid and task.single_thread_token() == self._single_token

    def running(self) -> Iterator[Task]:
        """Yield the threads that can run. It yields none only if all were asleep at the same instant.

        One pass cannot show that: a thread may wake one that we have passed, and then fall asleep itself. So we repeat
        until a whole pass finds no change. Each read releases the GIL, so a thread of ours that waited only for the GIL
        runs, and shows as a change.
        """
        self.add(self._our_pid)
        yielded: set[int] = set()
        changed = True
        while changed:
            changed = False
            for task in list(self.known.values()):
                if task.tid in yielded or not task.has_run():
                    continue
                known_before = len(self.known)
                deferred = self._is_deferred(task.tid)
                if task.state != RUNNING and (deferred or self._is_asleep(task)):
                    task.mark_asleep()
                else:
                    yielded.add(task.tid)
                    yield task
                self._add_children(task)
                if not task.is_only_thread:
                    self.add_threads(task.process)
                # A thread whose call we had already deferred cannot have woken another since this pass began.
                if not deferred or len(self.known) > known_before:
                    changed = True
                if task.has_ended:
                    self._handle_exit(task)

    def _is_asleep(self, task: Task) -> bool:
        # The state is not enough: a thread that is still running inside wait4, say, already shows as sleeping.
        call, first_argument, *_ = [*task.read("syscall").split(), b"", b""]
        if task.state == UNINTERRUPTIBLE:  # a wait for a disk ends by itself, but a vfork waits for its child
            return call in self._vfork_calls
        task.blocked_on_output = call in self._write_calls and self._is_our_output(task, int(first_argument, 16))
        return call != b"running" and not task.blocked_on_output

    def _is_our_output(self, task: Task, fd: int) -> bool:
        return _stream_identity(f"{task.folder}fd/{fd}") in self._our_outputs

    def _handle_exit(self, task: Task) -> None:
        if task.state == GONE:
            self.known.pop(task.tid).close()
        for other in list(self.known.values()):  # its children have a new parent, which may not have run
            self._add_children(other)

    def _add_children(self, task: Task) -> None:
        for child in task.children():
            if child in self.known:
                continue
            if task.process != self._our_pid or family.is_supervised(child):
                self.add(child)


def _stream_identity(path: str) -> tuple[int, int] | None:
    """Identify a pipe, socket or terminal. A regular file gives None, since a write to it never waits for a reader."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    if stat.S_ISREG(status.st_mode):
        return None
    return status.st_dev, status.st_ino
