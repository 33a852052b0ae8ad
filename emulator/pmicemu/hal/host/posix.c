/* What this layer needs of Linux or macOS. */
#include "private.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>
#include <unwind.h>
#ifdef __APPLE__
#include <mach-o/dyld.h>
#include <mach-o/getsect.h>
#include <sys/ucontext.h>
#else
#include <link.h>
#include <ucontext.h>
#endif

#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0
#endif
#define SIGNAL_STACK_SIZE (256 * 1024)

/* The connection */

static int os_socket = -1;

static bool os_connect(const char *place) {
    struct sockaddr_un local;
    struct sockaddr_in loopback;
    memset(&local, 0, sizeof local);
    memset(&loopback, 0, sizeof loopback);
    bool is_path = place[0] == '/';
    os_socket = socket(is_path ? AF_UNIX : AF_INET, SOCK_STREAM, 0);
    fcntl(os_socket, F_SETFD, FD_CLOEXEC);
    if (is_path) {
        local.sun_family = AF_UNIX;
        snprintf(local.sun_path, sizeof local.sun_path, "%s", place);
        return connect(os_socket, (struct sockaddr *)&local, sizeof local) == 0;
    }
    int on = 1;
    setsockopt(os_socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    loopback.sin_family = AF_INET;
    loopback.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    loopback.sin_port = htons((uint16_t)atoi(place));
    return connect(os_socket, (struct sockaddr *)&loopback, sizeof loopback) == 0;
}

static bool os_send(const uint8_t *data, size_t size) {
    while (size) {
        ssize_t count = send(os_socket, data, size, MSG_NOSIGNAL);
        if (count < 0 && errno == EINTR) continue;
        if (count <= 0) return false;
        data += count;
        size -= (size_t)count;
    }
    return true;
}

static long os_receive_some(uint8_t *data, size_t most) {
    for (;;) {
        ssize_t count = recv(os_socket, data, most, 0);
        if (count >= 0 || errno != EINTR) return count;
    }
}

static bool os_board_has_spoken(void) {
    uint8_t byte;
    return recv(os_socket, &byte, 1, MSG_PEEK | MSG_DONTWAIT) >= 0;
}

static bool os_output_waits(void) {
#ifdef __linux__ /* which lets the writer of a pipe ask */
    int count = 0;
    return ioctl(STDOUT_FILENO, FIONREAD, &count) < 0 || count;
#else
    return true;
#endif
}

int emu_read_input(void) {
    int count = 0;
    uint8_t byte;
    if (ioctl(STDIN_FILENO, FIONREAD, &count) < 0 || count <= 0) return -1;
    return read(STDIN_FILENO, &byte, 1) == 1 ? byte : -1;
}

/* The program's file */

static uintptr_t code_start, code_end, code_shift; /* the shift is how far the loader moved the code */

#ifdef __APPLE__
static void find_code(void) {
    unsigned long size = 0;
    code_start = (uintptr_t)getsegmentdata((const struct mach_header_64 *)_dyld_get_image_header(0), "__TEXT", &size);
    code_end = code_start + size;
    code_shift = (uintptr_t)_dyld_get_image_vmaddr_slide(0);
}

static const char *os_program_path(void) {
    static char path[4096];
    uint32_t size = sizeof path;
    return _NSGetExecutablePath(path, &size) == 0 ? path : "";
}
#else
/* The first object is the program itself. */
static int take_first_object(struct dl_phdr_info *object, size_t size, void *unused) {
    (void)size, (void)unused;
    code_shift = object->dlpi_addr;
    for (int i = 0; i < object->dlpi_phnum; i++) {
        if (object->dlpi_phdr[i].p_type != PT_LOAD || !(object->dlpi_phdr[i].p_flags & PF_X)) continue;
        uintptr_t start = code_shift + object->dlpi_phdr[i].p_vaddr;
        if (!code_start) code_start = start;
        code_end = start + object->dlpi_phdr[i].p_memsz;
    }
    return 1;
}

static void find_code(void) { dl_iterate_phdr(take_first_object, NULL); }

static const char *os_program_path(void) {
    static char path[4096];
    return readlink("/proc/self/exe", path, sizeof path - 1) > 0 ? path : "";
}
#endif

static bool is_own_code(uintptr_t address) { return address >= code_start && address < code_end; }

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *frame, void *argument) {
    emu_stack *stack = (emu_stack *)argument;
    int interrupted = 0; /* else the address is that of the instruction after a call */
    uintptr_t address = _Unwind_GetIPInfo(frame, &interrupted);
    if (!interrupted) address--;
    if (is_own_code(address)) stack->frames[stack->depth++] = address - code_shift;
    return stack->depth < EMU_DEEPEST_STACK ? _URC_NO_REASON : _URC_END_OF_STACK;
}

static void os_capture_stack(emu_stack *stack) {
    stack->depth = 0;
    _Unwind_Backtrace(add_frame, stack);
}

/* Threads */

static pid_t first_process;
static pthread_t volatile running_thread;
static __thread void *signal_stack;

static bool os_is_first_process(void) { return getpid() == first_process; }
static void os_thread_runs(void) { running_thread = pthread_self(); }

