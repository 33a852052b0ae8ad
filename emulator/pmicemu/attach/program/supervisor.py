"""Starts a command under the filter, and answers its calls from a thread."""

import errno
import os
import platform
import re
import signal
import socket
import struct
import subprocess
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from threading import Thread
from typing import TYPE_CHECKING, Any

from pmicemu.attach import running
from pmicemu.attach.activity import Activity
from pmicemu.attach.control.protocol import SOCKET_VARIABLE
from pmicemu.attach.link.calls import Task
from pmicemu.attach.link.server import LinkServer
from pmicemu.attach.link.session import Setup
from pmicemu.attach.link.timing import SharedTime
from pmicemu.attach.program import BUS_VARIABLE, abi, family, lifetime, seccomp
from pmicemu.attach.program.caller import UNREADABLE, Caller
from pmicemu.attach.program.file_calls import FileCalls
from pmicemu.attach.program.i2c_dev import Adapter
from pmicemu.attach.program.locks import Locks
from pmicemu.attach.program.open_files import OpenFiles
from pmicemu.attach.program.output import Output
from pmicemu.attach.program.overlay import Overlay
from pmicemu.attach.program.path_calls import PathCalls
from pmicemu.attach.program.threads import ThreadState, read_threads
from pmicemu.attach.program.wall_waits import Waits, WallWaits
from pmicemu.core.clock import Timer
from pmicemu.core.events import Transfer
from pmicemu.words import units
from pmicemu.words.errors import UsageError, quoted

if TYPE_CHECKING:
    from pmicemu.attach.any_board import AnyBoard
    from pmicemu.attach.program.virtual import VirtualTime

_OLDEST_KERNEL = (5, 9)  # the first that can give the program a descriptor
_RECEIVE_SEES_EXIT = (6, 11)  # on an older kernel, `Caller.receive` blocks for ever once every process has gone
_WAIT_POLL, _IDLE_POLL = 0.001, 0.01  # seconds
_LONGEST_JOIN = 1.0  # seconds; only a process that outlives the command keeps our thread going
_HELLO = struct.Struct("ii")  # from the new process: its pid, and an errno if it has no filter


