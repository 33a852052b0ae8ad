/* There is one kind of memory here. */
#pragma once

#define IRAM_ATTR
#define DRAM_ATTR
#define DRAM_STR(text) (text)
#define RTC_DATA_ATTR
#define RTC_NOINIT_ATTR
#define EXT_RAM_BSS_ATTR
#define WORD_ALIGNED_ATTR __attribute__((aligned(4)))
#define FORCE_INLINE_ATTR static inline __attribute__((always_inline))
