/* The k-d tree (handbook 4.2) and interpolation over its leaves. */
#ifndef NL_TREE_H
#define NL_TREE_H

#include "local/local_fit.h"
#include "numeric/order.h"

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

/* The surface at a point is the sum, over `count` vertices, of p + 1 weights times the vertex's
 * value and slopes. */
typedef struct {
    int count;
    int64_t vertex[1 << NL_MAX_P];
    double weight[(1 << NL_MAX_P) * (NL_MAX_P + 1)];
} nl_basis;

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

/* Cubic Hermite weights at u in [0, 1], over a width h: value and slope at 0, then at 1. */
NL_INLINE void nl_hermite(double u, double h, double *weight) {
    double v = 1 - u;
    weight[0] = v * v * (1 + 2 * u);
    weight[1] = u * v * v * h;
    weight[2] = u * u * (3 - 2 * u);
    weight[3] = -(u * u * v * h);
}

NL_INLINE int64_t nl_grid_step(const nl_tree *tree, double z) {
    return nl_max(
        0, nl_min((int64_t)((z - tree->vertex[0]) * tree->grid_scale), tree->grid_steps - 1));
}

/* For one predictor. Few steps of the grid hold more than one cut, so this seldom searches. */
NL_INLINE int64_t nl_find_segment(const nl_tree *tree, double z) {
    const int64_t *from = tree->grid + nl_grid_step(tree, z);
    if (__builtin_expect(from[1] - from[0] > 1, 0))
        return nl_search(tree->segment_end, from[0], from[1], z, false);
    return from[0] + (z > tree->segment_end[from[0]]);
}

/* tree.c. `box` is the lower corner, then the upper. */
int nl_tree_start(nl_run *run, nl_tree *tree, const nl_model *model, const double *box);
int nl_tree_split(nl_run *run, nl_tree *tree, int64_t cell, int axis, double cut);
int nl_tree_finish(nl_run *run, nl_tree *tree);
void nl_tree_free(nl_run *run, nl_tree *tree);
nl_points nl_tree_points(const nl_tree *tree);
/* To and from the arrays of kd_tree. */
void nl_tree_export(const nl_tree *tree, long *a, double *xi, double *vert);
int nl_tree_import(nl_run *run, nl_tree *tree, const nl_model *model, const long *parameter,
                   const long *a, const double *xi, const double *vert);

/* grow.c */
int nl_tree_grow(nl_run *run, nl_tree *tree, const nl_model *model, const nl_sample *sample);
void nl_warn_if_tree_is_full(nl_run *run, const nl_tree *tree, int64_t n);

/* interpolate.c */
bool nl_tree_covers(const nl_tree *tree, const double *z);

void nl_basis_at(const nl_tree *tree, const double *z, nl_basis *basis);
int nl_max_basis_count(int p);
int nl_interpolate(nl_run *run, const nl_tree *tree, const double *vval, const double *const *z,
                   int64_t m, double *out);

#endif
