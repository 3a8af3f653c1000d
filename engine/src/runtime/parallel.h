/* Tasks shared among threads. */
#ifndef NL_PARALLEL_H
#define NL_PARALLEL_H

#include "runtime/runtime.h"

/* Tasks are handed out in order, and what one computes must not depend on `worker`.
 * A task that returns a status stops the rest; the result is that of the earliest such task. */
typedef int (*nl_task)(void *job, int worker, int64_t task);
int nl_workers(const nl_run *run, int64_t tasks, double nanoseconds);
int nl_parallel(nl_run *run, int workers, int64_t tasks, nl_task work, void *job);

#endif
