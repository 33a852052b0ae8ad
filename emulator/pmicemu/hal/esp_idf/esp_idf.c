/* ESP-IDF's stand-in, as one translation unit. Return codes, limits and rounding are those of ESP-IDF 5.5.1. */
#define EMU_STAND_IN

#include "../host/host.c"

#include "settings.c"

#include "gpio.c"
#include "gpio_registers.c"
#include "i2c_port.c"

#include "boot.c"
#include "i2c_legacy.c"
#include "i2c_master.c"
#include "inert.c"
#include "log.c"
#include "queues.c"
#include "system.c"
#include "tasks.c"
#include "timer.c"
