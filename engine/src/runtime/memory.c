/* Allocations that belong to a run, so that no error path can leak one. */
#include "runtime/memory.h"

#include <stdlib.h>
#include <string.h>

#include "runtime/messages.h"

/* On large inputs page faults cost more than the arithmetic, and huge pages remove most of them.
 * Blocks too small to fill their own are stacked in one slab per run. Only the part in use
 * becomes resident. Its size is just under glibc's 32 MB cap on heap blocks, which makes glibc keep
 * the pages of mid-sized fits between calls instead of having the kernel clear them again. */
enum { ALIGNMENT = 64, HUGE_PAGE = 2 << 20, SLAB_FROM = 256 << 10, SLAB_SIZE = 28 << 20 };

struct nl_allocation {
    struct nl_allocation *previous, *next;
    void *start;                 /* from malloc; NULL in the slab */
    struct nl_allocation *under; /* in the slab: the block before it */
    char *end;
    bool released;
};

static char *round_up(char *pointer, size_t alignment) {
    return pointer + (0 - (uintptr_t)pointer) % alignment;
}

/* Room for `bytes`, and in *start what to free. */
static char *obtain(size_t bytes, void **start) {
    size_t alignment = bytes >= 2 * HUGE_PAGE ? HUGE_PAGE : ALIGNMENT;
    if (!(*start = malloc(bytes + alignment)))
        return NULL;
    char *room = round_up(*start, alignment);
    if (alignment == HUGE_PAGE)
        nl_prefer_large_pages(room, bytes);
    return room;
}

static char *room_in_slab(nl_run *run, size_t bytes) {
    if (bytes < SLAB_FROM || bytes > SLAB_SIZE / 4 ||
        (!run->slab && !obtain(SLAB_SIZE, &run->slab)))
        return NULL;
    char *bottom = round_up(run->slab, HUGE_PAGE);
    char *room = run->slab_top ? round_up(run->slab_top->end, ALIGNMENT) : bottom;
    return (size_t)(room - bottom) + bytes <= SLAB_SIZE ? room : NULL;
}

void *nl_alloc(nl_run *run, int64_t count, size_t size) {
    _Static_assert(sizeof(struct nl_allocation) <= ALIGNMENT,
                   "the header precedes an aligned block");
    const size_t padding = NL_PAD * sizeof(double), bytes = (size_t)count * size;
    void *start = NULL;
    char *room = NULL;
    if (count >= 0 && (uint64_t)count <= SIZE_MAX / 4 / size &&
        !(room = room_in_slab(run, ALIGNMENT + bytes + padding)))
        room = obtain(ALIGNMENT + bytes + padding, &start);
    if (!room) {
        nl_fail(run, LOESS_NO_MEMORY,
                "Out of memory: could not allocate %.3g MB more. Free some memory, or use fewer "
                "rows or points.",
                (double)count * (double)size / 1e6);
        return NULL;
    }
    char *block = room + ALIGNMENT;
    struct nl_allocation *header = (struct nl_allocation *)block - 1;
    *header = (struct nl_allocation){
        NULL, run->memory, start, run->slab_top, block + bytes + padding, false};
    if (run->memory)
        run->memory->previous = header;
    run->memory = header;
    if (!start)
        run->slab_top = header;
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
    header->released = true;
    free(header->start);
    while (run->slab_top && run->slab_top->released)
        run->slab_top = run->slab_top->under;
}

void nl_release_all(nl_run *run) {
    while (run->memory)
        nl_release(run, run->memory + 1);
    free(run->slab);
    run->slab = NULL;
}

void nl_fill(double *values, int64_t n, double value) {
    for (int64_t i = 0; values && i < n; i++)
        values[i] = value;
}
