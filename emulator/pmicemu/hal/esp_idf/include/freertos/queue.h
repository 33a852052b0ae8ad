#pragma once

#include <freertos/FreeRTOS.h>

typedef struct emu_queue *QueueHandle_t;

EMU_API QueueHandle_t xQueueCreate(UBaseType_t length, UBaseType_t item_size);
EMU_API void vQueueDelete(QueueHandle_t queue);
EMU_API BaseType_t xQueueSend(QueueHandle_t queue, const void *item, TickType_t ticks);
EMU_API BaseType_t xQueueSendFromISR(QueueHandle_t queue, const void *item, BaseType_t *woken);
EMU_API BaseType_t xQueueReceive(QueueHandle_t queue, void *item, TickType_t ticks);
EMU_API BaseType_t xQueueReset(QueueHandle_t queue);
EMU_API UBaseType_t uxQueueMessagesWaiting(QueueHandle_t queue);
#define xQueueCreateStatic(length, item_size, items, buffer) \
    ((void)(items), (void)(buffer), xQueueCreate(length, item_size))
#define xQueueReceiveFromISR(queue, item, woken) ((void)(woken), xQueueReceive(queue, item, 0))
#define xQueueSendToBack xQueueSend
#define xQueueSendToBackFromISR xQueueSendFromISR
