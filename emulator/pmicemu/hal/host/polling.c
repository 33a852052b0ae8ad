/* A loop that watches the clock or a pin would take a million calls to pass a second of virtual time.
 * So it waits between looks, for a small share of the time that it has been at it, or until an input moves. */
#include "private.h"

#define FREE_LOOKS 64      /* and the share is one in this many */
#define OUTPUT_INTERVAL 50 /* what a polling loop prints is stamped at most this many microseconds late */

/* Moves the time on without the scheduler, if nothing else can happen before `end`. */
static bool skip_to(int64_t end) {
    static int64_t output_checked;
    if (!link_wait_shown || !link_is_quiet_until(end * 1000) || next_rival_time() <= end) return false;
    if (end - output_checked > OUTPUT_INTERVAL) {
        if (link_has_printed()) return false;
        output_checked = end;
    }
    link_now = end * 1000;
    return true;
}

void emu_looked(int64_t longest) {
    static unsigned long calls_at_last_look = (unsigned long)-1;
    host_platform.before_call();
    emu_task *self = emu_current();
    bool undisturbed = emu_calls == calls_at_last_look && link_is_quiet_until(link_now);
    if (undisturbed && next_rival_time() > link_now / 1000) emu_calls++;
    else emu_preempt();

    if (!emu_in_interrupt && ++self->looks >= FREE_LOOKS) {
        int64_t now = emu_now();
        if (self->looks == FREE_LOOKS) self->polling_since = now;
        int64_t pause = 1 + (now - self->polling_since) / FREE_LOOKS;
        if (pause > longest) pause = longest;
        if (!skip_to(now + pause)) emu_wait(&any_edge, now + pause);
    }
    calls_at_last_look = emu_calls;
}

void emu_acted(void) {
    if (!emu_in_interrupt) emu_current()->looks = 0;
    emu_preempt();
}
