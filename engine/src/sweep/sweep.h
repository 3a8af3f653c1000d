/* The moments of windows that follow one another, from running sums. */
#ifndef NL_SWEEP_H
#define NL_SWEEP_H

#include "sweep/power_tree.h"

/* The windows' z must ascend. */
void nl_sweep(const nl_power_tree *tree, const nl_window *windows, int count, nl_moments *out);

#endif
