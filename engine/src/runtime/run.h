/* One call into the engine: its memory, messages, threads and progress. */
#ifndef NL_RUN_H
#define NL_RUN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "loess.h"

enum {
    NL_MAX_P = LOESS_MAX_PREDICTORS,
    NL_MAX_TERMS = 15,
    NL_BLOCK = 256, /* rows that a vector kernel handles at a time */
    NL_PAD = 8,     /* readable zeros after a vector of rows: the widest register */
    NL_MAX_THREADS = 256
};

/* Squares and sums of squares of values up to this cannot overflow. */
#define NL_MAX_VALUE 1e100

#define NL_TRY(call)                                                                               \
    do {                                                                                           \
        int status_ = (call);                                                                      \
        if (status_)                                                                               \
            return status_;                                                                        \
    } while (0)

/* Points `pointer` at `count` new elements, or returns from the calling function. */
#define NL_NEW(run, pointer, count)                                                                \
    do {                                                                                           \
        if (!((pointer) = nl_alloc((run), (count), sizeof *(pointer))))                            \
            return LOESS_NO_MEMORY;                                                                \
    } while (0)

#define NL_PRINTF(string, first) __attribute__((format(printf, string, first)))
#define NL_INLINE static inline __attribute__((always_inline))

/* A singular local fit, kept for the pseudoinverse warning. */
typedef struct {
    int64_t rank; /* its place in vertex or row order */
    double z[NL_MAX_P], rho, rcond;
} nl_singularity;

typedef struct {
    struct loess_context *context;
    const struct nl_kernels *kernels;
    struct nl_allocation *memory, *slab_top;
    void *slab;
    int threads;
    double stage_start, stage_end, reported, next_poll;
    int singular_count; /* stops at 2 */
    nl_singularity singular[2];
} nl_run;

static inline int64_t nl_min(int64_t a, int64_t b) {
    return a < b ? a : b;
}
static inline int64_t nl_max(int64_t a, int64_t b) {
    return a > b ? a : b;
}
static inline double nl_least(double a, double b) {
    return a < b ? a : b;
}
static inline double nl_most(double a, double b) {
    return a > b ? a : b;
}

/* run.c. nl_end frees all that the run still holds and returns `status`. */
int nl_begin(nl_run *run, struct loess_context *context);
int nl_end(nl_run *run, int status);
/* The next stage takes the progress bar to `end`; nl_poll reports the part of it that is done. */
void nl_stage(nl_run *run, double end);
int nl_poll(nl_run *run, double done);

/* memory.c. Blocks are aligned and followed by NL_PAD zero doubles. NULL sets the error. */
void *nl_alloc(nl_run *run, int64_t count, size_t size);
void nl_release(nl_run *run, void *block);
void nl_release_all(nl_run *run);
void nl_fill(double *values, int64_t n, double value);

/* messages.c. nl_fail puts the 1992 text of `code`, if it has one, first, and returns `code`. */
int nl_fail(nl_run *run, int code, const char *format, ...) NL_PRINTF(3, 4);
void nl_warn(nl_run *run, int kind, const char *format, ...) NL_PRINTF(3, 4);
void nl_append(struct loess_message *message, const char *format, ...) NL_PRINTF(2, 3);
void nl_warn_singular(nl_run *run, int p);

/* parallel.c. Tasks are handed out in order, and what one computes must not depend on `worker`.
 * A task that returns a status stops the rest; the result is that of the earliest such task. */
typedef int (*nl_task)(void *job, int worker, int64_t task);
int nl_workers(const nl_run *run, int64_t tasks, double nanoseconds);
int nl_parallel(nl_run *run, int workers, int64_t tasks, nl_task work, void *job);

#endif
