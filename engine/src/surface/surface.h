/* surface/ is the k-d tree (method.md 3 and 4) and interpolation over its leaves. It may use
 * neighbourhood/, model/, numeric/ and runtime/. */
#ifndef NL_SURFACE_H
#define NL_SURFACE_H

#include "runtime/runtime.h"

typedef struct {
    int64_t parent, low_child; /* low_child is 0 for a leaf; the high child follows it */
    int64_t first, last;       /* the positions of the permutation that it owns */
    double cut;
    int axis;
} nl_cell;

/* For one predictor: a leaf, in a list sorted by position. */
typedef struct {
    double low, width;
    int64_t vertex[2];
} nl_segment;

typedef struct {
    int p;
    bool cut_belongs_high;
    int64_t cell_count, vertex_count, cell_room, vertex_room;
    nl_cell *cell;
    int64_t *corner;      /* 2^p vertices per cell, the first coordinate varying fastest */
    double *vertex;       /* p coordinates per vertex */
    int64_t *slot;        /* a hash table of the vertices, twice vertex_room long */
    const int64_t *order; /* the permutation of the rows; NULL in a tree that was not grown */

    /* Set by nl_tree_finish. */
    int64_t
        *beyond; /* p = 2: per leaf and edge, the cell across it with cuts that shorten it, or 0 */
    nl_segment *segment; /* p = 1 */
    double *segment_end; /* the last value that each evaluates */
    int64_t *grid;       /* the first segment that reaches into each of some equal steps */
    int64_t segment_count, grid_steps;
    double grid_scale;
} nl_tree;

#endif
