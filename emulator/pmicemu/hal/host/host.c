/* The whole of this layer, to be included first in the translation unit of a stand-in. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include "private.h"

#ifdef _WIN32
#include "windows.c"
#else
#include "posix.c"
#endif

#include "link.c"

#include "bus.c"
#include "lines.c"
#include "polling.c"
#include "process.c"
#include "scheduler.c"
#include "spinning.c"

#ifdef __linux__
#include "libc_time.c"
#endif
