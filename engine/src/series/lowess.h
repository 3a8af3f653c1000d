/* series/ is the smoothers that give values alone: lowess, and many loess fits in one call. It may
 * use every folder but interface/. This is Cleveland's smoother of 1979. */
#ifndef NL_LOWESS_H
#define NL_LOWESS_H

#include "runtime/runtime.h"

typedef struct {
    double f, rows; /* rows is f times n, and rounds down to the size of a neighbourhood */
    double delta;
    int64_t iterations;
    bool runs_every_round; /* as netlib's does; R's stops once the fit is as good as exact */
    double rounding;       /* if it does: the size of a residual, relative to y, that counts as 0 */
} nl_lowess_options;

/* R's, for n rows. */
static inline nl_lowess_options nl_lowess_as_in_r(int64_t n, double f, int64_t iterations,
                                                  double delta) {
    return (nl_lowess_options){f, f * (double)n + 1e-7, delta, iterations, false, 0};
}

/* If every round runs and there are any, `robust` gets the weights of the last. It may be NULL. */
int nl_lowess(nl_run *run, int64_t n, const double *x, const double *y,
              const nl_lowess_options *options, double *fitted, double *robust);

#endif
