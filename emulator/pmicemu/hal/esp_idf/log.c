#include "internal.h"

#include <stdarg.h>
#include <string.h>

static struct tag_level {
    struct tag_level *next;
    char *tag;
    esp_log_level_t level;
} *tag_levels;

void esp_log_level_set(const char *tag, esp_log_level_t level) {
    bool all = !strcmp(tag, "*"), known = all;
    if (all) emu_settings.log_level = level;
    for (struct tag_level *entry = tag_levels; entry; entry = entry->next)
        if (all || !strcmp(entry->tag, tag)) entry->level = level, known = true;
    if (known) return;
    struct tag_level *entry = (struct tag_level *)emu_allocate(sizeof *entry);
    entry->next = tag_levels;
    entry->tag = strdup(tag);
    entry->level = level;
    tag_levels = entry;
}

esp_log_level_t esp_log_level_get(const char *tag) {
    for (struct tag_level *entry = tag_levels; entry; entry = entry->next)
        if (!strcmp(entry->tag, tag)) return entry->level;
    return (esp_log_level_t)emu_settings.log_level;
}

uint32_t esp_log_timestamp(void) { return (uint32_t)(emu_now() / 1000); }

bool emu_log_is_shown(esp_log_level_t level, const char *tag, bool takes_lock) {
    if (level > esp_log_level_get(tag)) return false;
    if (takes_lock && (emu_in_interrupt || emu_masked))
        emu_panic("ESP_LOG in an interrupt handler or a critical section takes a lock: use ESP_DRAM_LOG there");
    return true;
}

void emu_print_log(esp_log_level_t level, const char *tag, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text;
    if (vasprintf(&text, format, arguments) >= 0) {
        printf("%c (%" PRIu32 ") %s: %s\n", "-EWIDV"[level], esp_log_timestamp(), tag, text);
        free(text);
    }
    va_end(arguments);
}
