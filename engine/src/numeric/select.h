/* Selection by value. */
#ifndef NL_SELECT_H
#define NL_SELECT_H

#include "runtime/runtime.h"

/* The value of 0-based `rank`; overwrites `values` and n values of `scratch`. */
double nl_value_of_rank(const struct nl_kernels *kernels, double *values, int64_t n, int64_t rank,
                        double *scratch);

#endif
