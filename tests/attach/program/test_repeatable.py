"""In virtual time, threads that are due at the same moment take their turns in the same order in every run."""

import subprocess

import pytest

from pmicemu import Board
from pmicemu.attach import program
from pmicemu.core.events import Transfer
from tests.support.tools import environment, tool

RACE = "(i2cset -y 1 0x68 0x0d 0x80; :) & (i2cget -y 1 0x68 0; :) & wait"
# Two workers start one more each, and the argument says which of the two is late. So the ids come in either order.
FAMILY = r"""
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>
static long late;
static int ends[2];

#ifdef THREADS
typedef pthread_t worker;
static worker start(void *(*work)(void *), long n) { worker w; pthread_create(&w, 0, work, (void *)n); return w; }
static void join(worker w) { pthread_join(w, 0); }
#else
typedef pid_t worker;
static worker start(void *(*work)(void *), long n) { worker w = fork(); if (!w) _exit(!!work((void *)n)); return w; }
static void join(worker w) { waitpid(w, 0, 0); }
#endif

static void *grandchild(void *n) {
    char pointer = (char)(long)n;
    int fd = open("/dev/i2c-1", O_RDWR);
    if (ioctl(fd, 0x703, 0x68) || write(fd, &pointer, 1) < 0) abort();
    return 0;
}

static void *child(void *n) {
    char byte = 0;
    if ((long)n == late && read(ends[0], &byte, 1) < 0) abort();
    worker w = start(grandchild, (long)n);
    if ((long)n != late && write(ends[1], &byte, 1) < 0) abort();
    join(w);
    return 0;
}

int main(int argc, char **argv) {
    late = atol(argv[argc - 1]);
    if (pipe(ends)) abort();
    worker first = start(child, 1), second = start(child, 2);
    join(first), join(second);
}
"""


def transfers(command):
    board, seen = Board(), []
    board.subscribe(seen.append, Transfer)
    with program.attached(board, virtual_time=True) as supervisor:
        assert supervisor.start(list(map(str, command)), env=environment(), stdout=subprocess.DEVNULL).wait(60) == 0
    return tuple(seen)


@pytest.mark.parametrize("flags", [[], ["-DTHREADS"]], ids=["processes", "threads"])
def test_the_family_tree_breaks_a_tie_and_ids_do_not(compiled, flags):
    family = compiled(FAMILY, "-pthread", *flags)
    for late in (1, 2):
        assert [transfer.segments[0].data for transfer in transfers([family, late])] == [b"\x01", b"\x02"]


@pytest.mark.slow
def test_a_race_in_a_shell_gives_one_trace_on_a_busy_machine():
    tool("i2cset")
    load = subprocess.Popen(["sh", "-c", "while :; do :; done"])
    try:
        traces = {transfers(["sh", "-c", RACE]) for _ in range(100)}
    finally:
        load.kill()
        load.wait()
    (trace,) = traces
    assert [transfer.segments[0].data for transfer in trace] == [b"\x0d\x80", b"\x00"]
