/* Fits to complete series of one group, which share their tree and, if they can, their operator. */
#ifndef NL_SHARED_H
#define NL_SHARED_H

#include "series/series.h"

enum { NL_SERIES_AT_ONCE = 64 };

typedef struct {
    nl_common common;
    bool is_linear; /* the operator stands for the fits, to the last digits */
    double *vval;   /* if so, these two hold V y and H V y of each series */
    double *fitted[NL_SERIES_AT_ONCE];
} nl_shared;

/* Does the work that `count` parts have in common. */
int nl_share(nl_run *run, const nl_part *parts, int count, nl_shared *shared);
/* Does the rest for the part in place s, and writes its values. */
int nl_finish_shared(nl_run *run, const nl_shared *shared, const nl_part *part, int s);

#endif
