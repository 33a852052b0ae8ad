/* Requests to the board, and the time. ../link.py describes the protocol. */
#include "private.h"

#define LINK_VERSION 1
#define LONGEST_MESSAGE 8192
#define LONGEST_DATA (EMU_MOST_MESSAGES * (LONGEST_MESSAGE + 4))
#define LONGEST_QUEUE 16384 /* bytes of requests that need no reply */
#define MOST_EDGES 4096

enum { LINK_NO_REPLY = 1 };
enum { LINK_REFUSED = -1, LINK_STOP = -2 };
enum { LINK_SHARED_CLOCK = 1, LINK_WANTS_STACKS = 2, LINK_STAMPS_OUTPUT = 4 };

typedef struct {
    uint8_t kind, flags;
    uint16_t origin_size;
    uint32_t data_size;
    int64_t now, argument;
} link_request;

typedef struct {
    int32_t result;
    uint32_t data_size, edge_count;
    int64_t now, quiet_until;
} __attribute__((packed)) link_reply;

/* pmicemu looks for this text in a program, to know that it is firmware. */
static const volatile char link_mark[] = "pmicemu firmware link";

static bool link_connected; /* with no board, time passes at once and the bus and pins are refused */
static int link_options;
static int64_t link_now, link_quiet_until, link_call_time; /* nanoseconds */
static emu_stack link_last_wait;
static bool link_wait_shown;                               /* the board has seen a wait since the last call */

static link_request link_head;
static uint8_t link_out[LONGEST_QUEUE + LONGEST_DATA + 8192], link_in[LONGEST_DATA + 1];
static size_t link_queued, link_written; /* in link_out: the end of the whole requests, and of the one being written */

static uint8_t link_edges[MOST_EDGES];
static size_t link_edge_count;

static void link_add(const void *data, size_t size) {
    if (size) memcpy(link_out + link_written, data, size);
    link_written += size;
}

static void link_begin(int kind, int64_t argument) {
    link_busy = true;
    memset(&link_head, 0, sizeof link_head);
    link_head.kind = (uint8_t)kind;
    link_head.now = link_now;
    link_head.argument = argument;
    link_written = link_queued + sizeof link_head;
}

static void link_add_origin(const char *task_name, const emu_stack *stack) {
    link_add(task_name, strlen(task_name) + 1);
    link_add(stack->frames, stack->depth * sizeof stack->frames[0]);
    link_head.origin_size = (uint16_t)(link_written - link_queued - sizeof link_head);
}

static void link_capture_stack(emu_stack *stack) {
    const emu_task *task = emu_current();
    if (task->spinning && !emu_in_interrupt) *stack = task->stack;
    else os_capture_stack(stack);
}

/* Begins a request that says which task makes it, and from where. */
static void link_begin_call(int kind, int64_t argument) {
    link_begin(kind, argument);
    emu_stack stack;
    stack.depth = 0;
    if (link_options & LINK_WANTS_STACKS) link_capture_stack(&stack);
    link_add_origin(emu_current()->name, &stack);
    link_wait_shown = kind == LINK_WAIT;
}

static void link_finish_request(void) {
    link_head.data_size = (uint32_t)(link_written - link_queued - sizeof link_head - link_head.origin_size);
    memcpy(link_out + link_queued, &link_head, sizeof link_head);
    link_queued = link_written;
}

__attribute__((noreturn)) static void link_lost(void) {
    fputs("pmicemu: the board has gone, so the firmware stops\n", stderr);
    _Exit(2);
}

static void link_flush(void) {
    if (link_connected && !os_send(link_out, link_queued)) link_lost();
    link_queued = 0;
}

/* Ends a request that needs no reply. It is sent with a later one. */
static void link_post(void) {
    link_head.flags = LINK_NO_REPLY;
    link_finish_request();
    if (link_queued > LONGEST_QUEUE) link_flush();
    link_busy = false;
}

