/* Local models beyond loess. The fields are the arguments of loess_array_local_model. */
#ifndef NL_LOCAL_MODELS_H
#define NL_LOCAL_MODELS_H

#include "runtime/runtime.h"

typedef struct {
    int64_t kernel, geometry, q, functions, k;
    const int64_t *terms;
    double stretch;
} nl_local_model;

typedef struct {
    int64_t n, p;
    const double *x, *z, *y, *weights;
} nl_local_data;

typedef struct {
    int64_t m;
    const double *points, *radius, *combination;
} nl_local_points;

/* `rows` may be NULL. */
typedef struct {
    double *coefficients, *bandwidth, *inverse, *covariance, *rows;
    int64_t *deficiency;
} nl_local_results;

int nl_fit_local_model(nl_run *run, const nl_local_model *model, const nl_local_data *data,
                       const nl_local_points *at, const nl_local_results *out);

#endif
