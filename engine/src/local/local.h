/* local/ is the models beyond loess, which Python offers as netlib_loess.local. It may use
 * neighbourhood/ and the folders below it. These fields are the arguments of
 * loess_array_local_model. */
#ifndef NL_LOCAL_H
#define NL_LOCAL_H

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

#endif
