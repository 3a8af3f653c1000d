/* The diagonal of the interpolated operator. */
#ifndef NL_DIAGONAL_H
#define NL_DIAGONAL_H

#include "operator/operator.h"

/* Zeroes and fills `diagonal`, in the given order of the rows. */
int nl_owned_diagonal(nl_run *run, const nl_operator *op, double *diagonal);

#endif
