/* Who runs next. The choice rests only on priorities and the clock, so under virtual time it is the same every run. */
#include "private.h"

bool emu_in_interrupt;
int emu_masked;
unsigned long emu_calls;

static pthread_mutex_t turn_lock = PTHREAD_MUTEX_INITIALIZER;
static uint64_t last_place;

static emu_task *new_task(const char *name, unsigned priority) {
    emu_task *task = (emu_task *)emu_allocate(sizeof *task), **last = &all_tasks;
    snprintf(task->name, sizeof task->name, "%s", name ? name : "");
    task->priority = priority;
    task->place = ++last_place;
    pthread_cond_init(&task->turn, NULL);
    while (*last) last = &(*last)->next;
    return *last = task;
}

emu_task *emu_current(void) {
    if (!running_task) running_task = new_task("main", 1);
    return running_task;
}

static void make_ready(emu_task *task) {
    task->waiting = false;
    task->place = ++last_place;
}

/* Gives the core to `next`, if there is one, and returns when `self` has it again. */
static void switch_tasks(emu_task *self, emu_task *next) {
    pthread_mutex_lock(&turn_lock);
    if (next) {
        running_task = next;
        pthread_cond_signal(&next->turn);
    }
    /* A deleted task's thread ends, except the first, since the process would end with it. */
    while (running_task != self && !(self->ended && self->function)) pthread_cond_wait(&self->turn, &turn_lock);
    bool deleted = self->ended;
    pthread_mutex_unlock(&turn_lock);
    if (deleted) os_leave_task(self);
    if (thread_is_task) os_thread_runs();
}

static void take_interrupts(int64_t timeout) {
    if (emu_lines_wait(timeout)) {
        for (emu_task *task = all_tasks; task; task = task->next) task->looks = 0; /* it may be what they polled for */
        emu_wake(&any_edge);
        emu_wake(&any_change);
    }
    host_platform.run_interrupts();
}

static bool end_transfers(void) {
    for (emu_task *task = all_tasks; task; task = task->next) {
        if (!task->waiting || task->awaited != &end_of_transfer) continue;
        emu_wake(&end_of_transfer);
        return true;
    }
    return false;
}

/* The ready task with the highest priority. Until there is one, the core sleeps. */
static emu_task *choose(void) {
    static int64_t slice;
    for (;;) {
        int64_t now = emu_now(), soonest = EMU_FOREVER;
        if (now / host_platform.tick != slice) running_task->place = ++last_place;
        slice = now / host_platform.tick;

        emu_task *best = NULL;
        bool alive = false;
        for (emu_task *task = all_tasks; task; task = task->next) {
            bool starts_transfer = task == running_task && task->awaited == &end_of_transfer;
            if (task->waiting && task->deadline <= now && !starts_transfer) make_ready(task);
            alive |= !(task->service && task->waiting && task->deadline == EMU_FOREVER && task->awaited == task);
            if (task->suspended) continue;
            if (task->waiting) {
                if (task->deadline < soonest) soonest = task->deadline;
            } else if (!best || task->priority > best->priority ||
                       (task->priority == best->priority && task->place < best->place)) {
                best = task;
            }
        }
        if (best) return best;
        if (end_transfers()) continue;
        if (!alive) exit(0);
        take_interrupts(soonest == EMU_FOREVER ? EMU_FOREVER : soonest - now);
    }
}

static void reschedule(void) {
    emu_task *self = emu_current(), *next = choose();
    if (next == self) return;
    if (!self->spinning) os_capture_stack(&self->stack);
    switch_tasks(self, next);
}

static void *task_thread(void *argument) {
    emu_task *volatile self = (emu_task *)argument;
    thread_is_task = true;
    os_thread_begins();
    if (!setjmp(self->end)) {
        switch_tasks(self, NULL);
        self->function(self->argument);
        emu_panic("task \"%s\" returned, which FreeRTOS forbids: end it with vTaskDelete(NULL)", self->name);
    }
    os_thread_ends(); /* the task itself stays, since the firmware may still hold its handle */
    return NULL;
}

emu_task *emu_spawn(void (*function)(void *), void *argument, const char *name, unsigned priority) {
    emu_current();
    emu_task *task = new_task(name, priority);
    task->function = function;
    task->argument = argument;
    pthread_t thread;
    if (pthread_create(&thread, NULL, task_thread, task)) emu_refuse("no thread is left for task \"%s\"", task->name);
    pthread_detach(thread);
    return task;
}

void emu_end(emu_task *task) {
    if (task->ended) emu_panic("task \"%s\" was deleted twice", task->name);
    emu_task **link = &all_tasks;
    while (*link != task) link = &(*link)->next;
    *link = task->next;
    pthread_mutex_lock(&turn_lock);
    task->ended = true;
    pthread_cond_signal(&task->turn);
    pthread_mutex_unlock(&turn_lock);
    if (task != running_task) return;
    emu_wake(&any_change);
    reschedule();
}

void emu_require_task(const char *what) {
    if (emu_in_interrupt) emu_panic("%s in an interrupt handler: leave it to a task", what);
}

void emu_wait(const void *object, int64_t deadline) {
    host_platform.before_call();
    emu_task *self = emu_current();
    emu_calls++;
    if (emu_in_interrupt || emu_masked) { /* nothing else can run */
        for (int64_t now; (now = emu_now()) < deadline;) emu_lines_wait(deadline - now);
        return;
    }
    if (object != &any_change) emu_wake(&any_change);
    self->waiting = true;
    self->awaited = object;
    self->deadline = deadline;
    reschedule();
}

static int64_t next_rival_time(void) {
    int64_t soonest = EMU_FOREVER;
    for (const emu_task *task = all_tasks; task; task = task->next) {
        if (task == running_task || task->suspended) continue;
        if (!task->waiting || task->awaited == &any_change || task->awaited == &end_of_transfer) return 0;
        if (task->deadline < soonest) soonest = task->deadline;
    }
    return soonest;
}

/* The board has carried the whole transfer, so its time has already passed. The other tasks now run as they would have
 * meanwhile: until all of them wait, or one lets more time pass. */
static void block_for_transfer(void) {
    if (!emu_masked && next_rival_time() <= link_now / 1000) emu_wait(&end_of_transfer, link_now / 1000 + 1);
}

void emu_wake(const void *object) {
    for (emu_task *task = all_tasks; task; task = task->next)
        if (task->waiting && task->awaited == object) make_ready(task);
}

void emu_preempt(void) {
    emu_task *self = emu_current();
    emu_calls++;
    if (emu_in_interrupt || emu_masked) return;
    if (host_platform.interrupts_armed()) take_interrupts(0);
    if (all_tasks->next || self->suspended) reschedule();
}

void emu_yield(void) {
    emu_current()->place = ++last_place;
    emu_preempt();
}
