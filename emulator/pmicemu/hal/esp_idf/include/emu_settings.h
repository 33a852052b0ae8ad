/* The settings that the firmware and the stand-in must agree on. They come from -D, or from the project's sdkconfig.h.
 *
 * A build system may compile the stand-in with other options than the firmware. So each of the firmware's files hands
 * its settings to the stand-in as the program starts, and the stand-in uses those. */
#pragma once

#include <sdkconfig.h>

#ifndef CONFIG_FREERTOS_HZ
#ifdef ARDUINO
#define CONFIG_FREERTOS_HZ 1000
#else
#define CONFIG_FREERTOS_HZ 100
#endif
#endif

#ifndef CONFIG_LOG_DEFAULT_LEVEL
#ifdef ARDUINO
#define CONFIG_LOG_DEFAULT_LEVEL 1
#else
#define CONFIG_LOG_DEFAULT_LEVEL 3
#endif
#endif

#define EMU_ANY_TARGET 0
#define EMU_ESP32 1
#define EMU_ESP32S3 2
#if defined(CONFIG_IDF_TARGET_ESP32)
#define EMU_TARGET EMU_ESP32
#elif defined(CONFIG_IDF_TARGET_ESP32S3)
#define EMU_TARGET EMU_ESP32S3
#else
#define EMU_TARGET EMU_ANY_TARGET
#endif

#ifdef __cplusplus
extern "C" {
#endif
void emu_use_settings(const char *file, int tick_hz, int log_level, int target);
void emu_allow_both_i2c_drivers(void);
#ifdef __cplusplus
}
#endif

#ifndef EMU_STAND_IN
/* 101 is before the firmware's own constructors, which may already wait or log. */
__attribute__((constructor(101))) static void emu_hand_over_settings(void) {
    emu_use_settings(__BASE_FILE__, CONFIG_FREERTOS_HZ, CONFIG_LOG_DEFAULT_LEVEL, EMU_TARGET);
#ifdef CONFIG_I2C_SKIP_LEGACY_CONFLICT_CHECK
    emu_allow_both_i2c_drivers();
#endif
}
#endif

/* The tick rate. It does not compile if an sdkconfig.h that is not on the include path has changed the rate since. */
enum { emu_first_tick_hz = CONFIG_FREERTOS_HZ };
#define EMU_TICK_HZ \
    ((int)sizeof(char[CONFIG_FREERTOS_HZ == emu_first_tick_hz ? CONFIG_FREERTOS_HZ : -1 /* add -I for sdkconfig.h */]))
