/* Sums of powers over the nodes of a binary tree of sorted rows. */
#ifndef NL_POWER_TREE_H
#define NL_POWER_TREE_H

#include "sweep/windows.h"

typedef struct {
    /* The caller sets these. `weight` may be NULL for ones, and `y` for zeros. */
    nl_shape shape;
    const double *x, *weight, *y;
    int64_t n;

    double level;     /* is taken off each y; it makes none larger */
    double typical_y; /* the size of what is left */
    double heaviest;
    int64_t leaf_rows, start[64]; /* of the nodes of each height */
    nl_pair *sums;                /* per node: its powers, then its weights and the sizes of w y */
} nl_power_tree;

int nl_power_tree_grow(nl_run *run, nl_power_tree *tree);
void nl_power_tree_free(nl_run *run, nl_power_tree *tree);
/* Adds to `sums` the powers of (x - centre) * scale over rows [first, end), times `sign`, and to
 * `size` the sizes of their weights and of w y. */
void nl_add_powers(const nl_power_tree *tree, int64_t first, int64_t end, double centre,
                   double scale, double sign, nl_pair *sums, nl_pair *size);
/* Expands the kernel about each node, which keeps the digits of rows far from z. */
void nl_moments_of_window(const nl_power_tree *tree, const nl_window *window, nl_moments *out);

static inline nl_pair nl_row_pair(const nl_power_tree *tree, int64_t row) {
    const double w = tree->weight ? tree->weight[row] : 1;
    return (nl_pair){w, tree->y ? w * (tree->y[row] - tree->level) : 0};
}

#endif
