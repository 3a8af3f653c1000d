/* netlib's routine lowess, in both precisions (docs/fortran.md). */
#include "series/lowess.h"

#include <math.h>

#include "fit/robust.h"
#include "interface/fortran/precision.h"
#include "interface/fortran/report.h"
#include "loess_fortran.h"
#include "runtime/memory.h"
#include "runtime/messages.h"

static int other_precision(nl_run *run, const char *linked, const char *given) {
    return nl_fail(run, LOESS_BAD_INPUT,
                   "lowess is linked for %s precision, but f or delta is not a real of that kind. "
                   "If your reals are %s, link with the flags of netlib-loess config --libs "
                   "--lowess %s. If not, mind the constants: .5 is single, and .5D0 is double.",
                   linked, given, given);
}

/* An integer, or half of a double, reads as such a number. */
#define IS_SUBNORMAL(value) (fpclassify(value) == FP_SUBNORMAL)

static int fit(nl_run *run, const double *x, const double *y, int n,
               const nl_lowess_options *options, double *ys, double *rw) {
    for (int i = 1; i < n; i++)
        if (x[i] < x[i - 1])
            return nl_fail(run, LOESS_BAD_INPUT,
                           "lowess needs x in ascending order, but x(%d) is %g and x(%d) is %g. "
                           "Sort the rows by x; or if they are sorted, check that --lowess gives "
                           "the precision of your reals.",
                           i, x[i - 1], i + 1, x[i]);
    if (options->iterations < 0)
        return nl_fail(run, LOESS_BAD_INPUT, "nsteps is %d. Use 0 or more.",
                       (int)options->iterations);
    return nl_lowess(run, n, x, y, options, ys, rw);
}

static int fit_doubles(nl_run *run, const double *x, const double *y, int n, const double *f,
                       int nsteps, const double *delta, double *ys, double *rw, double *res) {
    if (nl_share_is_single(f, n) || (nl_could_be_single_share(f) && nl_ascends_as_single(x, n)) ||
        IS_SUBNORMAL(*f) || IS_SUBNORMAL(*delta))
        return other_precision(run, "double", "single");
    double *fitted; /* as a caller may put ys in the place of y */
    NL_NEW(run, fitted, n);
    const nl_lowess_options options = {
        *f, *f * n, *delta, nsteps, .runs_every_round = true, .rounding = NL_ROUNDING_LEVEL};
    NL_TRY(fit(run, x, y, n, &options, fitted, rw));
    for (int i = 0; i < n; i++) {
        res[i] = y[i] - fitted[i];
        ys[i] = fitted[i];
    }
    return LOESS_OK;
}

static int fit_singles(nl_run *run, const float *x, const float *y, int n, const float *f,
                       int nsteps, const float *delta, float *ys, float *rw, float *res) {
    if (nl_share_is_double(f, n) || IS_SUBNORMAL(*f) || IS_SUBNORMAL(*delta))
        return other_precision(run, "single", "double");
    double *wide_x;
    NL_NEW(run, wide_x, 4 * (int64_t)n);
    double *wide_y = wide_x + n, *fitted = wide_y + n, *weights = fitted + n;
    for (int i = 0; i < n; i++) {
        wide_x[i] = x[i];
        wide_y[i] = y[i];
    }
    const float rows = *f * (float)n;
    const nl_lowess_options options = {
        *f, rows, *delta, nsteps, .runs_every_round = true, .rounding = 2 * FLT_EPSILON};
    NL_TRY(fit(run, wide_x, wide_y, n, &options, fitted, weights));
    for (int i = 0; i < n; i++) {
        res[i] = y[i] - (float)fitted[i];
        ys[i] = (float)fitted[i];
        if (nsteps > 0 && rw)
            rw[i] = (float)weights[i];
    }
    return LOESS_OK;
}

void loess_lowess_double(LOESS_LOWESS_ARGUMENTS(double)) {
    nl_need(NL_POINTERS(y, n, ys));
    if (*n < 2) {
        ys[0] = y[0];
        return;
    }
    nl_need(NL_POINTERS(x, f, nsteps, delta, res));
    NL_AS_ROUTINE(fit_doubles(&run, x, y, *n, f, *nsteps, delta, ys, rw, res));
}

void loess_lowess_single(LOESS_LOWESS_ARGUMENTS(float)) {
    nl_need(NL_POINTERS(y, n, ys));
    if (*n < 2) {
        ys[0] = y[0];
        return;
    }
    nl_need(NL_POINTERS(x, f, nsteps, delta, res));
    NL_AS_ROUTINE(fit_singles(&run, x, y, *n, f, *nsteps, delta, ys, rw, res));
}
