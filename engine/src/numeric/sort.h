/* Sorting, and searching what is sorted. */
#ifndef NL_SORT_H
#define NL_SORT_H

#include "runtime/runtime.h"

/* sorted[i] = values[row[i]], ascending, in linear time. */
int nl_sort(nl_run *run, const double *values, int64_t n, double *sorted, int64_t *row);
/* The same order, with y moved along in place of the rows' numbers. */
int nl_sort_pairs(nl_run *run, const double *x, const double *y, int64_t n, double *sorted_x,
                  double *sorted_y);
/* The first position in [first, end) of ascending `sorted` whose value is not below `value`; with
 * `after`, whose value is above it. */
int64_t nl_search(const double *sorted, int64_t first, int64_t end, double value, bool after);

#endif
