/* neighbourhood/ is loess's fit at one point: its neighbours and its weighted least squares. It may
 * use model/, sweep/, numeric/ and runtime/. */
#ifndef NL_NEIGHBOURHOOD_H
#define NL_NEIGHBOURHOOD_H

#include <string.h>

#include "runtime/runtime.h"

/* Coordinate j of point i is z[j][i * stride]. */
typedef struct {
    const double *z[NL_MAX_P];
    int64_t stride, count;
} nl_points;

static inline nl_points nl_column_points(const double *const *z, int p, int64_t count) {
    nl_points points = {.stride = 1, .count = count};
    memcpy(points.z, z, (size_t)p * sizeof *z);
    return points;
}

static inline void nl_point_at(const nl_points *points, int p, int64_t index, double *z) {
    for (int j = 0; j < p; j++)
        z[j] = points->z[j][index * points->stride];
}

#endif
