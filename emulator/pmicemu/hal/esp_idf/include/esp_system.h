#pragma once

#include <esp_attr.h>
#include <esp_bit_defs.h>
#include <esp_err.h>
#include <esp_idf_version.h>

/* Ends the program, with status 1. */
EMU_API __attribute__((noreturn)) void esp_restart(void);

/* These measure nothing: they say that there is room. */
EMU_API uint32_t esp_get_free_heap_size(void);
EMU_API uint32_t esp_get_minimum_free_heap_size(void);
