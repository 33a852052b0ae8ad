/* The process: how it starts, what it tells the user, and its ways to end. */
#include "private.h"

#include <stdarg.h>

#define LONGEST_REPORT 400
enum { WAITS_FOR_NOTHING, WAITS_FOR_TIME, WAITS_FOR_MUTEX, WAITS_FOR_EVENT, NO_TIME_OUT = 256 };

#define DEEP_SLEEP (-1)

static bool end_reported;
static int end_cause;

void *emu_allocate(size_t size) {
    void *memory = calloc(1, size ? size : 1);
    if (!memory) emu_panic("out of memory");
    return memory;
}

EMU_PRINTF(2, 0) static void say_why(const char *prefix, const char *format, va_list arguments) {
    fputs(prefix, stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

void emu_refuse(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say_why("pmicemu: ", format, arguments);
    va_end(arguments);
    exit(2);
}

void emu_panic(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say_why("pmicemu: the target would crash: ", format, arguments);
    va_end(arguments);
    abort();
}

EMU_PRINTF(3, 0) static void send_report(int kind, const char *rule, const char *format, va_list arguments) {
    char text[LONGEST_REPORT];
    vsnprintf(text, sizeof text, format, arguments);
    bool wait_shown = link_wait_shown;
    link_begin_call(kind, 0);
    if (rule) link_add(rule, strlen(rule) + 1);
    link_add(text, strlen(text));
    link_ask();
    link_wait_shown = wait_shown;
}

void emu_finding(const char *rule, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    send_report(LINK_FINDING, rule, format, arguments);
    va_end(arguments);
}

void emu_note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    send_report(LINK_NOTE, NULL, format, arguments);
    va_end(arguments);
}

static int what_it_waits_for(const emu_task *task) {
    if (task->suspended) return WAITS_FOR_EVENT | NO_TIME_OUT;
    const void *awaited = task->awaited;
    if (!task->waiting || awaited == &any_edge || awaited == &any_change || awaited == &end_of_transfer)
        return WAITS_FOR_NOTHING;
    int cause = !awaited ? WAITS_FOR_TIME : task->wants_mutex ? WAITS_FOR_MUTEX : WAITS_FOR_EVENT;
    return task->deadline == EMU_FOREVER ? cause | NO_TIME_OUT : cause;
}

static void report_task(const emu_task *task, int waits_for) {
    link_begin(LINK_TASK, waits_for);
    link_add_origin(task->name, &task->stack);
    link_post();
}

/* The reply is awaited so that the board reads the last output at the right time. */
static void report_end(int signal) {
    end_reported = true;
    if (!link_connected) return;
    link_begin(LINK_END, signal);
    link_finish_request();
    link_flush();
    link_read_reply();
    link_busy = false;
}

static void report_tasks(int signal) {
    if (end_reported) return;
    emu_task *self = emu_current();
    if (!self->spinning) os_capture_stack(&self->stack);
    if (!self->ended || emu_in_interrupt) report_task(self, signal ? WAITS_FOR_NOTHING : what_it_waits_for(self));
    for (const emu_task *task = all_tasks; task; task = task->next) {
        bool idle_service = task->service && task->waiting && task->awaited == task;
        if (task != self && !idle_service) report_task(task, what_it_waits_for(task));
    }
    report_end(signal);
}

/* As when the power is cut, no destructor runs. */
static void stop_firmware(void) {
    report_tasks(0);
    _Exit(0);
}

static void report_exit(void) {
    if (end_reported || link_busy || !os_is_first_process()) return;
    host_platform.before_call();
    report_end(end_cause);
}

void emu_deep_sleep(void) {
    end_cause = DEEP_SLEEP;
    exit(0);
}

void emu_boot(const emu_platform *platform) {
    host_platform = *platform;
    setvbuf(stdout, NULL, _IONBF, 0); /* firmware is stopped from outside, and its last words matter most */
    setvbuf(stderr, NULL, _IONBF, 0);
    emu_current();
    thread_is_task = true;
    link_connect();
    atexit(report_exit);
    os_start();
}

#ifdef __linux__
/* Firmware keeps its memory until the power goes, so what is left at the end is no leak. */
#ifdef __cplusplus
extern "C"
#endif
__attribute__((weak, used)) int __lsan_is_turned_off(void) { return 1; }
#endif
