/* Rows of the interpolated operator. */
#ifndef NL_ROWS_H
#define NL_ROWS_H

#include "local/local_fit.h"
#include "operator/operator.h"

/* The rows of L at pass->points, into pass->rows or pass->spread as a direct pass writes them. */
int nl_operator_rows(nl_run *run, const nl_operator *op, const nl_pass *pass);

#endif
