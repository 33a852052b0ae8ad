#pragma once

#include <esp_bit_defs.h>
#include <esp_types.h>

/* Without a target, every number is a pin. */
#define SOC_GPIO_VALID_GPIO_MASK                                                \
    (EMU_TARGET == EMU_ESP32     ? (BIT64(40) - 1) & ~(BIT64(24) | 0xFULL << 28) \
     : EMU_TARGET == EMU_ESP32S3 ? (BIT64(49) - 1) & ~(0xFULL << 22)             \
                                 : ~0ULL)
#define SOC_GPIO_VALID_OUTPUT_GPIO_MASK (SOC_GPIO_VALID_GPIO_MASK & (EMU_TARGET == EMU_ESP32 ? BIT64(34) - 1 : ~0ULL))
#define GPIO_IS_VALID_GPIO(pin) ((unsigned)(pin) < 64 && (SOC_GPIO_VALID_GPIO_MASK >> ((pin) & 63) & 1))
#define GPIO_IS_VALID_OUTPUT_GPIO(pin) ((unsigned)(pin) < 64 && (SOC_GPIO_VALID_OUTPUT_GPIO_MASK >> ((pin) & 63) & 1))

#define EMU_TEN_PINS(t) t##0, t##1, t##2, t##3, t##4, t##5, t##6, t##7, t##8, t##9
typedef enum
#ifdef __cplusplus
    : int /* so that a bad number is an error, and not undefined behaviour */
#endif
{
    GPIO_NUM_NC = -1,
    EMU_TEN_PINS(GPIO_NUM_), EMU_TEN_PINS(GPIO_NUM_1), EMU_TEN_PINS(GPIO_NUM_2),
    EMU_TEN_PINS(GPIO_NUM_3), EMU_TEN_PINS(GPIO_NUM_4), EMU_TEN_PINS(GPIO_NUM_5),
    GPIO_NUM_60, GPIO_NUM_61, GPIO_NUM_62, GPIO_NUM_63,
    GPIO_NUM_MAX
} gpio_num_t;

typedef enum {
    GPIO_MODE_DISABLE = 0,
    GPIO_MODE_INPUT = 1,
    GPIO_MODE_OUTPUT = 2,
    GPIO_MODE_INPUT_OUTPUT = 3,
    GPIO_MODE_OUTPUT_OD = 6,
    GPIO_MODE_INPUT_OUTPUT_OD = 7
} gpio_mode_t;

typedef enum {
    GPIO_INTR_DISABLE,
    GPIO_INTR_POSEDGE,
    GPIO_INTR_NEGEDGE,
    GPIO_INTR_ANYEDGE,
    GPIO_INTR_LOW_LEVEL,
    GPIO_INTR_HIGH_LEVEL,
    GPIO_INTR_MAX
} gpio_int_type_t;

typedef enum { GPIO_PULLUP_DISABLE, GPIO_PULLUP_ENABLE } gpio_pullup_t;
typedef enum { GPIO_PULLDOWN_DISABLE, GPIO_PULLDOWN_ENABLE } gpio_pulldown_t;
typedef enum { GPIO_PULLUP_ONLY, GPIO_PULLDOWN_ONLY, GPIO_PULLUP_PULLDOWN, GPIO_FLOATING } gpio_pull_mode_t;
