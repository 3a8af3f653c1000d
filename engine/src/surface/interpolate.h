/* The surface between the vertices. */
#ifndef NL_INTERPOLATE_H
#define NL_INTERPOLATE_H

#include "surface/surface.h"

/* The surface at a point is the sum, over `count` vertices, of p + 1 weights times the vertex's
 * value and slopes. */
typedef struct {
    int count;
    int64_t vertex[1 << NL_MAX_P];
    double weight[(1 << NL_MAX_P) * (NL_MAX_P + 1)];
} nl_basis;

/* Cubic Hermite weights at u in [0, 1], over a width h: value and slope at 0, then at 1. */
NL_INLINE void nl_hermite(double u, double h, double *weight) {
    double v = 1 - u;
    weight[0] = v * v * (1 + 2 * u);
    weight[1] = u * v * v * h;
    weight[2] = u * u * (3 - 2 * u);
    weight[3] = -(u * u * v * h);
}

bool nl_tree_covers(const nl_tree *tree, const double *z);

void nl_basis_at(const nl_tree *tree, const double *z, nl_basis *basis);
int nl_max_basis_count(int p);
int nl_interpolate(nl_run *run, const nl_tree *tree, const double *vval, const double *const *z,
                   int64_t m, double *out);

#endif
