/* The sweep's vector loops. lanes.c is compiled once per instruction set. */
#ifndef NL_LANES_H
#define NL_LANES_H

#include "sweep/moments.h"

/* Windows that follow each other in a batch. Their power sums (15) are those of `base`, by part,
 * and of the rows that their edges have passed. */
typedef struct {
    const nl_window *windows;
    int count, width;
    nl_axis axis;
    bool has_near_rows;
    const double *base[NL_PARTS];
    int64_t from[NL_PARTS + 1];         /* where each edge was */
    const double *passed[NL_PARTS + 1]; /* the sums of 0, 1, 2 and more rows from there on */
} nl_group;

typedef struct {
    int terms;
    bool of_slope;
    double level;
    const nl_window *windows;
    const nl_moments *moments, *squares; /* the second may be NULL */
} nl_equations;

typedef struct nl_lanes {
    /* Writes the power sums (2) of the rows, and returns the sum of their w |y|. With `running`, it
     * writes those of none of them, of the first, of the first two, and so on. */
    double (*sum_rows)(const nl_series *series, nl_range rows, nl_axis axis, int width,
                       double *sums, bool running);
    /* Shifts (5) the first `count` sums of each kind, of all the pieces, to `axis`, and adds them
     * to `sums`. Those and the pieces' own have this width. */
    void (*add_pieces)(const nl_piece *pieces, int piece_count, int width, nl_axis axis, int count,
                       double *sums);
    /* Adds to G and R (1) the share of the pieces, which lie in that part of the window. */
    void (*weigh_pieces)(const nl_piece *pieces, int piece_count, int width, const nl_basis *basis,
                         nl_shape shape, const nl_window *window, int part, nl_normal_sums *to);
    /* Writes G and R (4) of the group's windows from place `first` on, and may spoil those of
     * the next NL_PAD. */
    void (*weigh_windows)(nl_shape shape, const nl_group *group, nl_moments *moments, int first);
    /* Fits `count` windows, rounded up to whole registers, and decides which to trust. */
    void (*solve)(const nl_equations *equations, int count, nl_window_fits *fits);
} nl_lanes;

#endif
