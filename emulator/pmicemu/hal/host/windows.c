/* What this layer needs of Windows. */
#include "private.h"

/* The rest of windows.h has names that firmware uses too, such as INPUT. */
#define WIN32_LEAN_AND_MEAN
#define NOGDI
#define NOUSER
#ifndef NOMINMAX
#define NOMINMAX
#endif
#include <winsock2.h>

#include <conio.h>
#include <fcntl.h>
#include <io.h>
#include <signal.h>

#ifdef __aarch64__
#define CODE_REGISTER Pc
#define STACK_REGISTER Sp
#else
#define CODE_REGISTER Rip
#define STACK_REGISTER Rsp
#endif

/* The connection */

static SOCKET os_socket;

static bool os_connect(const char *place) {
    WSADATA started;
    if (WSAStartup(MAKEWORD(2, 2), &started)) return false;
    struct sockaddr_in loopback;
    memset(&loopback, 0, sizeof loopback);
    loopback.sin_family = AF_INET;
    loopback.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    loopback.sin_port = htons((uint16_t)atoi(place));
    int on = 1;
    os_socket = socket(AF_INET, SOCK_STREAM, 0);
    SetHandleInformation((HANDLE)os_socket, HANDLE_FLAG_INHERIT, 0);
    setsockopt(os_socket, IPPROTO_TCP, TCP_NODELAY, (const char *)&on, sizeof on);
    return connect(os_socket, (struct sockaddr *)&loopback, sizeof loopback) == 0;
}

static bool os_send(const uint8_t *data, size_t size) {
    while (size) {
        int count = send(os_socket, (const char *)data, (int)size, 0);
        if (count <= 0) return false;
        data += count;
        size -= (size_t)count;
    }
    return true;
}

static long os_receive_some(uint8_t *data, size_t most) { return recv(os_socket, (char *)data, (int)most, 0); }

static bool os_board_has_spoken(void) {
    fd_set sockets;
    sockets.fd_count = 1;
    sockets.fd_array[0] = os_socket;
    struct timeval at_once = {0, 0};
    return select(0, &sockets, NULL, NULL, &at_once) > 0;
}

static bool os_output_waits(void) { return true; }

int emu_read_input(void) {
    HANDLE input = GetStdHandle(STD_INPUT_HANDLE);
    DWORD count = 0;
    uint8_t byte;
    if (GetFileType(input) == FILE_TYPE_CHAR) return GetConsoleMode(input, &count) && _kbhit() ? _getch() : -1;
    if (GetFileType(input) == FILE_TYPE_PIPE && !(PeekNamedPipe(input, NULL, 0, NULL, &count, NULL) && count)) return -1;
    return ReadFile(input, &byte, 1, &count, NULL) && count ? byte : -1;
}

/* The program's file */

static uintptr_t code_start, code_end;

static const char *os_program_path(void) {
    static wchar_t wide[1024];
    static char path[4096];
    if (!GetModuleFileNameW(NULL, wide, 1024)) return "";
    return WideCharToMultiByte(CP_UTF8, 0, wide, -1, path, sizeof path, NULL, NULL) ? path : "";
}

static bool is_own_code(uintptr_t address) { return address >= code_start && address < code_end; }

static void walk_stack(const CONTEXT *start, emu_stack *stack) {
    CONTEXT context = *start;
    stack->depth = 0;
#ifdef __x86_64__ /* wine's unwinder follows jumps, so it never returns from the jump to itself that `for (;;);` is */
    if (is_own_code(context.Rip) && !memcmp((const void *)context.Rip, "\xEB\xFE", 2)) context.Rip++;
#endif
    for (int count = 0; context.CODE_REGISTER && count < 4 * EMU_DEEPEST_STACK; count++) {
        /* Every address but the first is that of the instruction after a call. */
        uintptr_t address = context.CODE_REGISTER - (count > 0);
        if (is_own_code(address)) stack->frames[stack->depth++] = address - code_start;
        DWORD64 base, frame;
        void *handler_data;
        PRUNTIME_FUNCTION function = RtlLookupFunctionEntry(context.CODE_REGISTER, &base, NULL);
        if (stack->depth == EMU_DEEPEST_STACK || (!function && count > 0)) return;
        if (function) {
            RtlVirtualUnwind(0, base, context.CODE_REGISTER, function, &context, &handler_data, &frame, NULL);
            continue;
        }
#ifdef __aarch64__ /* a function that calls nothing needs no entry */
        context.Pc = context.Lr;
#else
        context.Rip = *(DWORD64 *)context.Rsp;
        context.Rsp += 8;
#endif
    }
}

static void os_capture_stack(emu_stack *stack) {
    CONTEXT context;
    RtlCaptureContext(&context);
    walk_stack(&context, stack);
}

/* Threads */

static volatile DWORD running_thread;

static bool os_is_first_process(void) { return true; }
static void os_thread_runs(void) { running_thread = GetCurrentThreadId(); }
static void os_thread_ends(void) {}

/* Keeps room to report a crash whose cause is a full stack. */
static void os_thread_begins(void) {
    ULONG size = 64 * 1024;
    SetThreadStackGuarantee(&size);
}

/* Unlike longjmp here, this runs no destructors; nor does an RTOS. */
static void os_leave_task(emu_task *task) {
    (void)task;
    ExitThread(0);
}