/* A crash is reported from a stack of its own, since the cause may be that the task's is full. */
static void os_thread_begins(void) {
    stack_t stack;
    if (sigaltstack(NULL, &stack) < 0 || !(stack.ss_flags & SS_DISABLE)) return; /* a sanitizer has made one */
    stack.ss_sp = signal_stack = malloc(SIGNAL_STACK_SIZE);
    stack.ss_size = SIGNAL_STACK_SIZE;
    stack.ss_flags = 0;
    if (signal_stack) sigaltstack(&stack, NULL);
}

/* Unlike pthread_exit, this runs no destructors; nor does an RTOS. */
static void os_leave_task(emu_task *task) { longjmp(task->end, 1); }

static void os_thread_ends(void) {
    if (!signal_stack) return;
    stack_t stack;
    memset(&stack, 0, sizeof stack);
    stack.ss_size = SIGNAL_STACK_SIZE;
    stack.ss_flags = SS_DISABLE;
    sigaltstack(&stack, NULL);
    free(signal_stack);
}

/* Crashes */

static struct crash_signal {
    int number, on_linux;
} const crash_signals[] = {{SIGILL, 4}, {SIGTRAP, 5}, {SIGABRT, 6}, {SIGBUS, 7}, {SIGFPE, 8}, {SIGSEGV, 11}};
#define CRASH_SIGNALS (sizeof crash_signals / sizeof crash_signals[0])
static struct sigaction earlier_crash_actions[CRASH_SIGNALS];

/* Reports the tasks, and then lets the signal do what it would have done, which may be a sanitizer's report. */
static void on_crash(int number, siginfo_t *info, void *context) {
    size_t index = 0;
    while (crash_signals[index].number != number) index++;
    const struct sigaction *earlier = &earlier_crash_actions[index];
    sigaction(number, earlier, NULL);
    if (thread_is_task && os_is_first_process()) {
        emu_current()->spinning = false;
        report_tasks(crash_signals[index].on_linux);
    }
    if (earlier->sa_flags & SA_SIGINFO) earlier->sa_sigaction(number, info, context);
    else raise(number);
}

/* Samples for spinning.c */

/* A digest of the registers and of the top of the stack. 0 if the thread is in a library, which may hold a lock. */
static uint64_t thread_state(const ucontext_t *context) {
#if defined(__APPLE__)
    uint64_t sum = spin_digest(1, &context->uc_mcontext->__ss, sizeof context->uc_mcontext->__ss);
#if defined(__x86_64__)
    uintptr_t code = context->uc_mcontext->__ss.__rip, stack = context->uc_mcontext->__ss.__rsp - 128;
    sum = spin_digest(sum, &context->uc_mcontext->__fs.__fpu_xmm0, 256);
#else
    uintptr_t code = context->uc_mcontext->__ss.__pc, stack = context->uc_mcontext->__ss.__sp - 128;
    sum = spin_digest(sum, &context->uc_mcontext->__ns, sizeof context->uc_mcontext->__ns);
#endif
#elif defined(__x86_64__)
    const mcontext_t *cpu = &context->uc_mcontext;
    uintptr_t code = (uintptr_t)cpu->gregs[REG_RIP], stack = (uintptr_t)cpu->gregs[REG_RSP] - 128;
    uint64_t sum = spin_digest(1, cpu->gregs, (REG_RIP + 1) * sizeof cpu->gregs[0]);
    sum = spin_digest(sum, cpu->fpregs->_xmm, sizeof cpu->fpregs->_xmm);
#elif defined(__aarch64__)
    const mcontext_t *cpu = &context->uc_mcontext;
    uintptr_t code = cpu->pc, stack = cpu->sp;
    uint64_t sum = spin_digest(1, cpu->regs, sizeof cpu->regs);
    sum = spin_digest(sum, cpu->__reserved, 528); /* the floating-point registers come first */
#else
#error "pmicemu's stand-ins need x86-64 or AArch64"
#endif
    /* Unoptimised code counts in its stack frame. */
    return is_own_code(code) ? spin_digest(sum, (const void *)stack, SPIN_STACK_BYTES) : 0;
}

static void on_sample(int number, siginfo_t *info, void *context) {
    (void)info;
    if (!pthread_equal(pthread_self(), running_thread)) {
        if (thread_is_task) pthread_kill(running_thread, number); /* the system chose a task that waits */
        return;
    }
    if (link_busy) return;
    int saved = errno;
    if (os_board_has_spoken()) link_take_stop();
    uint64_t state = thread_state((const ucontext_t *)context);
    if (state && spin_state_repeats(state)) {
        os_capture_stack(&emu_current()->stack);
        spin_sleep();
    }
    errno = saved;
}

static void handle_signal(int number, void (*handler)(int, siginfo_t *, void *), int flags, struct sigaction *earlier) {
    struct sigaction action;
    memset(&action, 0, sizeof action);
    action.sa_sigaction = handler;
    action.sa_flags = SA_SIGINFO | flags;
    sigaddset(&action.sa_mask, SIGVTALRM);
    sigaction(number, &action, earlier);
}

static void os_start(void) {
    first_process = getpid();
    find_code();
    os_thread_begins();
    os_thread_runs();
    for (size_t i = 0; i < CRASH_SIGNALS; i++)
        handle_signal(crash_signals[i].number, on_crash, SA_ONSTACK, &earlier_crash_actions[i]);
    handle_signal(SIGVTALRM, on_sample, SA_RESTART, NULL);
    struct itimerval often = {{0, 1000}, {0, 1000}}; /* of the processor's time */
    setitimer(ITIMER_VIRTUAL, &often, NULL);
}
