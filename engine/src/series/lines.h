/* Local lines through sorted rows, for the two kinds of lowess. */
#ifndef NL_LINES_H
#define NL_LINES_H

#include "runtime/runtime.h"

typedef struct {
    int64_t n, q;
    const double *x, *y, *weight; /* x ascends; `weight` may be NULL */
    /* In radii: the kernel is 1 up to `near`, and 0 beyond `far`. */
    double near, far;
    double flat; /* where x has no larger a weighted deviation, the fit is the weighted mean */
} nl_lines;

/* The fit at m ascending points, which is NaN where every weight is 0. `deviation`, unless NULL,
 * gets the weighted standard deviation of x. */
int nl_fit_lines(nl_run *run, const nl_lines *lines, int64_t m, const double *z, double *value,
                 double *deviation);

#endif
