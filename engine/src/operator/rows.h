/* Rows of the interpolated operator. */
#ifndef NL_ROWS_H
#define NL_ROWS_H

#include "neighbourhood/local_fit.h"
#include "operator/operator.h"

/* The rows of L at pass->points, into pass->rows or pass->spread as a direct pass writes them. */
int nl_operator_rows(nl_run *run, const nl_operator *op, const nl_pass *pass);
/* V V' (4) as a dense square matrix, with `factor` in place of the weights; and pass->spread from
 * such a matrix, which needs no row of the data. */
int nl_write_gram(nl_run *run, const nl_operator *op, const double *factor, double *dense);
int nl_spread_from_dense(nl_run *run, const nl_tree *tree, const double *dense,
                         const nl_pass *pass);
/* V, whose rows each use at most q of the data: `v_row` (vertices by q) gets their given numbers,
 * and `v` (vertices by p + 1 by q) their weights. Places left over hold zeros. */
int nl_write_v(nl_run *run, const nl_operator *op, int64_t *v_row, double *v);

#endif
