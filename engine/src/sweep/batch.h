/* The moments of windows that follow one another closely, from running sums. */
#ifndef NL_BATCH_H
#define NL_BATCH_H

#include "sweep/cover.h"

enum { NL_MOST_ROWS_A_STEP = 64 }; /* that an edge passes from one window to the next */

/* Room for the sums of the rows that each edge passes in one group of windows. */
typedef struct {
    _Alignas(64) double passed[NL_PARTS + 1][(NL_MOST_ROWS_A_STEP + 1) * 2 * NL_MAX_POWERS];
} nl_tables;

/* How many of `count` windows, from the first on, make a batch of that width, in radii. */
int nl_batch_size(const nl_window *windows, int count, double width);
/* The powers of a t that takes in the rows of `count` windows, from the covered one on. */
nl_basis nl_batch_basis(const nl_cover *cover, int count);
/* As nl_moments_of_cover, for `count` windows from the covered one on. It may spoil the moments of
 * the NL_PAD windows after them. */
void nl_moments_of_batch(const nl_cover *cover, int count, nl_tables *tables, nl_bounds *bounds,
                         nl_moments *out, int place);

#endif
