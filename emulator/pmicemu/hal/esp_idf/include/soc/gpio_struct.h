/* The GPIO registers as a struct, as in `GPIO.out_w1ts = 1 << pin`. */
#pragma once

#include <esp_types.h>

/* A register for pins 32 and up. */
typedef union {
    uint32_t data;
    uint32_t val;
} emu_upper_pins;

typedef volatile struct gpio_dev_s {
    uint32_t out, out_w1ts, out_w1tc;
    emu_upper_pins out1, out1_w1ts, out1_w1tc;
    uint32_t enable, enable_w1ts, enable_w1tc;
    emu_upper_pins enable1, enable1_w1ts, enable1_w1tc;
    uint32_t in;
    emu_upper_pins in1;
} gpio_dev_t;

/* A store calls nothing. So each use of GPIO is a call, which applies the last store and brings the fields up to date.
 * The stand-in's other calls apply it too, before any time passes. */
EMU_API gpio_dev_t *emu_gpio_struct(void);
#define GPIO (*emu_gpio_struct())
