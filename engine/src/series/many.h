/* Many loess fits in one call. */
#ifndef NL_MANY_H
#define NL_MANY_H

#include "series/series.h"

int nl_fit_many(nl_run *run, const nl_many *many);

#endif
