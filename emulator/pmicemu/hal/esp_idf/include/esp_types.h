#pragma once

#include <emu_settings.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Marks each function of ours, so that C and C++ sources can be linked together. */
#ifdef __cplusplus
#define EMU_API extern "C"
#else
#define EMU_API
#endif
