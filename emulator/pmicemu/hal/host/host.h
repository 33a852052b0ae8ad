/* A microcontroller with one core, whose bus, pins and clock are those of a board in pmicemu.
 * This layer and ESP-IDF's are valid C and C++, since the user's command chooses the compiler. */
#pragma once

#include <pthread.h>
#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__MINGW32__) && !defined(__clang__) /* whose `printf` means Microsoft's */
#define EMU_PRINTF(text, first) __attribute__((format(gnu_printf, text, first)))
#else
#define EMU_PRINTF(text, first) __attribute__((format(printf, text, first)))
#endif

/* Times are microseconds since the firmware started. */
#define EMU_FOREVER INT64_MAX

/* process.c */
typedef struct {
    int64_t tick; /* of the RTOS. Tasks of one priority take turns at each */
    void (*on_edge)(int line, bool rose);
    bool (*interrupts_armed)(void);
    void (*run_interrupts)(void);
    void (*before_call)(void); /* it is called before any time passes, and as the firmware exits */
} emu_platform;

/* Connects to the board. Call it once, before anything else here. */
void emu_boot(const emu_platform *platform);
void *emu_allocate(size_t size);
/* The firmware cannot run as it was started: one line, and exit status 2. */
__attribute__((noreturn)) EMU_PRINTF(1, 2) void emu_refuse(const char *format, ...);
/* The firmware did what crashes the target. */
__attribute__((noreturn)) EMU_PRINTF(1, 2) void emu_panic(const char *format, ...);
/* Ends the firmware, since what follows on the target is a new boot. */
__attribute__((noreturn)) void emu_deep_sleep(void);
/* Reports a warning. `rule` is a name in core/firmware_rules.py, and the text is the subject of its message. */
EMU_PRINTF(2, 3) void emu_finding(const char *rule, const char *format, ...);
/* Tells the user, once, of something that may be right and may be a mistake. */
EMU_PRINTF(1, 2) void emu_note(const char *format, ...);

/* posix.c or windows.c. The next byte of stdin, or -1 if none has come. */
int emu_read_input(void);

/* link.c */
int64_t emu_now(void);

/* bus.c */
#define EMU_MOST_MESSAGES 42
typedef struct {
    uint8_t address;
    bool reads;
    uint16_t length;
    uint8_t *data;
} emu_i2c_message;

typedef enum { EMU_ACK, EMU_NACK, EMU_BUS_STUCK } emu_outcome;
typedef struct {
    emu_outcome outcome; /* a stuck bus is reported at once: the caller waits out its own time-out */
    unsigned message;    /* after a NACK, the message that was refused, counted from 0 */
    unsigned byte;       /* and its byte: 0 is the address, and data bytes count from 1 */
} emu_reply;

emu_i2c_message emu_message(unsigned address, bool reads, const uint8_t *data, size_t length);
/* The task blocks during the transfer, so tasks of any priority get to run before this returns. */
emu_reply emu_transfer(uint32_t hertz, emu_i2c_message *messages, size_t count);

/* lines.c */
#define EMU_LINES 64
enum { EMU_INPUT = 1, EMU_OUTPUT = 2, EMU_OPEN_DRAIN = 4, EMU_PULL_UP = 8, EMU_PULL_DOWN = 16 };
void emu_line_configure(int line, unsigned flags, bool level);
void emu_line_set(int line, bool level);
bool emu_line_get(int line);
/* An input's level as of the last emu_lines_wait. The board does not hear of this. */
bool emu_line_peek(int line);
/* Whether a line that has been configured leads to a chip. */
bool emu_line_is_wired(int line);
/* Waits up to `timeout` for an input to move, and tells the platform of each edge. */
bool emu_lines_wait(int64_t timeout);

/* scheduler.c. A task is a thread, but only one runs at a time, and it gives way only inside these calls. */
#define EMU_DEEPEST_STACK 48
typedef struct {
    size_t depth;
    uint64_t frames[EMU_DEEPEST_STACK];
} emu_stack;

typedef struct emu_task {
    struct emu_task *next;
    char name[16];
    unsigned priority;
    void (*function)(void *);
    void *argument;
    bool waiting, suspended, ended;
    bool service;     /* while it waits on itself with no deadline, it does not keep the program alive */
    bool wants_mutex; /* set it during a wait for a mutex, so that a deadlock can be told from an idle task */
    const void *awaited;
    int64_t deadline;
    uint64_t place; /* in the queue for the core, among tasks of its priority */
    uint32_t notification;
    unsigned looks; /* in a row, with nothing done between them */
    int64_t polling_since;
    bool spinning;   /* it was stopped in a loop that makes no call, and `stack` says where */
    emu_stack stack; /* where it last gave up the core */
    pthread_cond_t turn;
    jmp_buf end;
} emu_task;

extern bool emu_in_interrupt;
extern int emu_masked; /* the depth of critical sections */
extern unsigned long emu_calls;

emu_task *emu_current(void);
/* The new task first runs at the next emu_preempt or wait. */
emu_task *emu_spawn(void (*function)(void *), void *argument, const char *name, unsigned priority);
void emu_end(emu_task *task);
/* Until emu_wake(object) or the deadline. With no object, it is a plain delay. */
void emu_wait(const void *object, int64_t deadline);
void emu_wake(const void *object);
void emu_require_task(const char *what);
/* Runs the interrupts that are due, and any task that outranks this one. */
void emu_preempt(void);
void emu_yield(void);

/* polling.c */
/* The task only looked at something. One that keeps looking is made to wait, by up to `longest` a time. */
void emu_looked(int64_t longest);
/* The task did something, so it is not just polling. */
void emu_acted(void);
