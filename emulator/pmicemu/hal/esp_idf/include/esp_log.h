#pragma once

#include <esp_rom_sys.h>
#include <esp_types.h>
#include <inttypes.h>

typedef enum {
    ESP_LOG_NONE,
    ESP_LOG_ERROR,
    ESP_LOG_WARN,
    ESP_LOG_INFO,
    ESP_LOG_DEBUG,
    ESP_LOG_VERBOSE
} esp_log_level_t;

EMU_API void esp_log_level_set(const char *tag, esp_log_level_t level);
EMU_API esp_log_level_t esp_log_level_get(const char *tag);
EMU_API uint32_t esp_log_timestamp(void);

/* The compiler does not check the format: "%lu" is right for a uint32_t on the target, and wrong here. */
EMU_API void emu_print_log(esp_log_level_t level, const char *tag, const char *format, ...);
/* Whether a line of this level is shown. It aborts if that needs stdout's lock where no task can take it. */
EMU_API bool emu_log_is_shown(esp_log_level_t level, const char *tag, bool takes_lock);

#define EMU_LOG_IF_SHOWN(takes_lock, level, tag, ...) \
    (emu_log_is_shown(level, tag, takes_lock) ? emu_print_log(level, tag, __VA_ARGS__) : (void)0)
#define EMU_LOG(...) EMU_LOG_IF_SHOWN(true, __VA_ARGS__)
#define EMU_EARLY_LOG(...) EMU_LOG_IF_SHOWN(false, __VA_ARGS__)

#define ESP_LOG_LEVEL(level, tag, ...) EMU_LOG(level, tag, __VA_ARGS__)
#define ESP_LOGE(tag, ...) EMU_LOG(ESP_LOG_ERROR, tag, __VA_ARGS__)
#define ESP_LOGW(tag, ...) EMU_LOG(ESP_LOG_WARN, tag, __VA_ARGS__)
#define ESP_LOGI(tag, ...) EMU_LOG(ESP_LOG_INFO, tag, __VA_ARGS__)
#define ESP_LOGD(tag, ...) EMU_LOG(ESP_LOG_DEBUG, tag, __VA_ARGS__)
#define ESP_LOGV(tag, ...) EMU_LOG(ESP_LOG_VERBOSE, tag, __VA_ARGS__)

/* These take no lock, so an interrupt handler may use them. */
#define ESP_EARLY_LOGE(tag, ...) EMU_EARLY_LOG(ESP_LOG_ERROR, tag, __VA_ARGS__)
#define ESP_EARLY_LOGW(tag, ...) EMU_EARLY_LOG(ESP_LOG_WARN, tag, __VA_ARGS__)
#define ESP_EARLY_LOGI(tag, ...) EMU_EARLY_LOG(ESP_LOG_INFO, tag, __VA_ARGS__)
#define ESP_EARLY_LOGD(tag, ...) EMU_EARLY_LOG(ESP_LOG_DEBUG, tag, __VA_ARGS__)
#define ESP_EARLY_LOGV(tag, ...) EMU_EARLY_LOG(ESP_LOG_VERBOSE, tag, __VA_ARGS__)
#define ESP_DRAM_LOGE ESP_EARLY_LOGE
#define ESP_DRAM_LOGW ESP_EARLY_LOGW
#define ESP_DRAM_LOGI ESP_EARLY_LOGI
#define ESP_DRAM_LOGD ESP_EARLY_LOGD
#define ESP_DRAM_LOGV ESP_EARLY_LOGV
