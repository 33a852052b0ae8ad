/* What the files of this layer share. They are one translation unit, so all of it is static. */
#pragma once

#include "host.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static emu_platform host_platform;

/* posix.c or windows.c */
static bool os_connect(const char *place);
static bool os_send(const uint8_t *data, size_t size);
/* Waits for at least one byte. Gives the count, which is 0 or less if the board has gone. */
static long os_receive_some(uint8_t *data, size_t most);
/* Whether the board has sent something, or has gone. */
static bool os_board_has_spoken(void);
/* Whether the board has yet to read something that was printed. True if the system cannot tell. */
static bool os_output_waits(void);
static const char *os_program_path(void);
static void os_capture_stack(emu_stack *stack);
/* Sets up the report of a crash, and the samples for spinning.c. */
static void os_start(void);
/* The calling thread is the one that runs a task from now on. */
static void os_thread_runs(void);
static void os_thread_begins(void);
__attribute__((noreturn)) static void os_leave_task(emu_task *task);
static void os_thread_ends(void);
/* False in a process that the firmware has forked. */
static bool os_is_first_process(void);

/* link.c. ../link.py describes the protocol. */
enum {
    LINK_HELLO,
    LINK_TRANSFER,
    LINK_CONFIGURE,
    LINK_DRIVE,
    LINK_READ,
    LINK_WAIT,
    LINK_NOW,
    LINK_FINDING,
    LINK_NOTE,
    LINK_TASK,
    LINK_END,
    LINK_IS_WIRED
};
static volatile bool link_busy; /* a request is being written or answered */
/* The board has spoken unasked, which it does only to stop the firmware. */
__attribute__((noreturn)) static void link_take_stop(void);

/* lines.c */
static void forget_line_reads(void);

/* process.c */
/* Tells the board where each task is. `signal` is Linux's number for a crash, or 0. */
static void report_tasks(int signal);
__attribute__((noreturn)) static void stop_firmware(void);

/* scheduler.c */
static emu_task *all_tasks, *running_task;
static __thread bool thread_is_task;
/* What a task waits on while it polls, while it spins, and while its transfer is on the wire. */
static const char any_edge = 0, any_change = 0, end_of_transfer = 0;
/* The first time at which a task other than the running one could run. */
static int64_t next_rival_time(void);
static void block_for_transfer(void);

/* spinning.c */
#define SPIN_STACK_BYTES 512
static uint64_t spin_digest(uint64_t sum, const void *memory, size_t size);
static bool spin_state_repeats(uint64_t state);
static void spin_sleep(void);
