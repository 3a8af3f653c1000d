/* The references' selection. */
#ifndef NL_FLOYD_RIVEST_H
#define NL_FLOYD_RIVEST_H

#include "runtime/runtime.h"

/* Puts `rank` in place within first..last by the exact exchanges of the
 * references. `row`, unless NULL, is permuted along with `key`. */
int nl_floyd_rivest(nl_run *run, double *key, int64_t *row, int64_t first, int64_t last,
                    int64_t rank);

#endif
