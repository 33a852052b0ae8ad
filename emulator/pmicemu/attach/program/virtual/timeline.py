"""Moves the board's clock, only while everything is idle. Then it lets one thing happen, and waits for idle again.

So the machine's speed does not show, and threads take their turns in the same order in every run.
"""

import time
from collections.abc import Callable, Mapping
from typing import NamedTuple

from pmicemu.attach.own_waits import OwnWaits
from pmicemu.attach.program.caller import Caller, Handler
from pmicemu.attach.program.lifetime import GRACE
from pmicemu.attach.program.virtual.busy_loops import BusyLoops
from pmicemu.attach.program.virtual.deferred import DeferredCalls, Wait
from pmicemu.attach.program.virtual.idle import Tasks
from pmicemu.attach.program.virtual.order import Order
from pmicemu.attach.program.virtual.task import STOPPED, TRACED, UNINTERRUPTIBLE, Task
from pmicemu.core.clock import NEVER, QUIET, Clock, Timer
from pmicemu.words import units

_FOR_EVER = 10 * 365 * 86400 * 10**9  # `sleep infinity` asks for centuries
# How long we wait for a call before we read /proc again, in seconds on the wall clock.
_SHORTEST_POLL = 50e-6
_POLL_AFTER_ANSWER = 200e-6
_LONGEST_POLL = 2e-3
_IDLE_POLL = 20e-3
_LONGEST_UNWATCHED = 0.05  # however many calls come, we read /proc this often


class Guard(NamedTuple):
    """Ends a command that has a time limit, if the clock stops short of that limit."""

    patience: float
    """The seconds on the wall clock for which the board's clock may stand still."""
    end_command: Callable[[], None]


