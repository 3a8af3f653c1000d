/* runtime/ is one call into the engine: its memory, messages, threads and progress.
 * It uses no other folder. */
#ifndef NL_RUNTIME_H
#define NL_RUNTIME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "loess.h"
#include "runtime/platform.h"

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
    int first_row; /* the number that messages on values give it: 1 for Fortran, and else 0 */
    double stage_start, stage_end, reported, next_poll;
    /* For the tests, which so need no clock: the rows that plain passes have summed, and the
     * windows that a sweep could not take from running sums. */
    int64_t rows_summed, windows_alone;
    int64_t singular_total;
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

#endif
