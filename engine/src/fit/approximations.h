/* The approximate trace and deltas. */
#ifndef NL_APPROXIMATIONS_H
#define NL_APPROXIMATIONS_H

#include "operator/deltas.h"

/* nl_approximate_deltas reads out->trace, and returns zeta unclamped. */
double nl_approximate_trace(const nl_model *model);
double nl_approximate_deltas(int64_t n, int p, int tau, nl_deltas *out);

#endif
