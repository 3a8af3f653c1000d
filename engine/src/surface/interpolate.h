/* The surface between the vertices. */
#ifndef NL_INTERPOLATE_H
#define NL_INTERPOLATE_H

#include "local/local.h"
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

/* Those weights or, with `slope`, their derivatives. */
NL_INLINE void nl_hermite_or_slope(double u, double h, bool slope, double *weight) {
    if (!slope) {
        nl_hermite(u, h, weight);
        return;
    }
    weight[2] = 6 * u * (1 - u) / h, weight[0] = -weight[2];
    weight[1] = (1 - u) * (1 - 3 * u), weight[3] = u * (3 * u - 2);
}

bool nl_tree_covers(const nl_tree *tree, const double *z);

void nl_basis_at(const nl_tree *tree, const double *z, nl_basis *basis);
/* For the surface's slope along column `slope` - 1; or for its value, if `slope` is 0. */
void nl_slope_basis_at(const nl_tree *tree, const double *z, int slope, nl_basis *basis);
int nl_interpolate_slopes(nl_run *run, const nl_tree *tree, const double *vval,
                          const nl_points *points, int slope, double *out);
int nl_max_basis_count(int p);
int nl_interpolate(nl_run *run, const nl_tree *tree, const double *vval, const double *const *z,
                   int64_t m, double *out);

#endif
