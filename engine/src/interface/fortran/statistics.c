/* The routines that need no workspace. They leave the caller's scratch alone. */
#include <float.h>
#include <math.h>

#include "fit/advice.h"
#include "fit/approximations.h"
#include "fit/robust.h"
#include "interface/fortran/report.h"
#include "loess_fortran.h"
#include "model/editions.h"
#include "model/validate.h"
#include "operator/deltas.h"
#include "runtime/memory.h"
#include "runtime/messages.h"

static int check_vectors(nl_run *run, int n, const char *name, const double *values) {
    double least, most;
    NL_TRY(nl_check_size(run, n, 1));
    return nl_check_values(run, name, -1, values, n, &least, &most);
}

/* The robust scale is then 0, and every row gets a weight of 1, however large its residual. */
static int warn_if_most_are_0(nl_run *run, const double *residuals, int n) {
    double *work, least, most;
    NL_NEW(run, work, 2 * (int64_t)n);
    NL_TRY(nl_check_values(run, "residuals", -1, residuals, n, &least, &most));
    const double worst = nl_most(-least, most);
    if (worst > 0 && 6 * nl_median_size(run, residuals, NULL, n, work) < DBL_MIN)
        nl_warn_of_zero_scale(run, 0, worst);
    return LOESS_OK;
}

static int robustness_weights(nl_run *run, const double *residuals, int n, double *weights) {
    double *unknown_fit;
    NL_TRY(check_vectors(run, n, "residuals", residuals));
    NL_NEW(run, unknown_fit, n);
    nl_fill(unknown_fit, n, 0);
    NL_TRY(warn_if_most_are_0(run, residuals, n)); /* first, as the weights may replace them */
    return nl_robustness_weights(run, residuals, unknown_fit, n, weights);
}

void lowesw_(const double *residuals, const int *n, double *weights, void *scratch) {
    (void)scratch;
    nl_need(NL_POINTERS(n, weights));
    NL_AS_ROUTINE(robustness_weights(&run, residuals, *n, weights));
}

static int pseudovalues_of(nl_run *run, int n, const double *y, const double *fitted,
                           const double *prior, const double *robust, double *out) {
    double *residuals;
    NL_TRY(check_vectors(run, n, "y", y));
    NL_TRY(check_vectors(run, n, "fitted", fitted));
    NL_TRY(check_vectors(run, n, "robust", robust));
    NL_TRY(nl_check_weights(run, "prior weights", &prior, n));
    NL_NEW(run, residuals, n);
    for (int i = 0; i < n; i++)
        residuals[i] = y[i] - fitted[i];
    return nl_pseudovalues(run, residuals, fitted, robust, prior, n, out);
}

void lowesp_(const int *n, const double *y, const double *fitted, const double *prior,
             const double *robust, void *scratch, double *pseudovalues) {
    (void)scratch;
    nl_need(NL_POINTERS(n, pseudovalues));
    NL_AS_ROUTINE(pseudovalues_of(&run, *n, y, fitted, prior, robust, pseudovalues));
}

static int check_terms(nl_run *run, int n, int d, int tau, const char *name, double value) {
    NL_TRY(nl_check_size(run, n, d));
    if (tau >= 1 && value > 0 && value <= NL_MAX_VALUE)
        return LOESS_OK;
    return nl_fail(run, LOESS_BAD_INPUT, "tau is %d and %s is %g. Both must be positive.", tau,
                   name, value);
}

static int approximate_deltas(nl_run *run, int n, int d, int tau, bool any_singular,
                              nl_deltas *deltas) {
    NL_TRY(check_terms(run, n, d, tau, "the trace", deltas->trace));
    nl_explained_deltas(run, n, d, tau, any_singular, deltas);
    return LOESS_OK;
}

void lowesa_(const double *trace, const int *n, const int *d, const int *tau,
             const int *singular_count, double *delta1, double *delta2) {
    nl_need(NL_POINTERS(trace, n, d, tau, singular_count, delta1, delta2));
    nl_deltas deltas = {.trace = *trace};
    NL_AS_ROUTINE(approximate_deltas(&run, *n, *d, *tau, *singular_count, &deltas));
    *delta1 = deltas.one_delta;
    *delta2 = deltas.two_delta;
}

/* L and its transpose have the same deltas. */
static int exact_deltas(nl_run *run, int n, const double *l, nl_deltas *deltas) {
    double least, most;
    NL_TRY(nl_check_size(run, n, 1));
    NL_TRY(nl_check_values(run, "L", -1, l, (int64_t)n * n, &least, &most));
    return nl_deltas_of_matrix(run, l, n, deltas);
}

void lowesc_(const int *n, const double *l, double *scratch, double *trace, double *delta1,
             double *delta2) {
    nl_deltas deltas = {0};
    (void)scratch;
    nl_need(NL_POINTERS(n, trace, delta1, delta2));
    NL_AS_ROUTINE(exact_deltas(&run, *n, l, &deltas));
    *trace = deltas.trace;
    *delta1 = deltas.one_delta;
    *delta2 = deltas.two_delta;
}

void ehg196_(const int *tau, const int *d, const double *span, double *trace) {
    nl_need(NL_POINTERS(tau, d, span, trace));
    NL_AS_ROUTINE(check_terms(&run, 1, *d, *tau, "the span", *span));
    static const nl_edition as_in_gam = {.single_precision_g = false};
    *trace = nl_approximate_trace(&as_in_gam, *d, *tau, *span);
}

int ifloor_(const double *x) {
    nl_need(NL_POINTERS(x));
    return (int)nl_least(nl_most(floor(*x), INT32_MIN), INT32_MAX);
}
