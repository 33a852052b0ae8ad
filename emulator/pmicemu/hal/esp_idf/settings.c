/* Takes the firmware's settings from each of its files. See emu_settings.h. */
#include <emu_settings.h>
#include <stdio.h>
#include <stdlib.h>

static struct {
    int tick_hz;
    int log_level;
    int target;
    bool allows_both_i2c_drivers;
} emu_settings = {CONFIG_FREERTOS_HZ, CONFIG_LOG_DEFAULT_LEVEL, EMU_TARGET, false};

/* In the rest of the stand-in, these are variables: test them with `if`, and not with `#if`. */
#undef CONFIG_FREERTOS_HZ
#undef CONFIG_LOG_DEFAULT_LEVEL
#undef EMU_TICK_HZ
#undef EMU_TARGET
#define CONFIG_FREERTOS_HZ emu_settings.tick_hz
#define CONFIG_LOG_DEFAULT_LEVEL emu_settings.log_level
#define EMU_TICK_HZ emu_settings.tick_hz
#define EMU_TARGET emu_settings.target

static void refuse_mixed_settings(const char *first_file, const char *file, const char *name) {
    fprintf(stderr, "pmicemu: %s and %s were compiled with different values of %s: ", first_file, file, name);
    fputs("give every file the same -D options and the same sdkconfig.h\n", stderr);
    exit(2);
}

void emu_start(void);

void emu_allow_both_i2c_drivers(void) { emu_settings.allows_both_i2c_drivers = true; }

void emu_use_settings(const char *file, int tick_hz, int log_level, int target) {
    static const char *first_file, *first_file_with_target;
    if (!first_file) {
        first_file = file;
        emu_settings.tick_hz = tick_hz;
        emu_settings.log_level = log_level;
        emu_start(); /* on macOS, constructors have no order between files */
    }
    if (tick_hz != emu_settings.tick_hz) refuse_mixed_settings(first_file, file, "CONFIG_FREERTOS_HZ");

    /* A file may ask for more logging than the others. */
    if (log_level > emu_settings.log_level) emu_settings.log_level = log_level;

    if (target == EMU_ANY_TARGET) return;
    if (!first_file_with_target) {
        first_file_with_target = file;
        emu_settings.target = target;
    }
    if (target != emu_settings.target) refuse_mixed_settings(first_file_with_target, file, "CONFIG_IDF_TARGET");
}
