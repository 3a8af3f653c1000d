/* Power sums over the nodes of a binary tree of sorted rows. */
#ifndef NL_POWER_TREE_H
#define NL_POWER_TREE_H

#include "sweep/lanes.h"

enum { NL_LEAF_ROWS = 128 };

typedef struct {
    const nl_lanes *lanes;
    nl_shape shape;
    nl_series series;
    int width;
    int64_t start[64];    /* of the nodes of each height */
    double *sums, *sizes; /* by node */
} nl_power_tree;

/* Sets the series' level, which makes no y larger. */
int nl_power_tree_grow(nl_run *run, nl_power_tree *tree, nl_shape shape, nl_series series,
                       int64_t n);
void nl_power_tree_free(nl_run *run, nl_power_tree *tree);
/* Whether the rows are a node, or are few enough to be summed on the spot. */
bool nl_is_piece(nl_range rows);
/* Where to split two or more rows, so that nodes stay whole as long as they can. */
int64_t nl_middle_of(nl_range rows);
/* Rows that are no node have their sums put at *room, which moves on. */
nl_piece nl_piece_of(const nl_power_tree *tree, nl_range rows, double **room);
nl_axis nl_axis_of(const nl_power_tree *tree, nl_range rows);

#endif
