/* A direct pass with one predictor, in linear time. */
#ifndef NL_SORTED_PASS_H
#define NL_SORTED_PASS_H

#include "neighbourhood/local_fit.h"
#include "neighbourhood/sample.h"

/* nl_run_pass for any pass. Where it can, it fits tied points once, from running sums. */
int nl_run_fastest_pass(nl_run *run, const nl_model *model, const nl_sample *sample, nl_pass *pass);

#endif
