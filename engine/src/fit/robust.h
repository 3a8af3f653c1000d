/* Robustness weights and pseudovalues. */
#ifndef NL_ROBUST_H
#define NL_ROBUST_H

#include <float.h>

#include "runtime/runtime.h"

#define NL_ROUNDING_LEVEL (64 * DBL_EPSILON) /* of a residual, relative to the fit */

/* Residuals at the rounding level of `fitted` count as zero. */
int nl_robustness_weights(nl_run *run, const double *residuals, const double *fitted, int64_t n,
                          double *out);
int nl_pseudovalues(nl_run *run, const double *residuals, const double *fitted,
                    const double *robust, const double *prior, int64_t n, double *out);
/* The median of |value| sqrt(prior). `work` holds 2 n. */
double nl_median_size(const nl_run *run, const double *values, const double *prior, int64_t n,
                      double *work);
/* Weights that fall to 0 at `cutoff`. */
void nl_bisquare(const double *residuals, double cutoff, int64_t n, double *out);

#endif
