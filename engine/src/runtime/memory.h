/* Memory that belongs to a run. */
#ifndef NL_MEMORY_H
#define NL_MEMORY_H

#include "runtime/runtime.h"

/* Blocks are aligned and followed by NL_PAD zero doubles. NULL sets the error. */
void *nl_alloc(nl_run *run, int64_t count, size_t size);
void nl_release(nl_run *run, void *block);
void nl_release_all(nl_run *run);
void nl_fill(double *values, int64_t n, double value);

/* Points `pointer` at `count` new elements, or returns from the calling function. */
#define NL_NEW(run, pointer, count)                                                                \
    do {                                                                                           \
        if (!((pointer) = nl_alloc((run), (count), sizeof *(pointer))))                            \
            return LOESS_NO_MEMORY;                                                                \
    } while (0)

#endif
