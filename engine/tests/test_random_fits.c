/* Random options on small, tied and awkward data: each fit ends in a message or in results that
 * agree with each other. The sanitizers do the rest. */
#include "check.h"
#include "loess_arrays.h"

enum { TRIALS = 500 };

static void draw_options(struct loess_struct *lo, double *settings) {
    char *editions[] = {"1992", "2006", "r"};
    const double spans[] = {0.03, 0.15, 0.3, 0.75, 1, 3}, cells[] = {0.01, 0.2, 0.2, 2};
    const long edition = below(3), p = lo->in.p, parametric = p > 1 && !below(3),
               direct = !below(4);
    lo->control.edition = editions[edition];
    lo->model.span = spans[below(6)], lo->control.cell = cells[below(4)];
    lo->model.degree = below(p > 4 ? 2 : 3), lo->model.normalize = below(2);
    lo->model.parametric[0] = parametric;
    lo->model.drop_square[0] = p > 1 && lo->model.degree == 2 && !below(3);
    lo->model.family = below(4) ? "gaussian" : "symmetric";
    lo->control.surface = direct ? "direct" : "interpolate";
    lo->control.statistics = below(3) ? "approximate" : "exact";
    lo->control.trace_hat = below(2) ? "approximate" : "exact";
    for (long i = 0, weighted = !below(3); weighted && i < lo->in.n; i++)
        lo->in.weights[i] = (double)below(4);
    const double all[] = {lo->model.span,
                          (double)lo->model.degree,
                          (double)lo->model.normalize,
                          (double)parametric,
                          (double)lo->model.drop_square[0],
                          (double)direct,
                          lo->control.cell,
                          (double)edition};
    memcpy(settings, all, sizeof all);
}

static void check_factors(const struct loess_struct *lo, const double *settings) {
    struct loess_context context = {0};
    const long n = lo->in.n, p = lo->in.p, rank = lo->kd_tree.parameter[4] * (p + 1);
    if (!rank || rank > 200)
        return;
    double *products = new_values(8 * rank * rank), trace = 0, deltas[3];
    CHECK(!loess_array_factor_products(&context, settings, n, p, lo->in.x, lo->in.weights, rank,
                                       lo->model.span, rank, products));
    CHECK(!loess_array_exact_deltas(&context, settings, n, p, lo->in.x, lo->in.weights, deltas));
    for (long i = 0; i < rank; i++)
        trace += products[i * 4 * rank + 3 * rank + i];
    CHECK(fabs(trace - deltas[0]) <= 1e-6 * (1 + fabs(trace)));
    free(products);
}

static void check_fit(const struct loess_struct *lo, const double *settings) {
    struct loess_context context = {0};
    const long n = lo->in.n;
    struct pred_struct pre = {.fit = new_values(n), .se_fit = new_values(n)};
    int status = loess_try_predict(lo->in.x, n, lo, &pre, LOESS_WITH_SE, &context);
    CHECK(!status || (status == LOESS_NO_INFLUENCE_MATRIX &&
                      !loess_try_predict(lo->in.x, n, lo, &pre, 0, &context)));
    for (long i = 0; i < n; i++) {
        CHECK(isfinite(pre.fit[i]) && pre.fit[i] == lo->out.fitted_values[i]);
        CHECK(status || isnan(lo->out.s) || (isfinite(pre.se_fit[i]) && pre.se_fit[i] >= 0));
    }
    pred_free_mem(&pre);
    check_factors(lo, settings);
}

int main(void) {
    const long predictors[] = {1, 1, 1, 2, 2, 2, 3, 3, 4, 6}, levels[] = {0, 0, 2, 3, 10};
    int fitted = 0;
    for (uint64_t trial = 0; trial < TRIALS; trial++) {
        struct loess_context context = {0};
        struct loess_struct lo;
        double settings[LOESS_SETTING_COUNT];
        start_from(trial);
        long n = 1 + below(below(6) ? 80 : 500), p = trial % 100 ? predictors[below(10)] : 8;
        set_up_random(&lo, n, p, levels[below(5)]);
        draw_options(&lo, settings);
        int status = loess_try_fit(&lo, &context);
        CHECK(status == context.error.code && (!status || strlen(context.error.text) > 40));
        if (!status)
            check_fit(&lo, settings), fitted++;
        loess_free_mem(&lo);
    }
    CHECK(fitted > TRIALS / 2);
    return 0;
}
