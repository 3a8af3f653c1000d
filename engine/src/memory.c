/* Allocations that belong to a run, so that no error path can leak one. */
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "run.h"

enum { ALIGNMENT = 64, PAGE = 4096, HUGE_PAGE = 2 << 20 };

struct nl_allocation {
    struct nl_allocation *previous, *next;
    void *start;
};

/* Page faults cost more than the arithmetic on large inputs; huge pages remove most of them. */
static void advise_huge_pages(char *start, size_t bytes) {
#ifdef MADV_HUGEPAGE
    size_t skip = -(uintptr_t)start % PAGE;
    if (bytes >= 2 * HUGE_PAGE)
        madvise(start + skip, bytes - skip, MADV_HUGEPAGE);
#else
    (void)start, (void)bytes;
#endif
}

void *nl_alloc(nl_run *run, int64_t count, size_t size) {
    const size_t padding = NL_PAD * sizeof(double);
    const size_t extra = sizeof(struct nl_allocation) + ALIGNMENT + padding;
    bool possible = count >= 0 && (uint64_t)count <= (SIZE_MAX / 2 - extra) / size;
    size_t bytes = (size_t)count * size;
    char *start = possible ? malloc(bytes + extra) : NULL;
    if (!start) {
        nl_fail(run, LOESS_NO_MEMORY,
                "Out of memory: could not allocate %.3g MB more. Free some memory, or use fewer "
                "rows or points.",
                (double)count * (double)size / 1e6);
        return NULL;
    }
    advise_huge_pages(start, bytes);
    char *block = start + sizeof(struct nl_allocation);
    block += -(uintptr_t)block % ALIGNMENT;
    struct nl_allocation *header = (struct nl_allocation *)block - 1;
    *header = (struct nl_allocation){NULL, run->memory, start};
    if (run->memory)
        run->memory->previous = header;
    run->memory = header;
    memset(block + bytes, 0, padding);
    return block;
}

void nl_release(nl_run *run, void *block) {
    if (!block)
        return;
    struct nl_allocation *header = (struct nl_allocation *)block - 1;
    if (header->next)
        header->next->previous = header->previous;
    if (header->previous)
        header->previous->next = header->next;
    else
        run->memory = header->next;
    free(header->start);
}

void nl_release_all(nl_run *run) {
    while (run->memory)
        nl_release(run, run->memory + 1);
}

void nl_fill(double *values, int64_t n, double value) {
    for (int64_t i = 0; values && i < n; i++)
        values[i] = value;
}
