/* libc's sleeps and clocks, on the board's time. These definitions take the place of libc's own.
 * They pass a call on to Linux if it is not a task's, or if the board's clock is Linux's anyway: the wall's, or the
 * virtual one of the supervisor. */
#include "private.h"

#include <sys/syscall.h>

#define NANOSECONDS 1000000000LL
#define UPTIME_AT_BOOT 1000 /* seconds. This and the date are as the supervisor gives them */
#define LONGEST_CLOCK_LOOK 1000

/* The names differ from libc's so that they need not match its declarations, which vary. */
#define REPLACES(name) __asm__(#name) __attribute__((weak))
int emu_clock_gettime(clockid_t clock, struct timespec *time) REPLACES(clock_gettime);
int emu_gettimeofday(struct timeval *time, void *zone) REPLACES(gettimeofday);
time_t emu_time(time_t *result) REPLACES(time);
int emu_clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left)
    REPLACES(clock_nanosleep);
int emu_nanosleep(const struct timespec *span, struct timespec *left) REPLACES(nanosleep);

/* The seconds that a clock showed at boot, or -1 for one that counts a processor's time. */
static int64_t clock_origin(clockid_t clock) {
    static int64_t date;
    if (!date) {
        struct timespec now;
        syscall(SYS_clock_gettime, CLOCK_REALTIME, &now);
        date = (now.tv_sec / 3600 + 1) * 3600;
    }
    if (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE || clock == CLOCK_TAI) return date;
    bool is_uptime = clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_RAW || clock == CLOCK_MONOTONIC_COARSE;
    return is_uptime || clock == CLOCK_BOOTTIME ? UPTIME_AT_BOOT : -1;
}

static bool is_board_clock(clockid_t clock) {
    return thread_is_task && !link_busy && !(link_options & LINK_SHARED_CLOCK) && clock_origin(clock) >= 0;
}

int emu_clock_gettime(clockid_t clock, struct timespec *time) {
    if (!is_board_clock(clock)) return (int)syscall(SYS_clock_gettime, clock, time);
    emu_looked(LONGEST_CLOCK_LOOK);
    time->tv_sec = clock_origin(clock) + link_now / NANOSECONDS;
    time->tv_nsec = link_now % NANOSECONDS;
    return 0;
}

int emu_gettimeofday(struct timeval *time, void *zone) {
    struct timespec now;
    emu_clock_gettime(CLOCK_REALTIME, &now);
    if (time) {
        time->tv_sec = now.tv_sec;
        time->tv_usec = now.tv_nsec / 1000;
    }
    if (zone) memset(zone, 0, sizeof(struct timezone));
    return 0;
}

time_t emu_time(time_t *result) {
    struct timespec now;
    emu_clock_gettime(CLOCK_REALTIME, &now);
    if (result) *result = now.tv_sec;
    return now.tv_sec;
}

int emu_clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left) {
    if (!is_board_clock(clock)) return syscall(SYS_clock_nanosleep, clock, flags, time, left) < 0 ? errno : 0;
    if (time->tv_sec < 0 || time->tv_nsec < 0 || time->tv_nsec >= NANOSECONDS) return EINVAL;
    int64_t start = flags & TIMER_ABSTIME ? -clock_origin(clock) * NANOSECONDS : link_now;
    bool for_ever = time->tv_sec > INT64_MAX / NANOSECONDS / 2;
    int64_t end = for_ever ? EMU_FOREVER : (start + time->tv_sec * NANOSECONDS + time->tv_nsec + 999) / 1000;
    if (end <= emu_now()) {
        emu_looked(LONGEST_CLOCK_LOOK);
        return 0;
    }
    emu_wait(NULL, end);
    emu_acted();
    return 0;
}

int emu_nanosleep(const struct timespec *span, struct timespec *left) {
    int error = emu_clock_nanosleep(CLOCK_MONOTONIC, 0, span, left);
    if (error) errno = error;
    return error ? -1 : 0;
}
