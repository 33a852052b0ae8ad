/* `while (!done) {}` makes no call, so no interrupt could end it and virtual time would stand still.
 * posix.c and windows.c sample the running task's registers and stack. Code that computes never shows the same state
 * twice. A loop that does is waiting, and is put to sleep until something else has run. How soon we notice changes
 * nothing. */
#include "private.h"

#define SPIN_SAMPLES 16
#define SPIN_SAME_IN_A_ROW 3
#define LONGEST_SPIN 1000000

__attribute__((no_sanitize_address)) static uint64_t spin_digest(uint64_t sum, const void *memory, size_t size) {
    for (size_t i = 0; i < size; i++) sum = (sum ^ ((const volatile uint8_t *)memory)[i]) * 0x100000001b3;
    return sum;
}

/* A state that comes back after another proves a loop. The same state twice in a row may only mean that the thread
 * got no time between the samples, so that has to happen several times. */
static bool spin_state_repeats(uint64_t state) {
    static uint64_t seen[SPIN_SAMPLES];
    static unsigned taken, same_in_a_row;
    state = spin_digest(state, &emu_calls, sizeof emu_calls);
    if (state == seen[taken % SPIN_SAMPLES]) return ++same_in_a_row >= SPIN_SAME_IN_A_ROW;
    same_in_a_row = 0;
    bool repeated = false;
    for (int i = 0; i < SPIN_SAMPLES; i++) repeated |= seen[i] == state;
    seen[++taken % SPIN_SAMPLES] = state;
    return repeated;
}

/* The caller has put the loop's place in the task's stack. */
static void spin_sleep(void) {
    emu_task *self = emu_current();
    self->spinning = true;
    emu_wait(&any_change, emu_now() + LONGEST_SPIN);
    self->spinning = false;
}
