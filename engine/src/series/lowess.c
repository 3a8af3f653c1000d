/* Lines are fitted at anchors, and joined straight (method.md 9). */
#include "series/lowess.h"

#include <float.h>
#include <math.h>

#include "fit/robust.h"
#include "model/validate.h"
#include "neighbourhood/sample.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/run.h"
#include "series/lines.h"
#include "sweep/stops.h"

enum { MAX_ITERATIONS = 10000 };

typedef struct {
    nl_lines lines;
    int64_t count, *row; /* the anchors, and the sorted row that each takes its own y from */
    double *value;
} curve;

/* Lists the anchors. Each is the last row within delta of the one before, or else the next x. */
static void find_anchors(curve *self, double delta, double *z) {
    const double *x = self->lines.x;
    const int64_t n = self->lines.n;
    for (int64_t row = 0, end; row < n;) {
        self->row[self->count] = row;
        z[self->count++] = x[row];
        NL_SEEK(end, row + 1, n, x[end] <= x[row] + delta);
        row = x[end - 1] == x[row] ? end : end - 1;
    }
}

static void join(const curve *self, double *restrict fitted) {
    const double *x = self->lines.x;
    double before = 0;
    for (int64_t a = 0, i = 0; a < self->count; before = fitted[self->row[a++]]) {
        const double value = isnan(self->value[a]) ? self->lines.y[self->row[a]] : self->value[a];
        const double from = x[self->row[nl_max(0, a - 1)]], to = x[self->row[a]];
        for (const int64_t end = self->row[a]; i < end; i++) {
            const double share = (x[i] - from) / (to - from);
            fitted[i] = share * value + (1 - share) * before;
        }
        for (; i < self->lines.n && x[i] == to; i++)
            fitted[i] = value;
    }
}

/* False if the rounds end, as the fit is as good as exact. `work` holds 2 n. */
static bool reweigh(const nl_run *run, const double *y, const double *fitted, int64_t n,
                    const nl_lowess_options *options, double *weight, double *work) {
    double total = 0;
    bool is_all_rounding = true;
    for (int64_t i = 0; i < n; i++) {
        total += weight[i] = fabs(y[i] - fitted[i]);
        is_all_rounding &= weight[i] <= 8 * DBL_EPSILON * fabs(y[i]);
    }
    const double cutoff = 6 * nl_median_size(run, weight, NULL, n, work);
    if (options->runs_every_round) {
        /* If the cut-off is noise, take the weights that exact arithmetic would give. */
        const double typical = nl_median_size(run, y, NULL, n, work);
        if (cutoff <= options->rounding * typical) {
            const double largest_noise = 16 * options->rounding; /* it has a long tail */
            for (int64_t i = 0; i < n; i++)
                weight[i] = weight[i] <= largest_noise * (fabs(y[i]) + typical);
            return true;
        }
    } else if (cutoff < 1e-7 * (total / (double)n) || cutoff == 0 || is_all_rounding)
        return false;
    nl_bisquare(weight, cutoff, n, weight);
    return true;
}

static int check(nl_run *run, int64_t n, const double *x, const double *y, double f,
                 int64_t iterations, double delta) {
    double least, most;
    NL_TRY(nl_check_size(run, n, 1));
    NL_TRY(nl_check_values(run, "x", -1, x, n, &least, &most));
    if (most > least && most - least < 1 / NL_MAX_VALUE)
        return nl_fail(run, LOESS_OVER_LIMIT, "x spans less than the limit of %g. Rescale it.",
                       1 / NL_MAX_VALUE);
    NL_TRY(nl_check_values(run, "y", -1, y, n, &least, &most));
    if (!(f > 0 && isfinite(f)))
        return nl_fail(run, LOESS_BAD_INPUT, "f is %g. Use a positive share of the rows.", f);
    if (!(delta >= 0 && isfinite(delta)))
        return nl_fail(run, LOESS_BAD_INPUT, "delta is %g. Use a distance in x, or 0.", delta);
    if (iterations < 0 || iterations > MAX_ITERATIONS)
        return nl_fail(run, iterations < 0 ? LOESS_BAD_INPUT : LOESS_OVER_LIMIT,
                       "iterations is %lld. Use 0 to %d.", (long long)iterations, MAX_ITERATIONS);
    return LOESS_OK;
}

int nl_lowess(nl_run *run, int64_t n, const double *x, const double *y,
              const nl_lowess_options *options, double *fitted, double *robust) {
    const int64_t iterations = options->iterations;
    nl_sample sample;
    double *sorted_fit, *weight = NULL;
    NL_TRY(check(run, n, x, y, options->f, iterations, options->delta));
    const int64_t q = nl_min(n, nl_max(2, (int64_t)nl_least(options->rows, (double)n)));
    NL_TRY(nl_arrange(run, &sample, &x, n, 1, 1, q));
    x = sample.x[0];
    NL_TRY(nl_in_sample_order(run, &sample, y, &y));
    curve self = {{n, q, x, y, NULL, 0.001, 0.999, 0.001 * (x[n - 1] - x[0]), 0, NULL},
                  .row = NULL};
    NL_NEW(run, self.row, n);
    NL_NEW(run, self.value, n); /* which holds the anchors' x until their windows are found */
    find_anchors(&self, options->delta, self.value);
    NL_NEW(run, self.lines.windows, self.lines.count = self.count);
    nl_find_line_windows(&self.lines, self.value);
    NL_NEW(run, sorted_fit, iterations ? 4 * n : n);
    for (int64_t round = 0;; round++, self.lines.weight = weight) {
        nl_stage(run, (double)(round + 1) / (double)(iterations + 1));
        NL_TRY(nl_fit_lines(run, &self.lines, self.value, NULL));
        join(&self, sorted_fit);
        weight = sorted_fit + n;
        if (round == iterations || !reweigh(run, y, sorted_fit, n, options, weight, weight + n))
            break;
    }
    nl_scatter(&sample, sorted_fit, fitted);
    if (robust && self.lines.weight)
        nl_scatter(&sample, self.lines.weight, robust);
    return LOESS_OK;
}
