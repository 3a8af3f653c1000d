/* The search for a point's neighbourhood in a sample. */
#ifndef NL_NEIGHBOURS_H
#define NL_NEIGHBOURS_H

#include "neighbourhood/sample.h"

/* One thread's workspace, and the ranges of rows that it last found. */
typedef struct {
    nl_range *range;
    int64_t range_count;
    struct nl_candidate *candidate;
    double *distance, *scratch;
} nl_finder;

int nl_finder_new(nl_run *run, const nl_sample *sample, nl_finder *finder);
void nl_finder_free(nl_run *run, nl_finder *finder);
/* The q-th smallest squared distance from z. */
double nl_squared_radius(const struct nl_kernels *kernels, const nl_sample *sample,
                         nl_finder *finder, const double *z, int64_t q);
/* Ascending ranges that hold every row with a squared distance below rho, and maybe others. */
void nl_find_ranges(const nl_sample *sample, nl_finder *finder, const double *z, double rho);

static inline int64_t nl_rows_found(const nl_finder *finder) {
    int64_t count = 0;
    for (int64_t r = 0; r < finder->range_count; r++)
        count += finder->range[r].end - finder->range[r].first;
    return count;
}

#endif
