#pragma once

#include <esp_heap_caps.h>
#include <esp_rom_sys.h>
#include <esp_system.h>

typedef uint32_t TickType_t;
typedef int BaseType_t;
typedef unsigned UBaseType_t;
typedef uint8_t StackType_t;

/* What the `Static` calls take. They leave it unused, and take their memory from the heap. */
typedef struct {
    char unused;
} StaticQueue_t, StaticSemaphore_t;

#define pdFALSE 0
#define pdTRUE 1
#define pdFAIL pdFALSE
#define pdPASS pdTRUE
#define errQUEUE_FULL pdFALSE

#define configTICK_RATE_HZ CONFIG_FREERTOS_HZ
#define configMAX_PRIORITIES 25
#define configMINIMAL_STACK_SIZE 1536
#define configASSERT assert
#define portMAX_DELAY ((TickType_t)0xFFFFFFFF)
#define portTICK_PERIOD_MS ((TickType_t)(1000 / EMU_TICK_HZ))
/* Rounds down, so a wait of under a tick is none at all. */
#define pdMS_TO_TICKS(ms) ((TickType_t)((TickType_t)(ms) * (TickType_t)EMU_TICK_HZ / 1000U))
#define pdTICKS_TO_MS(ticks) ((TickType_t)((uint64_t)(ticks) * 1000 / configTICK_RATE_HZ))

/* With one core, a critical section needs no lock. */
typedef int portMUX_TYPE;
#define portMUX_INITIALIZER_UNLOCKED 0
EMU_API void emu_critical(int step);
EMU_API void emu_mask_interrupts(bool masked);
#define portENTER_CRITICAL(lock) ((void)(lock), emu_critical(1))
#define portEXIT_CRITICAL(lock) ((void)(lock), emu_critical(-1))
#define portENTER_CRITICAL_ISR portENTER_CRITICAL
#define portEXIT_CRITICAL_ISR portEXIT_CRITICAL
#define portENTER_CRITICAL_SAFE portENTER_CRITICAL
#define portEXIT_CRITICAL_SAFE portEXIT_CRITICAL
#define portDISABLE_INTERRUPTS() emu_mask_interrupts(true)
#define portENABLE_INTERRUPTS() emu_mask_interrupts(false)
/* The scheduler runs after every interrupt anyway. */
#define portYIELD_FROM_ISR(...) ((void)(__VA_ARGS__ + 0))
EMU_API BaseType_t xPortInIsrContext(void);
/* Every task runs on core 0. */
EMU_API BaseType_t xPortGetCoreID(void);

#include <freertos/semphr.h>
#include <freertos/task.h>