/* Crashes. The board learns the signal from the report, since Windows has only exit codes. */

static void on_abort(int number) {
    (void)number;
    emu_current()->spinning = false;
    report_tasks(6);
    _Exit(3);
}

static LONG WINAPI on_exception(EXCEPTION_POINTERS *exception) {
    DWORD code = exception->ExceptionRecord->ExceptionCode;
    int signal = 11;
    if (code == EXCEPTION_ILLEGAL_INSTRUCTION || code == EXCEPTION_PRIV_INSTRUCTION) signal = 4;
    if (code >= EXCEPTION_FLT_DENORMAL_OPERAND && code <= EXCEPTION_INT_OVERFLOW) signal = 8;
    if (code >> 28 != 0xC) return EXCEPTION_CONTINUE_SEARCH; /* no fault: a C++ exception, say */
    emu_task *self = emu_current();
    walk_stack(exception->ContextRecord, &self->stack);
    self->spinning = true; /* so that this stack is the one reported */
    report_tasks(signal);
    TerminateProcess(GetCurrentProcess(), code);
    return EXCEPTION_CONTINUE_SEARCH;
}

/* Samples for spinning.c. Windows has no signals, so a thread of ours suspends the task to look at it. */

static uint64_t thread_state(const CONTEXT *context) {
    if (!is_own_code(context->CODE_REGISTER)) return 0; /* a library may hold a lock */
#ifdef __aarch64__
    uint64_t sum = spin_digest(1, context->X, sizeof context->X);
    sum = spin_digest(sum, context->V, sizeof context->V);
#else
    uint64_t sum = spin_digest(1, &context->Rax, (size_t)((const char *)&context->Rip - (const char *)&context->Rax));
    sum = spin_digest(sum, context->FltSave.XmmRegisters, sizeof context->FltSave.XmmRegisters);
#endif
    sum = spin_digest(sum, &context->CODE_REGISTER, sizeof context->CODE_REGISTER);
    /* Unoptimised code counts in its stack frame. Near the start of a thread, less than the usual size is there. */
    const uint8_t *top = (const uint8_t *)context->STACK_REGISTER;
    MEMORY_BASIC_INFORMATION region;
    if (!VirtualQuery(top, &region, sizeof region)) return sum;
    size_t size = region.RegionSize - (size_t)(top - (const uint8_t *)region.BaseAddress);
    return spin_digest(sum, top, size < SPIN_STACK_BYTES ? size : SPIN_STACK_BYTES);
}

/* Waits in the place of a task that spins, whose own thread stays suspended meanwhile. */
static DWORD WINAPI sleep_for_task(void *thread) {
    spin_sleep();
    running_thread = GetThreadId((HANDLE)thread);
    ResumeThread((HANDLE)thread);
    CloseHandle((HANDLE)thread);
    return 0;
}

/* Whether the thread has used the processor since the last sample. One that has not would show the same state. */
static bool thread_has_run(HANDLE thread) {
    static FILETIME before;
    FILETIME created, ended, in_kernel, in_user;
    if (!GetThreadTimes(thread, &created, &ended, &in_kernel, &in_user)) return false;
    bool has_run = CompareFileTime(&in_user, &before) != 0;
    before = in_user;
    return has_run;
}

/* The thread is suspended. Returns true if it has to stay so, because it spins. */
static bool examine_task(HANDLE thread, DWORD id) {
    CONTEXT context;
    context.ContextFlags = CONTEXT_FULL;
    if (!GetThreadContext(thread, &context) || link_busy || id != running_thread) return false;
    bool stops = os_board_has_spoken();
    uint64_t state = thread_state(&context);
    if (!stops && !(state && spin_state_repeats(state))) return false;
    emu_task *self = emu_current();
    walk_stack(&context, &self->stack);
    self->spinning = true;
    if (stops) link_take_stop();
    return true;
}

static DWORD WINAPI take_samples(void *unused) {
    (void)unused;
    for (unsigned long calls = 0;; calls = emu_calls) {
        Sleep(2);
        DWORD id = running_thread;
        if (!id || link_busy || calls != emu_calls) continue;
        HANDLE thread = OpenThread(THREAD_ALL_ACCESS, FALSE, id);
        if (!thread) continue;
        if (thread_has_run(thread) && SuspendThread(thread) != (DWORD)-1) {
            if (examine_task(thread, id)) {
                running_thread = 0;
                CloseHandle(CreateThread(NULL, 0, sleep_for_task, thread, 0, NULL));
                continue;
            }
            ResumeThread(thread);
        }
        CloseHandle(thread);
    }
    return 0;
}

static void os_start(void) {
    const IMAGE_DOS_HEADER *file = (const IMAGE_DOS_HEADER *)GetModuleHandleW(NULL);
    code_start = (uintptr_t)file;
    code_end = code_start + ((const IMAGE_NT_HEADERS *)(code_start + file->e_lfanew))->OptionalHeader.SizeOfImage;
    if (!_isatty(1)) _setmode(1, _O_BINARY); /* the same bytes on every system */
    if (!_isatty(2)) _setmode(2, _O_BINARY);
    os_thread_begins();
    os_thread_runs();
    signal(SIGABRT, on_abort);
    AddVectoredExceptionHandler(0, on_exception);
    CloseHandle(CreateThread(NULL, 0, take_samples, NULL, 0, NULL));
}
