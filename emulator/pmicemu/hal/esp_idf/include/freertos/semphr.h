#pragma once

#include <freertos/FreeRTOS.h>

typedef struct emu_queue *SemaphoreHandle_t;

EMU_API SemaphoreHandle_t xSemaphoreCreateBinary(void);
EMU_API SemaphoreHandle_t xSemaphoreCreateCounting(UBaseType_t most, UBaseType_t initial);
EMU_API SemaphoreHandle_t xSemaphoreCreateMutex(void);
EMU_API BaseType_t xSemaphoreTake(SemaphoreHandle_t semaphore, TickType_t ticks);
EMU_API BaseType_t xSemaphoreGive(SemaphoreHandle_t semaphore);
EMU_API BaseType_t xSemaphoreTakeRecursive(SemaphoreHandle_t mutex, TickType_t ticks);
EMU_API BaseType_t xSemaphoreGiveRecursive(SemaphoreHandle_t mutex);
#define xSemaphoreCreateRecursiveMutex xSemaphoreCreateMutex
#define xSemaphoreCreateBinaryStatic(buffer) ((void)(buffer), xSemaphoreCreateBinary())
#define xSemaphoreCreateCountingStatic(most, initial, buffer) ((void)(buffer), xSemaphoreCreateCounting(most, initial))
#define xSemaphoreCreateMutexStatic(buffer) ((void)(buffer), xSemaphoreCreateMutex())
#define xSemaphoreCreateRecursiveMutexStatic xSemaphoreCreateMutexStatic
#define xSemaphoreTakeFromISR(semaphore, woken) xQueueReceiveFromISR(semaphore, NULL, woken)
#define xSemaphoreGiveFromISR(semaphore, woken) xQueueSendFromISR(semaphore, NULL, woken)
#define uxSemaphoreGetCount uxQueueMessagesWaiting
#define vSemaphoreDelete vQueueDelete

#include <freertos/queue.h>
