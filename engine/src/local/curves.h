/* Local polynomials in one predictor under a polynomial kernel, in linear time. */
#ifndef NL_LOCAL_CURVES_H
#define NL_LOCAL_CURVES_H

#include "local/local.h"
#include "neighbourhood/sample.h"
#include "sweep/stops.h"

typedef struct {
    const nl_local_model *model;
    const nl_local_points *at;
    const nl_local_results *out;
    const nl_sample *sample;
    const double *z, *y, *weight; /* in the sample's order */
    nl_stops stops;
    int64_t left, *point; /* the distinct points that the sweep could not vouch for */
} nl_curve;

bool nl_is_curve(const nl_run *run, const nl_curve *curve);
/* It writes the bandwidths of the points that are left. Fit those, and then copy. */
int nl_sweep_curve(nl_run *run, nl_curve *curve);
void nl_copy_to_ties(const nl_curve *curve);

#endif
