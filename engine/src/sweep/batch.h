/* The moments of windows that follow one another closely, from running sums. */
#ifndef NL_BATCH_H
#define NL_BATCH_H

#include "sweep/cover.h"

enum { NL_MOST_ROWS_A_STEP = 64 }; /* that an edge passes from one window to the next */

/* Room for the sums that one group of windows needs. */
typedef struct {
    double passed[2][(NL_MOST_ROWS_A_STEP + 1) * 2 * NL_MAX_POWERS];
    double sums[NL_GROUP * 2 * NL_MAX_POWERS + NL_PAD];
} nl_tables;

/* How many of `count` windows, from the first on, make a batch. */
int nl_batch_size(const nl_window *windows, int count);
/* Widens the axis of the first window to take in the rows that the later ones add. */
nl_axis nl_batch_axis(const nl_series *series, const nl_window *windows, int count, nl_axis axis);
/* `cover` is that of the first window. */
void nl_moments_of_batch(const nl_cover *cover, int count, nl_axis axis, nl_tables *tables,
                         nl_moments *out);

#endif
