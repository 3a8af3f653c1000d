/* The calls as C programs use and misuse them. */
#include "check.h"
#include "runtime/platform.h"

static struct loess_context context;

static int fails_with(int status, int code, const char *words) {
    return status == code && context.error.code == code && strstr(context.error.text, words);
}

static void bad_data(void) {
    struct loess_struct lo;
    double one = 1;
    CHECK(fails_with(loess_try_setup(&one, &one, 0, 1, &lo, &context), LOESS_BAD_INPUT, "no rows"));
    CHECK(fails_with(loess_try_setup(&one, &one, 1, 9, &lo, &context), 101, "d>dMAX"));
    CHECK(
        fails_with(loess_try_setup(NULL, &one, 1, 1, &lo, &context), LOESS_BAD_INPUT, "x is NULL"));
    CHECK(fails_with(loess_try_fit(&lo, &context), LOESS_BAD_INPUT, "not set up"));
    set_up_random(&lo, 50, 2, 0);
    lo.in.weights[7] = -1;
    CHECK(fails_with(loess_try_fit(&lo, &context), LOESS_BAD_INPUT, "negative (-1) in row 7"));
    lo.in.x[53] = INFINITY;
    CHECK(fails_with(loess_try_fit(&lo, &context), LOESS_BAD_INPUT, "infinite in row 3, column 1"));
    lo.in.y[49] = NAN;
    CHECK(fails_with(loess_try_fit(&lo, &context), LOESS_BAD_INPUT, "y is NaN in row 49"));
    lo.model.span = 0.01;
    CHECK(fails_with(loess_try_fit(&lo, &context), 104, "span too small"));
    lo.model.family = "gauss";
    CHECK(
        fails_with(loess_try_fit(&lo, &context), LOESS_BAD_INPUT, "\"gaussian\" or \"symmetric\""));
    lo.in.n = 51;
    CHECK(fails_with(loess_try_fit(&lo, &context), LOESS_BAD_INPUT, "in.n"));
    loess_free_mem(&lo);
    loess_free_mem(&lo);
}

static void order_of_calls(void) {
    struct loess_struct lo;
    struct anova_struct test;
    double at = 0.5, fit, se, limits[3];
    struct pred_struct pre = {.fit = &fit, .se_fit = &se};
    struct ci_struct ci = {limits, limits + 1, limits + 2};
    set_up_random(&lo, 50, 1, 0);
    CHECK(
        fails_with(loess_try_predict(&at, 1, &lo, &pre, 0, &context), LOESS_NOT_FITTED, "loess()"));
    CHECK(fails_with(loess_try_anova(&lo, &lo, &test, &context), LOESS_NOT_FITTED, "first fit"));
    loess(&lo);
    CHECK(!strcmp(lo.control.trace_hat, "exact") && isnan(lo.out.pseudovalues[0]) &&
          lo.out.robust[0] == 1);
    CHECK(!loess_try_predict(&at, 1, &lo, &pre, 0, &context) && isnan(se));
    CHECK(fails_with(loess_try_pointwise(&pre, 1, 0.9, &ci, &context), LOESS_BAD_INPUT,
                     "no standard"));
    CHECK(!loess_try_predict(&at, 1, &lo, &pre, LOESS_WITH_SE, &context));
    CHECK(fails_with(loess_try_pointwise(&pre, 1, 95, &ci, &context), LOESS_BAD_INPUT, "coverage"));
    CHECK(fails_with(loess_try_pointwise(&pre, 2, 0.9, &ci, &context), LOESS_BAD_INPUT, "m is 2"));
    lo.control.surface = "direct";
    CHECK(!loess_try_predict(&at, 1, &lo, &pre, LOESS_WITH_SE, &context));
    lo.control.surface = "interpolate";
    lo.kd_tree.a[0] = 5;
    CHECK(
        fails_with(loess_try_predict(&at, 1, &lo, &pre, 0, &context), LOESS_NOT_FITTED, "kd_tree"));
    lo.model.span = 0.5;
    CHECK(fails_with(loess_try_predict(&at, 1, &lo, &pre, 0, &context), LOESS_NOT_FITTED,
                     "model.span"));
    loess_free_mem(&lo);
}

/* Programs of 1992 keep pointers into out, bring their own arrays, and copy structs. */
static void habits_of_1992(void) {
    struct loess_struct lo, copy;
    struct anova_struct test;
    double at = 0.5, fit, *weights = new_values(60);
    struct pred_struct pre = {.fit = &fit};
    set_up_random(&lo, 60, 1, 0);
    const double *fitted = lo.out.fitted_values;
    for (int i = 0; i < 60; i++)
        weights[i] = 1 + i % 3;
    free(lo.in.weights);
    lo.in.weights = weights;
    loess(&lo);
    CHECK(fitted == lo.out.fitted_values && lo.out.robust[2] == 3);
    copy = lo;
    copy.model.span = 0.4;
    loess(&copy);
    anova(&lo, &copy, &test);
    CHECK(test.Pr_F > 0 && test.Pr_F < 1);
    CHECK(
        fails_with(loess_try_predict(&at, 1, &lo, &pre, 0, &context), LOESS_NOT_FITTED, "A copy"));
    loess_free_mem(&copy);
    free(weights);
}

