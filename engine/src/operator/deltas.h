/* The exact trace and deltas. */
#ifndef NL_DELTAS_H
#define NL_DELTAS_H

#include "operator/operator.h"

typedef struct {
    double trace, one_delta, two_delta;
} nl_deltas;

enum { NL_MAX_DENSE_ROWS = 10000 };
int nl_check_exact_size(nl_run *run, const nl_model *model);
/* Without a tree in `op`, the surface is direct, and a pass at the data has succeeded. */
int nl_exact_deltas(nl_run *run, const nl_operator *op, nl_deltas *out);
int nl_deltas_of_matrix(nl_run *run, const double *matrix, int64_t n, nl_deltas *out);

#endif