class Timeline:
    """Answers the command's calls, and owns the board's clock until `close`."""

    def __init__(self, caller: Caller, clock: Clock, call_time: int) -> None:
        self.caller = caller
        self.clock = clock
        self.call_time = call_time
        self.busy_loops = BusyLoops(clock)
        self.deferred = DeferredCalls(caller)
        self.tasks = Tasks(self.deferred.is_waiting)
        self.order = Order(caller, self.tasks)
        self.timers: set[Timer] = set()
        """The command's own timers that are running."""
        self.guard: Guard | None = None
        self.flush_output: Callable[[], bool] = lambda: False
        """Passes on what the command has printed, and tells whether there was any since the last time."""
        self.followed_wall = False
        self._own_waits = OwnWaits(clock)
        self._orphans_limit = Timer(clock, self.tasks.kill_command)
        self._closed = False
        self._stood_still = 0.0
        self._wall_time_owed = 0.0
        self._time_after_step = clock.now
        self._was_live = clock.live
        clock.live = False
        clock.driver = self._own_waits.wait

    def close(self) -> None:
        """Give the clock back, and kill what is left of the command, since its time has stopped for good."""
        with self.clock.hold:
            self._closed = True
            self.tasks.kill_command()
            for timer in (*self.timers, self._orphans_limit):
                timer.cancel()
            self.clock.driver = None
            self.clock.live = self._was_live
            self._own_waits.close()

    def defer(self, wait: Wait) -> None:
        """Answer the current call later, as `wait` says."""
        now = self.clock.now
        if wait.deadline <= now:
            wait = wait._replace(deadline=self.busy_loops.count_query(self.caller.pid, deferred=True))
        elif wait.deadline > now + _FOR_EVER:
            wait = wait._replace(deadline=NEVER)
        self.deferred.add(wait)

    def answer_at(self, deadline: int, answer: Handler, on_signal: Handler | None = None) -> int | None:
        """Answer the current call at that time. If nothing else can happen first, move the clock and answer now."""
        clock = self.clock
        with clock.hold:
            comes_first = clock.now < deadline < min(clock.due, clock.now + _FOR_EVER)
            if comes_first and not (self._own_waits or self._closed) and self.tasks.is_single_thread(self.caller.pid):
                self.flush_output()
                clock.now = deadline
                self._stood_still = 0
                return answer()
        self.defer(Wait(deadline, answer, on_signal=on_signal))
        return None

    def note_progress(self) -> None:
        """Tell the guard that the command has used the board, so it is not stuck."""
        self._stood_still = 0

    def serve(self, handlers: Mapping[int, Handler]) -> None:
        """Answer calls and move the clock, until every process has gone."""
        caller = self.caller
        poll_time = 0.0
        last_watched = time.monotonic()
        while (called := caller.wait(poll_time)) is not None:
            if called and (call := caller.receive()):
                number, arguments = call
                self.deferred.begin_call(arguments)
                self.tasks.add(caller.pid)
                caller.respond(handlers[number], arguments)
                if caller.pid in self.deferred:
                    poll_time = 0
                else:
                    poll_time = _POLL_AFTER_ANSWER
                    if time.monotonic() < last_watched + _LONGEST_UNWATCHED:
                        continue
            wall = time.monotonic()
            elapsed = min(wall - last_watched, 2 * _LONGEST_UNWATCHED)  # a longer gap is ours, as after Ctrl-Z
            last_watched = wall
            poll_time = self._watch(elapsed, poll_time)

    def _watch(self, elapsed: float, poll_time: float) -> float:
        """Take a step if everything is idle. Return how long to wait for a call before the next try."""
        self._note_outside_progress()
        running = self.tasks.running()
        first = next(running, None)
        if first is None:
            # A thread that has just called us is asleep too.
            if self.caller.wait(0) is False:
                self.tasks.note_idle()
                return self._step(NEVER, elapsed, has_waited=poll_time == _IDLE_POLL)
            self._note_standstill(elapsed)
        else:
            if not first.blocked_on_output:
                self._note_standstill(elapsed)
            if poll_time >= _LONGEST_POLL or elapsed >= _LONGEST_UNWATCHED:
                self._follow_wall_if_spinning([first, *running], elapsed)
        return min(max(2 * poll_time, _SHORTEST_POLL), _LONGEST_POLL)

    def _note_outside_progress(self) -> None:
        """Count it as progress if the clock has moved since our last step: firmware uses the board without us."""
        if self.clock.now != self._time_after_step:
            self._time_after_step = self.clock.now
            self.note_progress()
            for task in self.tasks.known.values():
                task.restart_work_time()

    def _note_standstill(self, elapsed: float) -> None:
        self._stood_still += elapsed
        if self.guard and self._stood_still > self.guard.patience:
            self.guard.end_command()

    def _follow_wall_if_spinning(self, running: list[Task], elapsed: float) -> None:
        """Move the clock with the wall's, if only loops such as `while (!flag);` run. They wait for something."""
        spinning = [task for task in running if task.is_spinning()]
        others_wait = self.deferred or self.timers or not all(task.is_only_thread for task in spinning)
        if len(spinning) < len(running) or not others_wait:
            return
        self.followed_wall = True
        self._wall_time_owed += elapsed
        before = self.clock.now
        self._step(before + round(self._wall_time_owed * 1e9), elapsed=0, has_waited=True)
        self._wall_time_owed = max(0, self._wall_time_owed - (self.clock.now - before) / 1e9)

    def _step(self, furthest: int, elapsed: float, has_waited: bool) -> float:
        """End one wait, or move the clock to the next deadline, but not past `furthest`. Return the next poll time.

        `has_waited` says that everything has been idle for a while on the wall clock too.
        """
        with self.clock.hold:
            tasks = self.tasks.of_command()
            if self._closed or not tasks:
                return _IDLE_POLL
            # A flush may wake a thread that waits for room to print. So look for idle again.
            if self.flush_output() and furthest == NEVER:
                self._note_standstill(elapsed)
                return _SHORTEST_POLL
            self.order.rank_new_tasks()
            self._limit_orphans(tasks)
            if self._own_waits.end_one() or self.deferred.end_one_early(self.tasks.known):
                return _SHORTEST_POLL
            if self._is_paused(tasks):
                self._note_standstill(elapsed)
                return _IDLE_POLL
            poll_time = self._advance(furthest, has_waited)
            self._time_after_step = self.clock.now
            return poll_time

    def _advance(self, furthest: int, has_waited: bool) -> float:
        clock = self.clock
        deadline = min(self.deferred.next_deadline, self._own_waits.next_deadline)
        until = min(deadline, clock.due, furthest)
        if until == NEVER:
            return _IDLE_POLL
        # With only the board's slow timers left, the command may be waiting for a person. Do not run ahead quickly.
        only_board_timers = deadline == NEVER and not (self.timers or self.guard)
        if only_board_timers and until > clock.now + QUIET and not has_waited:
            return _IDLE_POLL
        if until > clock.now and furthest == NEVER:
            self._stood_still = 0
        timer_is_due = clock.due <= until
        clock.advance(max(0, until - clock.now))
        # A timer may have woken a thread, and our own threads go before the command's. So look for idle again first.
        if timer_is_due or self._own_waits.next_deadline <= clock.now:
            return 0
        if self.deferred.time_out_one(self.tasks.known, clock.now):
            return _POLL_AFTER_ANSWER
        return 0

    def _limit_orphans(self, tasks: list[Task]) -> None:
        """Once the first process has ended, give the rest their grace on the board's clock, not on the wall's."""
        has_ended = all(task.process != self.tasks.first_process for task in tasks)
        if has_ended and not self._orphans_limit.running:
            self._orphans_limit.start(units.nanoseconds(GRACE))

    def _is_paused(self, tasks: list[Task]) -> bool:
        """Tell whether the clock must wait for a thread that a signal or a debugger has stopped.

        It must not wait if the thread that will continue the stopped one may itself be waiting for the clock.
        """
        stopped = [task for task in tasks if task.state in (STOPPED, TRACED)]
        if not stopped:
            return False
        if any(task.state == UNINTERRUPTIBLE for task in tasks):  # it cannot stop until we have answered its call
            return False
        traced = [task for task in stopped if task.state == TRACED]
        if any(task.number("TracerPid") not in self.tasks.known for task in traced):  # a debugger outside the command
            return True
        if self.deferred.next_deadline != NEVER:
            return False
        if traced or len(stopped) == len(tasks):
            return True
        return not (self.timers or self._own_waits)
