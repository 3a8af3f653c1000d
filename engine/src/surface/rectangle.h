/* The leaves of two predictors, whose surface is blended along the edges (method.md 4). */
#ifndef NL_RECTANGLE_H
#define NL_RECTANGLE_H

#include "surface/groups.h"

/* One of a leaf's four edges. */
typedef struct {
    int across, along, side; /* it lies at the low (0) or high (1) side of the axis `across` */
    int corner[2];           /* at its low end and its high end */
} nl_edge;

NL_INLINE nl_edge nl_edge_of(int number) {
    const int across = number / 2, along = 1 - across, side = number % 2;
    return (nl_edge){across, along, side, {side << across, (side << across) + (1 << along)}};
}

/* The two vertices that end the piece of an edge which a leaf shares with its neighbour. */
NL_INLINE void nl_find_ends(const nl_tree *tree, int64_t leaf, nl_edge edge, int64_t neighbour,
                            int64_t *end) {
    const double *at = tree->vertex + edge.along;
    for (int i = 0; i < 2; i++) {
        const int64_t own = tree->corner[4 * leaf + edge.corner[i]];
        const int64_t other = tree->corner[4 * neighbour + (edge.corner[i] ^ (1 << edge.across))];
        const bool is_within = i == 0 ? at[2 * other] > at[2 * own] : at[2 * other] < at[2 * own];
        end[i] = is_within ? other : own;
    }
}

/* An nl_visitor that gives the points their values. */
void nl_fill_rectangle(nl_group points, int64_t leaf, const void *unused);

#endif
