/* numeric/ is sorting, selection and the vector kernels: arithmetic on plain arrays.
 * It may use runtime/. */
#ifndef NL_NUMERIC_H
#define NL_NUMERIC_H

#include "runtime/runtime.h"

typedef struct {
    int64_t first, end;
} nl_range;

/* Where the rows are: x[j][first + i] for i < count. */
typedef struct {
    const double *const *x;
    int64_t first, count;
} nl_rows;

#endif
