/* log_e and its relatives. CORE_DEBUG_LEVEL chooses which of them print, from 0 for none to 5 for all. */
#pragma once

#include <esp_log.h>

#define ARDUHAL_LOG_LEVEL_NONE 0
#define ARDUHAL_LOG_LEVEL_ERROR 1
#define ARDUHAL_LOG_LEVEL_WARN 2
#define ARDUHAL_LOG_LEVEL_INFO 3
#define ARDUHAL_LOG_LEVEL_DEBUG 4
#define ARDUHAL_LOG_LEVEL_VERBOSE 5

#ifdef CORE_DEBUG_LEVEL
#define ARDUHAL_LOG_LEVEL CORE_DEBUG_LEVEL
#else
#define ARDUHAL_LOG_LEVEL CONFIG_LOG_DEFAULT_LEVEL
#endif

/* The core takes over ESP_LOGx too. Its logging takes no lock, so an interrupt handler may use it. */
#undef EMU_LOG
#define EMU_LOG(level, ...) ((int)(level) <= (int)(ARDUHAL_LOG_LEVEL) ? emu_print_log(level, __VA_ARGS__) : (void)0)

#define log_e(...) EMU_LOG(ESP_LOG_ERROR, "ARDUINO", __VA_ARGS__)
#define log_w(...) EMU_LOG(ESP_LOG_WARN, "ARDUINO", __VA_ARGS__)
#define log_i(...) EMU_LOG(ESP_LOG_INFO, "ARDUINO", __VA_ARGS__)
#define log_d(...) EMU_LOG(ESP_LOG_DEBUG, "ARDUINO", __VA_ARGS__)
#define log_v(...) EMU_LOG(ESP_LOG_VERBOSE, "ARDUINO", __VA_ARGS__)
#define isr_log_e log_e
#define isr_log_w log_w
#define isr_log_i log_i
#define isr_log_d log_d
#define isr_log_v log_v
