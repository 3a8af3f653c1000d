/* The tree's geometry. */
#ifndef NL_TREE_H
#define NL_TREE_H

#include "model/model.h"
#include "neighbourhood/neighbourhood.h"
#include "numeric/sort.h"
#include "surface/surface.h"

/* The entry of kd_tree.a: the axis counted from 1, or 0 for a leaf. */
static inline int nl_axis_number(const nl_cell *cell) {
    return cell->low_child ? cell->axis + 1 : 0;
}
static inline const double *nl_corner(const nl_tree *tree, int64_t cell, int corner) {
    return tree->vertex + tree->corner[(cell << tree->p) + corner] * tree->p;
}
static inline const double *nl_cell_low(const nl_tree *tree, int64_t cell) {
    return nl_corner(tree, cell, 0);
}
static inline const double *nl_cell_high(const nl_tree *tree, int64_t cell) {
    return nl_corner(tree, cell, (1 << tree->p) - 1);
}

NL_INLINE int64_t nl_grid_step(const nl_tree *tree, double z) {
    return nl_max(
        0, nl_min((int64_t)((z - tree->vertex[0]) * tree->grid_scale), tree->grid_steps - 1));
}

/* For one predictor. Few steps of the grid hold more than one cut, so this seldom searches. */
NL_INLINE int64_t nl_find_segment(const nl_tree *tree, double z) {
    const int64_t *from = tree->grid + nl_grid_step(tree, z);
    if (NL_SELDOM(from[1] - from[0] > 1))
        return nl_search(tree->segment_end, from[0], from[1], z, false);
    return from[0] + (z > tree->segment_end[from[0]]);
}

/* `box` is the lower corner, then the upper. */
int nl_tree_start(nl_run *run, nl_tree *tree, const nl_model *model, const double *box);
int nl_tree_split(nl_run *run, nl_tree *tree, int64_t cell, int axis, double cut);
int nl_tree_finish(nl_run *run, nl_tree *tree);
void nl_tree_free(nl_run *run, nl_tree *tree);
nl_points nl_tree_points(const nl_tree *tree);
/* To and from the arrays of kd_tree. */
void nl_tree_export(const nl_tree *tree, long *a, double *xi, double *vert);
int nl_tree_import(nl_run *run, nl_tree *tree, const nl_model *model, const long *parameter,
                   const long *a, const double *xi, const double *vert);

#endif
