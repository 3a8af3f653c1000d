/* What to do about a robust fit that stopped. */
#ifndef NL_REMEDIES_H
#define NL_REMEDIES_H

#include "loess.h"
#include "model/model.h"

/* Adds to the run's error the row most likely at fault, and each change that lets the fit of `lo`
 * succeed. Returns the error's code, unless the search was cancelled. */
int nl_add_remedies(nl_run *run, const struct loess_struct *lo, const nl_model *model);

#endif