static void link_receive(void *destination, size_t size) {
    static uint8_t received[4096];
    static size_t next, end;
    for (size_t i = 0; i < size; i++) {
        if (next == end) {
            long count = os_receive_some(received, sizeof received);
            if (count <= 0) link_lost();
            next = 0;
            end = (size_t)count;
        }
        ((uint8_t *)destination)[i] = received[next++];
    }
}

static int link_read_reply(void) {
    link_reply reply;
    link_receive(&reply, sizeof reply);
    if (reply.data_size > LONGEST_DATA) link_lost();
    link_receive(link_in, reply.data_size);
    link_in[reply.data_size] = 0;
    for (uint32_t i = 0; i < reply.edge_count; i++) {
        uint8_t edge;
        link_receive(&edge, 1);
        if (link_edge_count < MOST_EDGES) link_edges[link_edge_count++] = edge;
    }
    link_now = reply.now;
    link_quiet_until = reply.quiet_until;
    return reply.result;
}

/* Sends the request, and gives its result. The reply's data is in link_in. */
static int link_ask(void) {
    if (!link_connected)
        emu_refuse("this firmware needs a board: start it with `pmicemu run --virtual-time -- PROGRAM`");
    link_finish_request();
    link_flush();
    int result = link_read_reply();
    if (result == LINK_STOP) stop_firmware();
    link_busy = false;
    emu_calls++;
    if (result == LINK_REFUSED) emu_refuse("%s", (const char *)link_in);
    return result;
}

static void link_take_stop(void) {
    link_busy = true;
    link_read_reply();
    stop_firmware();
}

/* Whether this time, in nanoseconds, can be reached without asking the board, since no input moves before it. */
static bool link_is_quiet_until(int64_t time) { return time < link_quiet_until && !link_edge_count; }

/* The board has to hear of the time at which something was printed. */
static bool link_has_printed(void) { return link_options & LINK_STAMPS_OUTPUT && os_output_waits(); }

/* Whether the board has yet to see this wait: it is the first since a call, or it is made somewhere else. */
static bool link_wait_is_new(void) {
    if (!(link_options & LINK_WANTS_STACKS)) return !link_wait_shown;
    emu_stack before = link_last_wait;
    link_capture_stack(&link_last_wait);
    size_t size = before.depth * sizeof before.frames[0];
    bool same = before.depth == link_last_wait.depth && !memcmp(before.frames, link_last_wait.frames, size);
    return !(link_wait_shown && same);
}

/* Lets time pass until the deadline, or until an input moves. */
static void link_wait(int64_t deadline) {
    bool for_ever = deadline >= EMU_FOREVER / 2000; /* over a century */
    int64_t end = for_ever ? -1 : deadline * 1000;
    bool alone = !for_ever && link_is_quiet_until(end) && !link_has_printed();
    if (link_wait_is_new()) {
        link_begin_call(LINK_WAIT, end);
        if (alone) link_post();
    } else if (!alone) {
        link_begin(LINK_WAIT, end);
    }
    if (alone) link_now = end;
    else link_ask();
}

static void link_update(void) {
    if (!(link_options & LINK_SHARED_CLOCK)) return;
    link_begin(LINK_NOW, 0);
    link_ask();
}

int64_t emu_now(void) {
    link_update();
    return link_now / 1000;
}

static void link_connect(void) {
    const char *address = getenv("PMICEMU_LINK");
    const char *at = address ? strchr(address, '@') : NULL;
    link_quiet_until = INT64_MAX;
    if (!at || at - address > 256 || !link_mark[0]) return;
    if (!os_connect(at + 1)) emu_refuse("cannot reach the board: the pmicemu that started this firmware has ended");
    link_connected = true;

    int64_t tick = host_platform.tick * 1000;
    const char *program = os_program_path();
    link_begin(LINK_HELLO, LINK_VERSION);
    link_add(&tick, sizeof tick);
    link_add("", 1); /* stacks are addresses */
    link_add(address, (size_t)(at - address));
    link_add("", 1);
    link_add(program, strlen(program));
    link_options = link_ask();
    memcpy(&link_call_time, link_in, sizeof link_call_time);
}
