/* Why a pass failed, and warnings about a finished fit. */
#ifndef NL_ADVICE_H
#define NL_ADVICE_H

#include "neighbourhood/local_fit.h"
#include "neighbourhood/sample.h"

/* nl_run_pass, and for status 120 or 121 a message with the cause and a span that works.
 * `at_vertices` says that the points would move with the span. */
int nl_explained_pass(nl_run *run, const nl_model *model, const nl_sample *sample, nl_pass *pass,
                      bool at_vertices);

/* `norm` is the root of the sum of a times the squared residuals. */
void nl_warn_if_poor(nl_run *run, const nl_model *model, const double *y, const double *residuals,
                     double norm, double enp);
/* For a robust fit. */
void nl_warn_if_scale_vanished(nl_run *run, const nl_model *model, const double *fitted,
                               const double *residuals, double s);
/* `worst` is the size of the largest residual. */
void nl_warn_of_zero_scale(nl_run *run, double s, double worst);

#endif