static void own_output_arrays(void) {
    struct loess_struct lo;
    double *residuals = new_values(600);
    set_up_random(&lo, 600, 1, 0);
    loess(&lo);
    double *before = lo.out.fitted_residuals;
    lo.out.fitted_residuals = residuals;
    loess(&lo);
    CHECK(!memcmp(before, residuals, 600 * sizeof *residuals) && isnan(lo.out.pseudovalues[0]));
    loess_free_mem(&lo);
    free(residuals);
    free(before);
}

/* Each array is a block of its own, which a program may keep and free. */
static void taking_arrays(void) {
    struct loess_struct lo, embedded;
    double at = 0.5, fit, own[60] = {1, 1, 1};
    struct pred_struct pre = {.fit = &fit};
    set_up_random(&lo, 60, 1, 0);
    lo.model.family = "symmetric";
    loess(&lo);
    double *kept = lo.out.fitted_values, *vval = lo.kd_tree.vval, *robust = lo.out.robust;
    lo.out.fitted_values = lo.kd_tree.vval = lo.out.robust = NULL;
    CHECK(fails_with(loess_try_predict(&at, 1, &lo, &pre, 0, &context), 1005, "kd_tree.vval"));
    lo.control.surface = "direct";
    CHECK(fails_with(loess_try_predict(&at, 1, &lo, &pre, 0, &context), 1005, "out.robust"));
    lo.control.surface = "interpolate";
    loess(&lo);
    CHECK(!memcmp(kept, lo.out.fitted_values, sizeof own) && vval[0] == lo.kd_tree.vval[0]);
    /* After loess_try_setup, the arrays stay the library's wherever the fields point. */
    CHECK(!loess_try_setup(lo.in.x, lo.in.y, 60, 1, &embedded, &context));
    embedded.in.weights = own;
    loess_free_mem(&embedded);
    loess_free_mem(&lo);
    free(kept), free(vval), free(robust);
}

static int stop_at_once(void *calls, double fraction) {
    CHECK(fraction >= 0 && fraction <= 1);
    return ++*(int *)calls;
}

static void cancelling(void) {
    struct loess_struct lo;
    int calls = 0;
    struct loess_context own = {.threads = 2, .progress = stop_at_once, .user = &calls};
    set_up_random(&lo, 100000, 2, 0);
    lo.control.surface = "direct";
    CHECK(loess_try_fit(&lo, &own) == LOESS_CANCELLED && calls == 1 && isnan(lo.out.s));
    loess_free_mem(&lo);
}

static void fit_in_thread(void *lo) {
    struct loess_context own = {.threads = 3};
    CHECK(!loess_try_fit(lo, &own));
}

static void several_threads(void) {
    struct loess_struct lo[3];
    nl_thread thread[3];
    for (int i = 0; i < 3; i++) {
        start_from(1);
        set_up_random(lo + i, 1500, 2, 0);
        lo[i].control.surface = "direct";
        thread[i] = (nl_thread){fit_in_thread, lo + i, {0}};
        CHECK(!i || nl_thread_start(thread + i));
    }
    context.threads = 1;
    CHECK(!loess_try_fit(lo, &context));
    for (int i = 3; i--;) {
        if (i)
            nl_thread_join(thread + i);
        CHECK(!memcmp(lo->out.fitted_values, lo[i].out.fitted_values, 1500 * sizeof(double)));
        loess_free_mem(lo + i);
    }
}

static void null_pointers(void) {
    struct loess_struct lo;
    double at = 0.5, fit, se;
    struct pred_struct pre = {.fit = &fit, .se_fit = &se};
    const int bad = LOESS_BAD_INPUT;
    CHECK(fails_with(loess_try_setup(&at, &at, 1, 1, NULL, &context), bad, "lo is NULL"));
    CHECK(fails_with(loess_try_setup(&at, &at, 1, 0, &lo, &context), bad, "no columns"));
    set_up_random(&lo, 50, 1, 0);
    loess(&lo);
    CHECK(fails_with(loess_try_predict(&at, 1, &lo, NULL, 0, &context), bad, "pre or its arrays"));
    CHECK(loess_try_predict(NULL, 1, &lo, &pre, 0, &context) == bad);
    CHECK(fails_with(loess_try_predict(&at, 1, &lo, &pre, 2 * LOESS_SLOPE, &context), bad,
                     "slope 2 of 1"));
    CHECK(!loess_try_predict(&at, 1, &lo, &pre, LOESS_WITH_SE, &context));
    CHECK(fails_with(loess_try_pointwise(&pre, 1, 0.95, NULL, &context), bad, "ci or its arrays"));
    CHECK(fails_with(loess_try_anova(&lo, &lo, NULL, &context), bad, "out is NULL"));
    lo.out.divisor[0] = 0;
    CHECK(fails_with(loess_try_predict(&at, 1, &lo, &pre, 0, &context), LOESS_NOT_FITTED,
                     "out.divisor"));
    loess_free_mem(&lo);
}

static void setting_up_in_an_edition(void) {
    struct loess_struct lo;
    double one = 1;
    CHECK(!loess_try_setup_2006(&one, &one, 1, 1, &lo, &context));
    CHECK(!strcmp(lo.control.edition, "2006"));
    loess_free_mem(&lo);
    CHECK(!loess_try_setup_r(&one, &one, 1, 1, &lo, &context) && !strcmp(lo.control.edition, "r"));
    loess_free_mem(&lo);
}

int main(void) {
    null_pointers();
    setting_up_in_an_edition();
    bad_data();
    order_of_calls();
    habits_of_1992();
    own_output_arrays();
    taking_arrays();
    cancelling();
    several_threads();
    return 0;
}
