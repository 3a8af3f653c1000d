/* What the complete series of one group have in common. */
#ifndef NL_COMMON_H
#define NL_COMMON_H

#include "local/sample.h"
#include "operator/operator.h"

enum { NL_SERIES_AT_ONCE = 64 };

typedef struct {
    nl_model model;
    nl_sample sample;
    nl_tree tree;
    nl_operator op;
    bool is_linear; /* the operator stands for the fits, to the last digits */
} nl_common;

/* `self->model` is prepared. */
int nl_find_common(nl_run *run, nl_common *self);
/* vval (count by the rank) gets V y for each of `count` series. */
int nl_apply_v(nl_run *run, const nl_common *self, const double *const *y, int count, double *vval);
/* Each of `fitted` gets H times its row of vval. */
int nl_apply_h(nl_run *run, const nl_common *self, const double *vval, int count,
               double *const *fitted);

#endif
