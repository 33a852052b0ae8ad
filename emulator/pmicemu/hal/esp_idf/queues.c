/* FreeRTOS's queues. A semaphore is a queue of empty items, and a mutex is one with a holder. */
#include "internal.h"

#include <string.h>

struct emu_queue {
    size_t length, item_size, first, count;
    uint8_t *items;
    bool is_mutex;
    emu_task *holder;
    unsigned depth;
};

QueueHandle_t xQueueCreate(UBaseType_t length, UBaseType_t item_size) {
    if (!length) emu_panic("a queue or a semaphore needs room for one item at least");
    QueueHandle_t queue = (QueueHandle_t)emu_allocate(sizeof *queue);
    queue->length = length;
    queue->item_size = item_size;
    queue->items = (uint8_t *)emu_allocate((size_t)length * item_size);
    return queue;
}

void vQueueDelete(QueueHandle_t queue) {
    free(queue->items);
    free(queue);
}

static bool await_count_other_than(QueueHandle_t queue, size_t count, TickType_t ticks) {
    if (queue->count != count) return true;
    int64_t deadline = emu_deadline(ticks);
    emu_current()->wants_mutex = queue->is_mutex;
    while (queue->count == count && emu_block(queue, deadline)) continue;
    emu_current()->wants_mutex = false;
    if (queue->count == count) emu_looked(EMU_LONGEST_LOOK);
    return queue->count != count;
}

static BaseType_t queue_changed(QueueHandle_t queue) {
    emu_wake(queue);
    emu_preempt();
    return pdPASS;
}

BaseType_t xQueueSend(QueueHandle_t queue, const void *item, TickType_t ticks) {
    if (!await_count_other_than(queue, queue->length, ticks)) return errQUEUE_FULL;
    size_t slot = (queue->first + queue->count++) % queue->length;
    if (item) memcpy(queue->items + slot * queue->item_size, item, queue->item_size);
    return queue_changed(queue);
}

BaseType_t xQueueSendFromISR(QueueHandle_t queue, const void *item, BaseType_t *woken) {
    if (queue->holder) emu_panic("a mutex was given in an interrupt handler: use a binary semaphore");
    if (woken && !queue->count) *woken = pdTRUE;
    return xQueueSend(queue, item, 0);
}

BaseType_t xQueueReceive(QueueHandle_t queue, void *item, TickType_t ticks) {
    if (!await_count_other_than(queue, 0, ticks)) return pdFAIL;
    if (item) memcpy(item, queue->items + queue->first * queue->item_size, queue->item_size);
    queue->first = (queue->first + 1) % queue->length;
    queue->count--;
    if (queue->is_mutex) queue->holder = emu_current();
    return queue_changed(queue);
}

BaseType_t xQueueReset(QueueHandle_t queue) {
    queue->count = 0;
    return queue_changed(queue);
}

UBaseType_t uxQueueMessagesWaiting(QueueHandle_t queue) {
    emu_looked(EMU_LONGEST_LOOK);
    return (UBaseType_t)queue->count;
}

SemaphoreHandle_t xSemaphoreCreateCounting(UBaseType_t most, UBaseType_t initial) {
    if (initial > most) emu_panic("a semaphore that counts to %u cannot start at %u", most, initial);
    SemaphoreHandle_t semaphore = xQueueCreate(most, 0);
    semaphore->count = initial;
    return semaphore;
}

SemaphoreHandle_t xSemaphoreCreateBinary(void) { return xSemaphoreCreateCounting(1, 0); }

SemaphoreHandle_t xSemaphoreCreateMutex(void) {
    SemaphoreHandle_t mutex = xSemaphoreCreateCounting(1, 1);
    mutex->is_mutex = true;
    return mutex;
}

BaseType_t xSemaphoreTake(SemaphoreHandle_t semaphore, TickType_t ticks) {
    return xQueueReceive(semaphore, NULL, ticks);
}

BaseType_t xSemaphoreGive(SemaphoreHandle_t semaphore) {
    if (semaphore->is_mutex) emu_require_task("giving a mutex");
    if (semaphore->holder && semaphore->holder != emu_current()) emu_panic("a task gave a mutex that another holds");
    semaphore->holder = NULL;
    return semaphore->count < semaphore->length ? xQueueSend(semaphore, NULL, 0) : pdFAIL;
}

BaseType_t xSemaphoreTakeRecursive(SemaphoreHandle_t mutex, TickType_t ticks) {
    if (mutex->holder != emu_current() && !xSemaphoreTake(mutex, ticks)) return pdFAIL;
    mutex->depth++;
    return pdPASS;
}

BaseType_t xSemaphoreGiveRecursive(SemaphoreHandle_t mutex) {
    if (mutex->holder != emu_current()) return pdFAIL;
    return --mutex->depth ? pdPASS : xSemaphoreGive(mutex);
}
