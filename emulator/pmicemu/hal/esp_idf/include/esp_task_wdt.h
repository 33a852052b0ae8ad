/* The task watchdog. It is inert: each call succeeds, and it never fires. */
#pragma once

#include <esp_err.h>
#include <freertos/FreeRTOS.h>

typedef struct {
    uint32_t timeout_ms;
    uint32_t idle_core_mask;
    bool trigger_panic;
} esp_task_wdt_config_t;

EMU_API esp_err_t esp_task_wdt_init(const esp_task_wdt_config_t *config);
EMU_API esp_err_t esp_task_wdt_reconfigure(const esp_task_wdt_config_t *config);
EMU_API esp_err_t esp_task_wdt_deinit(void);
EMU_API esp_err_t esp_task_wdt_add(TaskHandle_t task);
EMU_API esp_err_t esp_task_wdt_delete(TaskHandle_t task);
EMU_API esp_err_t esp_task_wdt_reset(void);
