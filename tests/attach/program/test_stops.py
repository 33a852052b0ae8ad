"""A stop, by a signal or at a breakpoint, does not cut a wait short in virtual time. See signal(7)."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from pmicemu.attach import program
from tests.support.tools import eventually, tool

WAITER = r"""
#define _GNU_SOURCE
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <sys/select.h>
#include <time.h>
#include <unistd.h>
#define SECONDS(n) (&(struct timespec){n, 0})
__attribute__((noinline)) void unrelated(void) { __asm__(""); }
static void *other(void *nothing) { sleep(1); unrelated(); return nothing; }
int main(void) {
    pthread_t thread;
    sem_t semaphore;
    struct timespec start, end;
    sem_init(&semaphore, 0, 0);
    clock_gettime(CLOCK_MONOTONIC, &start);
    struct timespec deadline = {start.tv_sec + 5, start.tv_nsec};
    pthread_create(&thread, 0, other, 0);
    int result = (WAIT);
    clock_gettime(CLOCK_MONOTONIC, &end);
    printf("result %d after %ld s\n", result, end.tv_sec - start.tv_sec);
    (void)deadline;
}
"""
WAITS = {
    "sleep": "nanosleep(SECONDS(5), 0)",
    "sleep until": "clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, 0)",
    "poll": "poll(0, 0, 5000)",
    "ppoll": "ppoll(0, 0, SECONDS(5), 0)",
    "select": "select(0, 0, 0, 0, &(struct timeval){5, 0})",
    "semaphore": "sem_clockwait(&semaphore, CLOCK_MONOTONIC, &deadline) && errno != ETIMEDOUT",
}


@pytest.mark.parametrize("wait", WAITS)
def test_stop_and_cont(attached, compiled, wait):
    waiter = compiled(WAITER, "-pthread", f"-DWAIT={WAITS[wait]}")
    line = f"{waiter} & sleep 2; kill -STOP $!; sleep 1; kill -CONT $!; wait"
    seconds = 6 if wait in ("ppoll", "select") else 5  # Linux repeats these two with what was left at the stop
    assert attached(["sh", "-c", line], virtual_time=True).stdout == f"result 0 after {seconds} s\n"


@pytest.mark.slow
@pytest.mark.parametrize("wait", ["sleep", "select"])
def test_a_breakpoint_in_another_thread(pmic_run, compiled, wait):
    waiter = compiled(WAITER, "-pthread", "-g", f"-DWAIT={WAITS[wait]}")
    gdb = [tool("gdb"), "-nx", "-batch", "-ex", "break unrelated", "-ex", "run", "-ex", "continue", waiter]
    printed = pmic_run(gdb, virtual_time=True).stdout
    assert "hit Breakpoint 1" in printed
    assert "result 0 after 5 s\n" in printed


def test_the_clock_waits_for_a_command_that_is_stopped_from_outside(pmic_board):
    with program.attached(pmic_board, virtual_time=True) as supervisor:
        process = supervisor.start(["sh", "-c", "kill -STOP $$; sleep 1"], limit=10, guard=60, stdin=subprocess.DEVNULL)
        eventually(lambda: ") T " in Path(f"/proc/{process.pid}/stat").read_text())
        time.sleep(0.2)  # long enough for a clock that did not wait to reach the limit
        os.kill(process.pid, signal.SIGCONT)
        assert process.wait(60) == 0
    assert pmic_board.now == 1
