/* Many loess fits in one call. The fields are the arguments of loess_array_smooth. */
#ifndef NL_MANY_H
#define NL_MANY_H

#include "model/model.h"

typedef struct {
    nl_options options;
    int64_t n, p, series, weight_rows, groups, m, beyond;
    const double *x, *y, *weights, *points; /* `points` is NULL for the data */
    const int64_t *start;
    double *values;
    int32_t *status, *warnings;
} nl_many;

int nl_smooth_many(nl_run *run, const nl_many *many);

#endif
