/* Starting and ending, errors, and waits that are not FreeRTOS's. */
#include "internal.h"

#include <esp_heap_caps.h>
#include <esp_sleep.h>
#include <unistd.h>

EMU_API void app_main(void);

/* The program lasts while a task or a timer is left. */
EMU_REPLACEABLE int main(void) {
    app_main();
    vTaskDelete(NULL);
    return 0;
}

void esp_restart(void) {
    fputs("pmicemu: the firmware restarted, which ends the run\n", stderr);
    exit(1);
}

esp_err_t esp_sleep_enable_timer_wakeup(uint64_t microseconds) {
    (void)microseconds;
    return ESP_OK;
}

void esp_deep_sleep_start(void) { emu_deep_sleep(); }

void esp_deep_sleep(uint64_t microseconds) {
    (void)microseconds;
    esp_deep_sleep_start();
}

const char *esp_err_to_name(esp_err_t code) {
#define NAMED(name) \
    case name:      \
        return #name
    switch (code) {
        NAMED(ESP_OK);
        NAMED(ESP_FAIL);
        NAMED(ESP_ERR_NO_MEM);
        NAMED(ESP_ERR_INVALID_ARG);
        NAMED(ESP_ERR_INVALID_STATE);
        NAMED(ESP_ERR_INVALID_SIZE);
        NAMED(ESP_ERR_NOT_FOUND);
        NAMED(ESP_ERR_NOT_SUPPORTED);
        NAMED(ESP_ERR_TIMEOUT);
        NAMED(ESP_ERR_INVALID_RESPONSE);
        NAMED(ESP_ERR_INVALID_CRC);
        NAMED(ESP_ERR_INVALID_VERSION);
        NAMED(ESP_ERR_INVALID_MAC);
        NAMED(ESP_ERR_NOT_FINISHED);
        NAMED(ESP_ERR_NOT_ALLOWED);
    }
#undef NAMED
    return "ERROR";
}

esp_err_t emu_error_check(esp_err_t code, bool aborts, const char *file, int line, const char *expression) {
    if (code == ESP_OK) return code;
    printf("ESP_ERROR_CHECK%s failed: esp_err_t 0x%x (%s) at %s:%d: %s\n", aborts ? "" : "_WITHOUT_ABORT",
           (unsigned)code, esp_err_to_name(code), file, line, expression);
    if (aborts) abort();
    return code;
}

EMU_REPLACEABLE void *heap_caps_aligned_alloc(size_t alignment, size_t size, uint32_t caps) {
    (void)caps;
#ifdef _WIN32
    (void)alignment;
    return malloc(size);
#else
    void *memory = NULL;
    return posix_memalign(&memory, alignment < sizeof memory ? sizeof memory : alignment, size) ? NULL : memory;
#endif
}

/* On the target this keeps its core busy, but tasks can still run on the other one. */
void esp_rom_delay_us(uint32_t microseconds) {
    if (microseconds) emu_wait(NULL, emu_now() + microseconds);
    emu_acted();
}

/* libc's own would stop every task, and hold up interrupts. */
int usleep(useconds_t microseconds) {
    esp_rom_delay_us(microseconds);
    return 0;
}

unsigned sleep(unsigned seconds) {
    emu_wait(NULL, emu_now() + (int64_t)seconds * 1000000);
    emu_acted();
    return 0;
}
