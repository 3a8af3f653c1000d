/* Bisquare weights and pseudovalues (method.md 6). */
#include "fit/robust.h"

#include <float.h>
#include <math.h>

#include "numeric/kernels.h"
#include "numeric/select.h"
#include "runtime/memory.h"
#include "runtime/run.h"

static void load_sizes(const double *values, const double *prior, int64_t n, double *size) {
    for (int64_t i = 0; i < n; i++)
        size[i] = prior ? fabs(values[i]) * sqrt(prior[i]) : fabs(values[i]);
}

double nl_median_size(const nl_run *run, const double *values, const double *prior, int64_t n,
                      double *work) {
    load_sizes(values, prior, n, work);
    double upper = nl_value_of_rank(run->kernels, work, n, n / 2, work + n);
    if (n % 2)
        return upper;
    int64_t below;
    double least = upper, lower = 0;
    load_sizes(values, prior, n, work);
    int64_t count = run->kernels->bracket(work, n, 0, nextafter(upper, -1), work + n, &below);
    run->kernels->extent(work + n, count, &least, &lower);
    return count < n / 2 ? upper : (lower + upper) / 2;
}

/* Six median residuals. Where the fit is exact at most rows, that is rounding noise and would give
 * good rows zero weight at random; so it is never less than the rounding of the fitted values. */
static int cutoff_of(nl_run *run, const double *residuals, const double *fitted,
                     const double *prior, int64_t n, double *cutoff) {
    double *work, least = 0, most = 0, unused = 0, heaviest = prior ? 0 : 1;
    NL_NEW(run, work, 2 * n);
    *cutoff = 6 * nl_median_size(run, residuals, prior, n, work);
    run->kernels->extent(fitted, n, &least, &most);
    if (prior)
        run->kernels->extent(prior, n, &unused, &heaviest);
    if (*cutoff < NL_ROUNDING_LEVEL * nl_most(-least, most) * sqrt(heaviest))
        *cutoff = nl_most(*cutoff, NL_ROUNDING_LEVEL * nl_median_size(run, fitted, prior, n, work));
    nl_release(run, work);
    return nl_poll(run, 1);
}

void nl_bisquare(const double *residuals, double cutoff, int64_t n, double *out) {
    for (int64_t i = 0; i < n; i++) {
        double size = fabs(residuals[i]), rest = 1 - (size / cutoff) * (size / cutoff);
        out[i] = size > 0.999 * cutoff ? 0 : size > 0.001 * cutoff ? rest * rest : 1;
    }
}

int nl_robustness_weights(nl_run *run, const double *residuals, const double *fitted, int64_t n,
                          double *out) {
    double cutoff;
    NL_TRY(cutoff_of(run, residuals, fitted, NULL, n, &cutoff));
    if (cutoff < DBL_MIN) {
        nl_fill(out, n, 1);
        return LOESS_OK;
    }
    nl_bisquare(residuals, cutoff, n, out);
    return LOESS_OK;
}

int nl_pseudovalues(nl_run *run, const double *residuals, const double *fitted,
                    const double *robust, const double *prior, int64_t n, double *out) {
    double cutoff, slope = 0;
    NL_TRY(cutoff_of(run, residuals, fitted, prior, n, &cutoff));
    for (int64_t i = 0; i < n; i++) {
        double u = robust[i] > 0 ? residuals[i] / cutoff : 0;
        slope += sqrt(robust[i]) * (1 - 5 * (prior ? prior[i] : 1) * u * u);
    }
    /* With a median residual of zero the slope is unbounded, and the pseudovalues are the fit. */
    double gain = isfinite(slope) && slope != 0 ? (double)n / slope : 0;
    for (int64_t i = 0; i < n; i++)
        out[i] = fitted[i] + gain * robust[i] * residuals[i];
    return LOESS_OK;
}
