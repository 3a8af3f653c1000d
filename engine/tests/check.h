/* What the engine's tests share. */
#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "loess.h"

static uint64_t seed, random_state;

#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: %s (seed %llu)\n", __FILE__, __LINE__, #condition,             \
                    (unsigned long long)seed);                                                     \
            exit(1);                                                                               \
        }                                                                                          \
    } while (0)

static inline void start_from(uint64_t value) {
    seed = value, random_state = value * UINT64_C(0x9E3779B97F4A7C15) + 1;
}

static inline double uniform(void) {
    random_state = random_state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (double)(random_state >> 11) * 0x1p-53;
}

static inline long below(long count) {
    return (long)(uniform() * (double)count);
}

/* Exactly `count` values, so that the sanitizer sees any access beyond them. */
static inline double *new_values(long count) {
    double *values = calloc((size_t)count, sizeof *values);
    CHECK(values);
    return values;
}

/* Random data; with `levels`, x has only that many values in each column. */
static inline void set_up_random(struct loess_struct *lo, long n, long p, long levels) {
    double *x = new_values(n * p), *y = new_values(n);
    for (long i = 0; i < n * p; i++) {
        x[i] = levels ? (double)below(levels) / (double)levels : uniform();
        y[i % n] += sin(5 * x[i]) + uniform();
    }
    loess_setup(x, y, n, p, lo);
    free(x);
    free(y);
}

#endif
