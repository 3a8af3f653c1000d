/* The one driver: local polynomials in many windows of one sorted predictor. */
#ifndef NL_SWEEP_H
#define NL_SWEEP_H

#include "sweep/moments.h"

enum { NL_FEWEST_WINDOW_ROWS = 32 }; /* below this, plain sums cost less */

typedef struct {
    nl_shape shape;
    /* How far z and h may move, in radii, before the running sums start again. Wide batches cost
     * less but have larger bounds, which high degrees and variances cannot afford. */
    double batch_width;
    int64_t n;
    nl_series series;
    bool of_slope;                 /* the estimate is the slope, and not the value */
    bool with_variance;            /* the sum of v (K p)^2, for the estimate's polynomial p */
    const double *variance_weight; /* v; NULL for ones. It is 0 where the weight is. */

    /* The client has `count` windows, by ascending z. It lists some of them, from `first` on, and
     * is given their fits. Threads call both at once, for different windows. */
    int64_t count;
    void *client;
    void (*list)(void *client, int64_t first, int count, nl_window *windows);
    void (*take)(void *client, int64_t first, int count, const nl_window *windows,
                 const nl_window_fits *fits);
} nl_sweep;

int nl_run_sweep(nl_run *run, const nl_sweep *sweep);

#endif
