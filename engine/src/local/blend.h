/* Interpolation over LOCFIT's tree. */
#ifndef NL_LOCAL_BLEND_H
#define NL_LOCAL_BLEND_H

#include "runtime/runtime.h"

/* The fields are the arguments of loess_array_local_blend. */
typedef struct {
    int64_t p, count, cell_count, width, columns, m;
    const int64_t *parents, *cells, *corners;
    const double *vertices, *h, *values, *points;
    double *blended, *bandwidth;
} nl_local_blend;

int nl_blend_local_tree(nl_run *run, const nl_local_blend *blend);

#endif
