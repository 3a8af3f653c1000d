/* fit/ is a whole fit: its statistics and robust rounds, prediction from it, and advice when it
 * fails. It may use every folder but interface/. */
#ifndef NL_FIT_H
#define NL_FIT_H

#include "neighbourhood/sample.h"
#include "operator/deltas.h"

/* The caller supplies the vectors, of n values in the given order. The last three become NULL
 * if they are not computed; `robust` is then all ones. */
typedef struct {
    double *fitted, *residuals, *robust, *pseudovalues, *diagonal;
    nl_deltas deltas;
    double enp, s;
    bool round_was_empty; /* with status 121: the robustness weights emptied a neighbourhood */
    nl_tree tree;         /* these two belong to the run */
    double *vval;
    const nl_sample *arranged; /* unless NULL, this and `tree` are those of a fit to the same x */
} nl_fit;

bool nl_trace_is_exact(const nl_model *model);
int nl_check_influence(nl_run *run, const nl_model *model);
/* The root of the sum of a times the squared residuals. */
double nl_weighted_norm(const nl_run *run, const nl_model *model, const double *residuals);
int nl_fit_model(nl_run *run, const nl_model *model, const double *y, nl_fit *fit);

#endif
