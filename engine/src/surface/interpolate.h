/* The surface between the vertices. */
#ifndef NL_INTERPOLATE_H
#define NL_INTERPOLATE_H

#include "neighbourhood/neighbourhood.h"
#include "surface/hermite.h"
#include "surface/surface.h"

/* The surface at a point is the sum, over `count` vertices, of p + 1 weights times the vertex's
 * value and slopes. */
typedef struct {
    int count;
    int64_t vertex[1 << NL_MAX_P];
    double weight[(1 << NL_MAX_P) * (NL_MAX_P + 1)];
} nl_basis;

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
