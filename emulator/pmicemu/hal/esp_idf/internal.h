#pragma once

#include "../host/host.h"

#include <esp_log.h>
#include <freertos/FreeRTOS.h>

#define EMU_TICK (1000000 / CONFIG_FREERTOS_HZ)
#define EMU_LONGEST_LOOK 1000 /* a loop that watches the clock sees every millisecond */

/* Logs the broken condition and returns the code, as ESP-IDF's drivers do with a bad call. */
#define EMU_REQUIRE(condition, code)                                   \
    do {                                                               \
        if (!(condition)) {                                            \
            ESP_EARLY_LOGE("pmicemu", "%s needs %s", __func__, #condition); \
            return code;                                               \
        }                                                              \
    } while (0)

/* A user's own definition takes the place of one that has this mark.
 * MinGW's weak symbols are not reliable, so there the linker is told to take the first definition, and ours are last. */
#if defined(_WIN32) && !defined(__clang__)
#define EMU_REPLACEABLE
#else
#define EMU_REPLACEABLE __attribute__((weak))
#endif

/* boot.c. Only the first call does anything. */
void emu_start(void);

/* A wait ends on a tick, so its first tick is only what is left of the present one. */
int64_t emu_deadline(TickType_t ticks);
/* Waits for emu_wake(object). False if the deadline has already passed. */
bool emu_block(const void *object, int64_t deadline);
