#pragma once

#include <freertos/FreeRTOS.h>

typedef struct emu_task *TaskHandle_t;
typedef void (*TaskFunction_t)(void *argument);

#define tskIDLE_PRIORITY 0U
#define tskNO_AFFINITY 0x7FFFFFFF
#define taskENTER_CRITICAL portENTER_CRITICAL
#define taskEXIT_CRITICAL portEXIT_CRITICAL
#define taskENTER_CRITICAL_ISR portENTER_CRITICAL
#define taskEXIT_CRITICAL_ISR portEXIT_CRITICAL
#define taskYIELD() vTaskDelay(0)

EMU_API BaseType_t xTaskCreate(TaskFunction_t function, const char *name, uint32_t stack, void *argument,
                               UBaseType_t priority, TaskHandle_t *created);
EMU_API BaseType_t xTaskCreatePinnedToCore(TaskFunction_t function, const char *name, uint32_t stack, void *argument,
                                           UBaseType_t priority, TaskHandle_t *created, BaseType_t core);
EMU_API void vTaskDelete(TaskHandle_t task);
EMU_API void vTaskSuspend(TaskHandle_t task);
EMU_API void vTaskResume(TaskHandle_t task);
EMU_API TaskHandle_t xTaskGetCurrentTaskHandle(void);
EMU_API char *pcTaskGetName(TaskHandle_t task);
/* This measures nothing: it says that there is room. */
EMU_API UBaseType_t uxTaskGetStackHighWaterMark(TaskHandle_t task);

EMU_API TickType_t xTaskGetTickCount(void);
EMU_API void vTaskDelay(TickType_t ticks);
EMU_API BaseType_t xTaskDelayUntil(TickType_t *previous, TickType_t period);
#define vTaskDelayUntil(previous, period) ((void)xTaskDelayUntil(previous, period))
#define xTaskGetTickCountFromISR xTaskGetTickCount

EMU_API BaseType_t xTaskNotifyGive(TaskHandle_t task);
EMU_API void vTaskNotifyGiveFromISR(TaskHandle_t task, BaseType_t *woken);
EMU_API uint32_t ulTaskNotifyTake(BaseType_t clear, TickType_t ticks);
