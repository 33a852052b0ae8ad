/* The pins: each is the board's line of the same number. */
#include "private.h"

/* After this many reads of one input, with nothing else done, the firmware no longer waits for each answer. */
#define READS_WITH_REPLY 64

static struct host_line {
    unsigned flags; /* 0 until the line is first used */
    unsigned reads; /* since any edge, transfer or change to a pin */
    bool level;
    bool wired;  /* it leads to a chip */
    bool unsent; /* the board has not been told of this level */
} host_lines[EMU_LINES];
static bool any_line_read;

static struct host_line *host_line(int line) {
    if (line < 0 || line >= EMU_LINES) emu_refuse("a pin's number is 0 to %d, not %d", EMU_LINES - 1, line);
    return &host_lines[line];
}

static void forget_line_reads(void) {
    for (int line = 0; any_line_read && line < EMU_LINES; line++) host_lines[line].reads = 0;
    any_line_read = false;
}

void emu_line_configure(int line, unsigned flags, bool level) {
    if (flags == host_line(line)->flags) return;
    uint8_t setting[] = {(uint8_t)flags, level};
    forget_line_reads();
    struct host_line *state = host_line(line);
    link_begin_call(LINK_CONFIGURE, line);
    link_add(setting, sizeof setting);
    state->level = link_ask();
    state->unsent = false;
    if (!state->flags) {
        link_begin(LINK_IS_WIRED, line);
        state->wired = link_ask();
    }
    state->flags = flags;
}

static void send_level(int line) {
    uint8_t setting = host_line(line)->level;
    forget_line_reads();
    link_begin_call(LINK_DRIVE, line);
    link_add(&setting, 1);
    link_ask();
    host_line(line)->unsent = false;
}

void emu_line_set(int line, bool level) {
    if (!(host_line(line)->flags & EMU_OUTPUT)) emu_refuse("pin %d is not an output", line);
    struct host_line *state = host_line(line);
    state->level = level;
    /* A panel's own pins change millions of times, and the board has no use for them. */
    state->unsent = !state->wired && link_is_quiet_until(link_now + link_call_time) && !link_has_printed();
    if (state->unsent) link_now += link_call_time;
    else send_level(line);
}

bool emu_line_is_wired(int line) { return host_line(line)->wired; }
bool emu_line_peek(int line) { return host_line(line)->level; }

bool emu_line_get(int line) {
    struct host_line *state = host_line(line);
    if (state->unsent) send_level(line);
    if (state->reads >= READS_WITH_REPLY && link_is_quiet_until(link_now + link_call_time) && link_call_time) {
        link_begin(LINK_READ, line);
        link_post();
        link_now += link_call_time;
        return state->level;
    }
    link_begin_call(LINK_READ, line);
    state->level = link_ask();
    if (state->flags & EMU_INPUT) state->reads++; /* only an input's edges are reported */
    any_line_read = true;
    return state->level;
}

bool emu_lines_wait(int64_t timeout) {
    if (!link_edge_count) {
        if (timeout <= 0) link_update();
        else link_wait(timeout == EMU_FOREVER ? EMU_FOREVER : link_now / 1000 + timeout);
    }
    if (!link_edge_count) return false;
    forget_line_reads();
    for (size_t i = 0; i < link_edge_count; i++) {
        int line = link_edges[i] >> 1;
        if (line >= EMU_LINES) continue;
        host_lines[line].level = link_edges[i] & 1;
        host_platform.on_edge(line, host_lines[line].level);
    }
    link_edge_count = 0;
    return true;
}
