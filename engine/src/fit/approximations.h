/* The approximate trace and deltas. */
#ifndef NL_APPROXIMATIONS_H
#define NL_APPROXIMATIONS_H

#include "model/editions.h"
#include "operator/deltas.h"

/* nl_approximate_deltas reads out->trace, and returns zeta unclamped. */
double nl_approximate_trace(const nl_edition *edition, int p, int tau, double span);
double nl_approximate_deltas(int64_t n, int p, int tau, nl_deltas *out);
/* The same, with a warning if zeta is out of range. */
void nl_explained_deltas(nl_run *run, int64_t n, int p, int tau, bool any_singular,
                         nl_deltas *deltas);

#endif
