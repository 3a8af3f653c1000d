/* series/ is the smoothers that give values alone: lowess, and many loess fits in one call. It may
 * use every folder but interface/. This is Cleveland's smoother of 1979, as R runs it. */
#ifndef NL_LOWESS_H
#define NL_LOWESS_H

#include "runtime/runtime.h"

int nl_lowess(nl_run *run, int64_t n, const double *x, const double *y, double f,
              int64_t iterations, double delta, double *fitted);

#endif
