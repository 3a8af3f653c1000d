/* Sorting and selection. */
#ifndef NL_ORDER_H
#define NL_ORDER_H

#include "runtime/run.h"

/* sort.c. sorted[i] = values[row[i]], ascending, in linear time. */
int nl_sort(nl_run *run, const double *values, int64_t n, double *sorted, int64_t *row);
/* The same order, with y moved along in place of the rows' numbers. */
int nl_sort_pairs(nl_run *run, const double *x, const double *y, int64_t n, double *sorted_x,
                  double *sorted_y);
/* The first position in [first, end) of ascending `sorted` whose value is not below `value`; with
 * `after`, whose value is above it. */
int64_t nl_search(const double *sorted, int64_t first, int64_t end, double value, bool after);

/* select.c. The value of 0-based `rank`; overwrites `values` and n values of `scratch`. */
double nl_value_of_rank(const struct nl_kernels *kernels, double *values, int64_t n, int64_t rank,
                        double *scratch);

/* floyd_rivest.c. Puts `rank` in place within first..last by the exact exchanges of the
 * references. `row`, unless NULL, is permuted along with `key`. */
int nl_floyd_rivest(nl_run *run, double *key, int64_t *row, int64_t first, int64_t last,
                    int64_t rank);

#endif
