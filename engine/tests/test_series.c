/* Direct sweeps, lowess and many fits on awkward data, for the sanitizers and the other platforms.
 */
#include "check.h"
#include "loess_arrays.h"

static struct loess_context context;

static double *awkward_x(long n) {
    const long kind = below(4), levels = 2 + below(n);
    double *x = new_values(n);
    for (long i = 0; i < n; i++) {
        const double u = uniform();
        x[i] = kind == 0   ? u
               : kind == 1 ? 1 / (1.001 - u)
                           : floor(u * (double)(kind == 2 ? levels : 3));
    }
    return x;
}

/* One point at a time is summed row by row. */
static void sweep_is_the_plain_pass(long n, const double *x, const double *y) {
    struct loess_struct lo;
    double value, error;
    struct pred_struct all = {.fit = new_values(n), .se_fit = new_values(n)};
    struct pred_struct one = {.fit = &value, .se_fit = &error};
    CHECK(!loess_try_setup(x, y, n, 1, &lo, &context));
    lo.model.span = 0.1 + uniform(), lo.model.degree = below(3), lo.control.surface = "direct";
    if (!loess_try_fit(&lo, &context) && !context.warning_count) {
        CHECK(!loess_try_predict(x, n, &lo, &all, LOESS_WITH_SE, &context));
        for (long i = 0; i < n; i += 1 + n / 7) {
            CHECK(!loess_try_predict(x + i, 1, &lo, &one, LOESS_WITH_SE, &context));
            CHECK(fabs(one.fit[0] - lo.out.fitted_values[i]) < 1e-9);
            CHECK(fabs(one.se_fit[0] - all.se_fit[i]) <= 1e-9 * one.se_fit[0]);
        }
    }
    free(all.fit);
    free(all.se_fit);
    loess_free_mem(&lo);
}

static void lowess_keeps_a_level(long n, const double *x) {
    double *y = new_values(n), *fitted = new_values(n);
    for (long i = 0; i < n; i++)
        y[i] = 5;
    CHECK(!loess_array_lowess(&context, n, x, y, uniform() + 0.01, below(3), (double)below(2),
                              fitted));
    for (long i = 0; i < n; i++)
        CHECK(fabs(fitted[i] - 5) < 1e-9);
    free(y);
    free(fitted);
}

/* Series 0 and 1 share their work; series 2 has a gap, and so is on its own. */
static void shared_is_alone(long n, const double *x, const double *given) {
    const double settings[LOESS_SETTING_COUNT] = {0.75, 1, 1, 0, 0, (double)below(2), 0.2, 2};
    const int64_t start[] = {0, n / 2, n}, iterations = below(2) ? -1 : 2;
    double *y = new_values(3 * n), *weights = new_values(n), *together = new_values(3 * n);
    double *alone = new_values(n);
    int32_t status[6], warnings[6], own_status[2];
    for (long i = 0; i < 3 * n; i++)
        y[i] = i == 2 * n ? NAN : given[i % n], weights[i % n] = 1;
    CHECK(!loess_array_smooth(&context, settings, iterations, 0, n, 1, x, 3, y, 1, weights, 2,
                              start, 0, NULL, 0, n, together, status, warnings));
    CHECK(!loess_array_smooth(&context, settings, iterations, 0, n, 1, x, 1, y, 1, weights, 2,
                              start, 0, NULL, 0, n, alone, own_status, warnings));
    CHECK(isnan(together[2 * n]) && status[2] == own_status[0] && status[3] == own_status[1]);
    for (long i = 0; i < n; i++)
        CHECK(isnan(alone[i]) ? isnan(together[n + i])
                              : fabs(together[n + i] - alone[i]) <= 1e-9 * (1 + fabs(alone[i])));
    free(y);
    free(weights);
    free(together);
    free(alone);
}

/* The struct's options give what their settings do, and every flag what it does in a single fit. */
static void many_is_the_struct(long n, const double *x, const double *y) {
    const long flags[] = {0, LOESS_INSIDE_ONLY, LOESS_OUTSIDE_DIRECT};
    const int64_t start[] = {0, n}, beyond = below(3);
    const double points[] = {x[0], -50, x[n / 2]};
    double settings[LOESS_SETTING_COUNT], single[3], many[3], by_settings[3];
    struct pred_struct pre = {.fit = single};
    struct loess_struct lo;
    int32_t status, warnings;
    CHECK(!loess_try_setup(x, y, n, 1, &lo, &context));
    lo.model.degree = 1, lo.control.surface = below(2) ? "direct" : "interpolate";
    CHECK(!loess_array_settings(&context, &lo, settings));
    CHECK(!loess_array_smooth(&context, settings, -1, 0, n, 1, x, 1, y, 1, lo.in.weights, 1, start,
                              3, points, beyond, 3, by_settings, &status, &warnings));
    CHECK(!loess_array_fit_many(&context, &lo, 0, n, 1, x, 1, y, 1, lo.in.weights, 1, start, 1, 3,
                                points, flags[beyond], 3, many, &status, &warnings));
    if (!status) {
        CHECK(!loess_try_fit(&lo, &context));
        CHECK(
            !loess_try_predict(points, 3, &lo, &pre, flags[beyond] | LOESS_OUTSIDE_NAN, &context));
        CHECK(!isnan(single[1]) == (beyond == 2 || (!beyond && settings[LOESS_SET_DIRECT])));
        for (int i = 0; i < 3; i++)
            CHECK(isnan(single[i]) ? isnan(many[i]) && isnan(by_settings[i])
                                   : fabs(many[i] - single[i]) < 1e-9 && many[i] == by_settings[i]);
    }
    loess_free_mem(&lo);
}

int main(void) {
    for (uint64_t round = 0; round < 120; round++) {
        start_from(round);
        const long n = 1 + below(round % 3 ? 700 : 12);
        double *x = awkward_x(n), *y = new_values(n);
        for (long i = 0; i < n; i++)
            y[i] = sin(x[i]) + uniform();
        context.threads = 1 + below(3);
        sweep_is_the_plain_pass(n, x, y);
        lowess_keeps_a_level(n, x);
        shared_is_alone(n, x, y);
        many_is_the_struct(n, x, y);
        free(x);
        free(y);
    }
    return 0;
}
