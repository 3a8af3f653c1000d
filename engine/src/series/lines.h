/* Local lines through sorted rows, for the two kinds of lowess. */
#ifndef NL_LINES_H
#define NL_LINES_H

#include "sweep/moments.h"

typedef struct {
    int64_t n, q;
    const double *x, *y, *weight; /* x ascends; `weight` may be NULL */
    /* In radii: the kernel is 1 up to `near`, and 0 beyond `far`. */
    double near, far;
    double flat; /* where x has no larger a weighted deviation, the fit is the weighted mean */
    int64_t count;
    nl_window *windows; /* room for one at each point */
} nl_lines;

/* At the ascending points z. They depend on x alone, so they serve for any weights. */
void nl_find_line_windows(nl_lines *lines, const double *z);
/* The fit in each window, which is NaN where every weight is 0. `deviation`, unless NULL, gets the
 * weighted standard deviation of x. */
int nl_fit_lines(nl_run *run, const nl_lines *lines, double *value, double *deviation);

#endif
