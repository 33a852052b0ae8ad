/* There is one heap, with every capability. */
#pragma once

#include <esp_types.h>
#include <stdlib.h>

#define MALLOC_CAP_32BIT (1 << 1)
#define MALLOC_CAP_8BIT (1 << 2)
#define MALLOC_CAP_DMA (1 << 3)
#define MALLOC_CAP_SPIRAM (1 << 10)
#define MALLOC_CAP_INTERNAL (1 << 11)
#define MALLOC_CAP_DEFAULT (1 << 12)

#define heap_caps_malloc(size, caps) ((void)(caps), malloc(size))
#define heap_caps_calloc(count, size, caps) ((void)(caps), calloc(count, size))
#define heap_caps_realloc(memory, size, caps) ((void)(caps), realloc(memory, size))
#define heap_caps_aligned_free free
#define heap_caps_free free

/* On Windows, `free` could not take memory with an alignment above 16, so it has no more than that. */
EMU_API void *heap_caps_aligned_alloc(size_t alignment, size_t size, uint32_t caps);

/* These measure nothing: they say that there is room, and that the heap is sound. */
EMU_API size_t heap_caps_get_total_size(uint32_t caps);
EMU_API size_t heap_caps_get_free_size(uint32_t caps);
EMU_API size_t heap_caps_get_minimum_free_size(uint32_t caps);
EMU_API size_t heap_caps_get_largest_free_block(uint32_t caps);
EMU_API bool heap_caps_check_integrity_all(bool print_errors);
