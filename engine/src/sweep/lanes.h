/* The sweep's vector loops. lanes.c is compiled once per instruction set. */
#ifndef NL_LANES_H
#define NL_LANES_H

#include "numeric/numeric.h"
#include "sweep/moments.h"

enum { NL_GROUP = 32 }; /* the most windows, or pieces, that are weighed at once */

/* Some sets of power sums, and for each where its t lies: |u| = at + step t. */
typedef struct {
    int count, width;
    const double *sums[NL_GROUP]; /* each is readable for NL_PAD values beyond its end */
    double at[NL_GROUP], step[NL_GROUP];
    nl_pairs *moments[NL_GROUP];
} nl_group;

typedef struct {
    int terms;
    bool of_slope;
    double level;
    const nl_window *windows;
    const nl_moments *moments, *squares; /* the second may be NULL */
} nl_equations;

typedef struct nl_lanes {
    /* Adds the powers of the rows to `sums`, and returns the sum of their w |y|. Unless `table` is
     * NULL, it gets a copy of the sums after each row. */
    double (*add_rows)(const nl_series *series, nl_range rows, nl_axis axis, int width,
                       double *sums, double *table);
    /* out = base + entered - left, over `count` values. */
    void (*combine)(const double *base, const double *entered, const double *left, int count,
                    double *out);
    /* Adds to each of the group's moments those of its sums under the kernel (4). */
    void (*weigh)(nl_shape shape, const nl_group *group);
    /* Fits `count` windows, rounded up to whole registers, and decides which to trust. */
    void (*solve)(const nl_equations *equations, int count, nl_window_fits *fits);
} nl_lanes;

#endif
