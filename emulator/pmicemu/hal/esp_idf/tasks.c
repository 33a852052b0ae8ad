/* FreeRTOS's tasks, ticks and critical sections. */
#include "internal.h"

int64_t emu_deadline(TickType_t ticks) {
    return ticks == portMAX_DELAY ? EMU_FOREVER : ticks ? (emu_now() / EMU_TICK + ticks) * EMU_TICK : 0;
}

bool emu_block(const void *object, int64_t deadline) {
    if (!deadline || (deadline != EMU_FOREVER && deadline <= emu_now())) return false;
    emu_require_task("a delay or a wait");
    if (emu_masked) emu_panic("FreeRTOS forbids a delay or a wait while interrupts are off");
    emu_wait(object, deadline);
    emu_acted();
    return true;
}

BaseType_t xTaskCreate(TaskFunction_t function, const char *name, uint32_t stack, void *argument, UBaseType_t priority,
                       TaskHandle_t *created) {
    (void)stack;
    if (priority >= configMAX_PRIORITIES) emu_panic("a task's priority is 0 to 24, not %u", priority);
    emu_task *task = emu_spawn(function, argument, name, priority);
    if (created) *created = task;
    emu_preempt();
    return pdPASS;
}

BaseType_t xTaskCreatePinnedToCore(TaskFunction_t function, const char *name, uint32_t stack, void *argument,
                                   UBaseType_t priority, TaskHandle_t *created, BaseType_t core) {
    (void)core;
    return xTaskCreate(function, name, stack, argument, priority, created);
}

void vTaskDelete(TaskHandle_t task) { emu_end(task ? task : emu_current()); }

void vTaskSuspend(TaskHandle_t task) {
    (task ? task : emu_current())->suspended = true;
    emu_preempt();
}

void vTaskResume(TaskHandle_t task) {
    if (task->suspended) task->suspended = task->waiting = false;
    emu_preempt();
}

TaskHandle_t xTaskGetCurrentTaskHandle(void) { return emu_current(); }

char *pcTaskGetName(TaskHandle_t task) { return (task ? task : emu_current())->name; }

TickType_t xTaskGetTickCount(void) {
    emu_looked(EMU_LONGEST_LOOK);
    return (TickType_t)(emu_now() / EMU_TICK);
}

void vTaskDelay(TickType_t ticks) {
    if (emu_block(NULL, emu_deadline(ticks))) return;
    emu_yield();
    emu_looked(EMU_LONGEST_LOOK);
}

BaseType_t xTaskDelayUntil(TickType_t *previous, TickType_t period) {
    int64_t now = emu_now() / EMU_TICK;
    TickType_t passed = (TickType_t)now - *previous;
    *previous += period;
    return passed < period && emu_block(NULL, (now + period - passed) * EMU_TICK);
}

BaseType_t xTaskNotifyGive(TaskHandle_t task) {
    task->notification++;
    emu_wake(&task->notification);
    emu_preempt();
    return pdPASS;
}

void vTaskNotifyGiveFromISR(TaskHandle_t task, BaseType_t *woken) {
    if (woken && task->waiting) *woken = pdTRUE;
    xTaskNotifyGive(task);
}

uint32_t ulTaskNotifyTake(BaseType_t clear, TickType_t ticks) {
    uint32_t *count = &emu_current()->notification;
    if (!*count && !emu_block(count, emu_deadline(ticks))) emu_looked(EMU_LONGEST_LOOK);
    uint32_t taken = *count;
    if (taken) *count = clear ? 0 : taken - 1;
    return taken;
}

void emu_critical(int step) {
    emu_masked += step;
    if (emu_masked < 0) emu_panic("a critical section was left that was never entered");
    emu_preempt();
}

/* Unlike critical sections, these do not nest. */
void emu_mask_interrupts(bool masked) {
    static bool before;
    int step = (int)masked - (int)before;
    before = masked;
    emu_critical(step);
}

BaseType_t xPortGetCoreID(void) { return 0; }
BaseType_t xPortInIsrContext(void) { return emu_in_interrupt; }