class Supervisor:
    """Runs one command. `program.attached` makes it, and closes it."""

    def __init__(
        self,
        board: "AnyBoard",
        overlay: Overlay,
        variables: Mapping[str, str],
        place: running.Workplace,
        virtual_time: bool,
    ) -> None:
        clock, call_time = place.clock, place.call_time
        self._board = board
        self._variables = variables
        self._overlay = overlay
        self._clock = clock
        self._abi = abi.native()
        self._limit = Timer(clock, self._end)
        self._pid = 0
        self._refusal: str | None = None
        self._error: Exception | None = None
        self._thread: Thread | None = None
        self._output: Output | None = None
        self._stop_noting: Callable[[], None] = lambda: None
        self.out_of_time = False
        """We killed the command at its limit."""
        self.stalled = False
        """It was the guard that did so: the board's clock had stopped short of the limit."""
        self.doing = ""
        """If we killed it: the words that complete "the command was ..."."""
        self.tasks: list[Task] = []
        """If we killed it: its threads at that moment."""
        self.caller = Caller()
        self.files = OpenFiles()
        self.adapter = Adapter()
        self.activity = Activity(board, clock)
        self.paths = PathCalls(self.caller, self._abi, overlay, self.files)
        self.virtual: VirtualTime | None = None
        if virtual_time:
            from pmicemu.attach.program import virtual

            self.virtual = virtual.VirtualTime(self.caller, self.files, clock, call_time)
        self._wall_waits = WallWaits(self.caller)
        self.waits: Waits = self.virtual or self._wall_waits
        self._locks = Locks(self.caller, self.files, self.waits, variables[SOCKET_VARIABLE])
        wall_call_time = 0 if virtual_time else call_time or 0
        file_calls = FileCalls(self.caller, self.files, self._locks, clock, wall_call_time, self._time_out_transfer)
        by_name = file_calls.handlers() | self.paths.handlers()
        by_name["io_uring_setup"] = self._refuse_io_uring
        if self.virtual:
            by_name |= self.virtual.handlers(file_calls.transfers())
        self._names = [name for name in by_name if name in self._abi.calls]
        self._handlers = {self._abi.calls[name]: by_name[name] for name in self._names}
        self.link = Setup(board, SharedTime(clock), self.activity, virtual_time, call_time)
        """For firmware that the command starts."""
        self._link_server = LinkServer(self.link, place.folder, self._fail)

    def capture_output(self, on_output: Callable[[bytes], None]) -> int:
        """Give a terminal for the command's stdout and stderr, whose output goes to `on_output`.

        In virtual time, all that has been printed is passed on before the clock moves.
        """
        self._output = Output(self._clock, on_output, self._fail)
        if self.virtual:
            self.virtual.timeline.flush_output = self._output.flush
        self.link.flush_output = self._output.flush
        return self._output.terminal

    def take_turns_with(self, thread: Thread) -> None:
        """Virtual time here watches all of our threads anyway."""

    def status(self, returncode: int) -> int:
        return returncode

    def start(
        self,
        command: Sequence[str],
        blocked: Iterable[int] = (),
        *,
        limit: float | None = None,
        guard: float = running.GUARD,
        **options: Any,
    ) -> subprocess.Popen[Any]:
        """Start the command. `blocked` is its signal mask, and `options` are Popen's.

        The command and its children are killed after `limit` seconds on the board's clock, or once that clock has
        stood still for `guard` seconds on the wall's.
        """
        if _kernel_version() < _OLDEST_KERNEL:
            raise UsageError(f"running a program on a board needs Linux 5.9 or later, not {platform.release()}")
        program = seccomp.compile_filter(self._abi, self._names, self.files.reserved, bool(self._overlay.hidden))
        ours, theirs = socket.socketpair()

        def enter() -> None:
            try:
                listener = seccomp.install(self._abi, program)
            except OSError as error:
                theirs.send(_HELLO.pack(os.getpid(), error.errno))
            else:
                socket.send_fds(theirs, [_HELLO.pack(os.getpid(), 0)], [listener])
                os.close(listener)
            if not theirs.recv(1):
                os._exit(1)
            lifetime.die_with_parent()
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

        if limit is not None:
            self._stop_noting = self._board.subscribe(self.activity.note, Transfer)
        self._thread = Thread(target=self._serve, args=[ours, limit, guard], name="pmicemu-devices", daemon=True)
        self._thread.start()
        options["env"] = {**(options.get("env") or os.environ), **self._variables, **self._link_server.variables}
        try:
            with theirs:
                process = subprocess.Popen(command, close_fds=False, preexec_fn=enter, **options)
        except OSError as error:
            raise running.CannotRun(command[0], error) from None
        if self._refusal:
            process.wait()
            raise UsageError(self._refusal)
        return process

    def close(self) -> None:
        """Give back all that the run has used. Raises UsageError if an error of ours ended the command."""
        with self._clock.hold:
            self._limit.cancel()
        self._stop_noting()
        if self.virtual:
            self.virtual.close()
        if self._thread:
            self._thread.join(_LONGEST_JOIN)
        self._link_server.close()
        if self._output:
            self._output.close()
        if self._error:
            raise running.killed_by(self._error) from self._error

    def hints(self, status: int) -> Iterator[str]:
        """What may lie behind a failure, and would otherwise get no word."""
        if self.paths.other_bus:
            ours = self._variables[BUS_VARIABLE]
            yield f"the command asked for {self.paths.other_bus}, and the board is on {ours}; see --bus"
        yield from running.hint_at_empty_address(self._board, self.caller.unanswered | self.link.unanswered)
        if self.caller.unreadable and not (self._overlay.hidden or self.virtual):
            yield f"{quoted(self.caller.unreadable)} could not see the board: {UNREADABLE}"
        if self.files.unwatched is not None:
            watched = self.files.reserved
            yield (
                f"the bus became descriptor {self.files.unwatched}, through a redirection, dup2 or a low `ulimit -n`; "
                f"ioctls work there, but read and write only on {watched.start} to {watched.stop - 1}"
            )
        if self._overlay.hidden and status in (-signal.SIGSYS, 128 + signal.SIGSYS):
            real = next(iter(self._overlay.hidden.values())).decode()
            yield f"a 32-bit program is killed, since it would reach this machine's real {real}; build it for 64 bits"

    def _end(self, stalled: bool = False) -> None:
        """End the command at its limit, and note what it was doing."""
        if not self.out_of_time and family.lives(self._pid):
            threads = read_threads(family.members(self._pid), self.files.last_user)
            self.doing = self.activity.polling() or self._describe(threads)
            self.tasks = [Task(thread.name, (), thread.waits_for, thread.for_ever) for thread in threads]
            self.out_of_time, self.stalled = True, stalled
            family.kill(self._pid)
        if self.virtual:
            self.virtual.timeline.tasks.kill_command()

    def _describe(self, threads: Sequence[ThreadState]) -> str:
        """Complete the sentence "the command was ...", for the first of `threads`."""
        if not threads:
            return "ending"
        thread = threads[0]
        doing = thread.doing
        if thread.waits_for_input and self.activity.watched_pins:
            doing = f"waiting for an edge on {' or '.join(sorted(self.activity.watched_pins))}"
        return f"{doing}, with no time-out" if thread.for_ever else doing

    def _fail(self, error: Exception) -> None:
        """End the command after an error of ours, since nobody would answer it again."""
        self._error = self._error or error
        family.kill(self._pid)
        if self.virtual:
            self.virtual.timeline.tasks.kill_command()

    def _serve(self, channel: socket.socket, limit: float | None, guard: float) -> None:
        try:
            if not self._begin(channel, limit, guard):
                return
            if self.virtual:
                self.virtual.timeline.serve(self._handlers)
            else:
                self._serve_on_the_wall_clock()
        except Exception as error:
            self._fail(error)
        finally:
            self.caller.close()
            self._locks.close()
            self.files.close()
            if self.virtual:
                self.virtual.timeline.tasks.close()

    def _serve_on_the_wall_clock(self) -> None:
        """Answer calls until every process has gone."""
        caller, handlers, locks, waits = self.caller, self._handlers, self._locks, self._wall_waits
        must_poll = _kernel_version() < _RECEIVE_SEES_EXIT
        while True:
            if must_poll or locks.owners or waits.waiting:
                # Nothing tells us of a close or a signal, so we keep looking.
                locks.drop_stale()
                waits.answer_finished()
                called = caller.wait(_WAIT_POLL if waits.waiting else _IDLE_POLL)
                if called is None:
                    return
                if not called:
                    continue
            if call := caller.receive():
                caller.respond(handlers[call[0]], call[1])
            elif caller.wait(0) is None:
                return

    def _time_out_transfer(self) -> None:
        self.waits.fail_after(self.adapter.timeout, errno.ETIMEDOUT)

    def _refuse_io_uring(self, *_: int) -> None:
        """It opens files and waits without a call that we could see. Runtimes do without it if they must."""
        seccomp.require(not (self.virtual or self._overlay.hidden), errno.ENOSYS)

    def _begin(self, channel: socket.socket, limit: float | None, guard: float) -> bool:
        """Let the new process go on to its exec, and return True. Or else note why it cannot, and make it exit."""
        with channel:
            try:
                self._take_listener(channel)
                if limit is not None:
                    self._start_limit(limit, guard)
                channel.send(b"\0")
                return True
            except Exception as error:
                self._refusal = _explain(error)
                channel.shutdown(socket.SHUT_RDWR)  # closing is not enough, since the new process has a copy
                return False

    def _take_listener(self, channel: socket.socket) -> None:
        message, listeners, _, _ = socket.recv_fds(channel, _HELLO.size, 1)
        pid, error = _HELLO.unpack(message) if message else (0, errno.ECHILD)
        if error:
            raise seccomp.failure(error)
        self._pid = pid
        self.caller.listen(listeners[0], pid)
        if self.virtual:
            self.virtual.begin(channel.fileno())

    def _start_limit(self, limit: float, guard: float) -> None:
        with self._clock.hold:
            self._limit.start(units.nanoseconds(limit))
            if self.virtual:
                self.virtual.set_guard(guard, lambda: self._end(stalled=True))


def _kernel_version() -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", platform.release())[:2]))


def _explain(error: Exception) -> str:
    """Say why a command could not be started."""
    if isinstance(error, UsageError):
        return str(error)
    if not isinstance(error, OSError):
        return f"the command was not started, since {running.unexpected(error)}"
    if error.errno != errno.EBUSY:
        return (
            f"this kernel or container forbids seccomp user notification or process_vm_readv ({error.strerror}); "
            "in Docker, try --security-opt seccomp=unconfined"
        )
    if "microsoft" in platform.release().lower() and BUS_VARIABLE not in os.environ:
        return (
            "WSL's mirrored networking already has a seccomp listener, and Linux allows only one; "
            "set networkingMode=nat in .wslconfig, then run `wsl --shutdown`"
        )
    return "this process is already under `pmicemu run` or a container's seccomp agent, and Linux allows only one"
