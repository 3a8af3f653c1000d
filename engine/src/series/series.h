/* series/ is lowess, and many loess fits in one call. It may use every folder but interface/. */
#ifndef NL_SERIES_H
#define NL_SERIES_H

#include "neighbourhood/sample.h"
#include "operator/operator.h"

/* The arguments of loess_array_fit_many. */
typedef struct {
    nl_options options;
    int64_t n, p, series, weight_rows, groups, m;
    long flags;                             /* as for loess_try_predict */
    const double *x, *y, *weights, *points; /* `points` is NULL for the data */
    const int64_t *start;
    double *values;
    int32_t *status, *warnings;
} nl_many;

/* One fit of the many: the rows of one group in one series. */
typedef struct {
    const nl_many *many;
    int64_t index; /* in `status` and `warnings` */
    int64_t size;  /* the group's rows, with the series' gaps */
    const double *x, *y, *weights;
    double *out;
} nl_part;

/* What the complete series of one group have in common. */
typedef struct {
    const double *x;
    nl_model model;
    nl_sample sample;
    nl_tree tree;
} nl_common;

#endif
