/* ESP-IDF's stand-in, as one translation unit. Return codes, limits and rounding are those of ESP-IDF 5.5.1. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#define EMU_STAND_IN

#include "settings.c"

#include "../host/bus.c"
#include "../host/lines.c"
#include "../host/polling.c"
#include "../host/process.c"
#include "../host/scheduler.c"
#include "../host/spinning.c"

#include "gpio.c"
#include "i2c_legacy.c"
#include "i2c_master.c"
#include "log.c"
#include "queues.c"
#include "system.c"
#include "tasks.c"
#include "timer.c"
