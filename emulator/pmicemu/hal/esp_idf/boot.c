/* Gives the host layer what it needs of this one, and connects to the board. */
#include "internal.h"

void emu_start(void) {
    static bool started;
    if (started) return;
    started = true;
    emu_platform platform = {EMU_TICK, on_edge, interrupts_armed, run_interrupts, apply_register_stores};
    emu_boot(&platform);
}

/* For firmware that includes none of our headers. It is after emu_settings.h, and before the firmware's own. */
__attribute__((constructor(102))) static void start_before_main(void) { emu_start(); }
