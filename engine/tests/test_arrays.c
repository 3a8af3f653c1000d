/* The array-level routines: what they refuse, and results that no Python call asks for. */
#include "check.h"
#include "loess_arrays.h"

enum { N = 400, ROOM = N + 2 };

static struct loess_context context;
static struct loess_struct lo;
static double settings[LOESS_SETTING_COUNT], out[4 * ROOM];

#define PROBLEM &context, settings, N, 1, lo.in.x, lo.in.weights

static int refuses(int status, const char *words) {
    return status == LOESS_BAD_INPUT && strstr(context.error.text, words);
}

static void wrong_sizes(void) {
    static int64_t whole[ROOM];
    const double *x = lo.in.x, *y = lo.in.y, *weights = lo.in.weights;
    CHECK(refuses(loess_array_settings(&context, NULL, settings), "NULL"));
    CHECK(refuses(loess_array_tree(PROBLEM, 1, whole, whole, whole, out, out, out), "room"));
    CHECK(refuses(loess_array_surface(PROBLEM, 0, 1, y, 1, x, out), "q must be"));
    CHECK(refuses(loess_array_approximate_deltas(&context, N, 1, 0, 5, out), "tau must be"));
    CHECK(loess_array_factors(PROBLEM, 1, 2, 1, whole, out, whole, out) == LOESS_BAD_INPUT);
    CHECK(loess_array_factor_products(PROBLEM, 1, 0.5, 0, out) == LOESS_BAD_INPUT);
    CHECK(refuses(loess_array_lines(&context, N, x, y, weights, 0, 1, x, out, out), "q must be"));
    CHECK(refuses(loess_array_lines(&context, N, x, y, weights, 9, 1, x, out, out), "ascend"));
    settings[LOESS_SET_DIRECT] = 0.5;
    CHECK(refuses(loess_array_exact_deltas(PROBLEM, out), "whole number"));
    settings[LOESS_SET_DIRECT] = 0;
}

static int fit_many(const struct loess_struct *options, int64_t last_row, int64_t width) {
    const int64_t start[] = {0, last_row};
    int32_t status, warnings;
    return loess_array_fit_many(&context, options, 0, N, 1, lo.in.x, 1, lo.in.y, 1, lo.in.weights,
                                1, start, 0, 0, NULL, 0, width, out, &status, &warnings);
}

static void wrong_series(void) {
    CHECK(!fit_many(&lo, N, N));
    CHECK(refuses(fit_many(NULL, N, N), "lo is NULL"));
    CHECK(refuses(fit_many(&lo, N, N - 1), "width must be"));
    CHECK(refuses(fit_many(&lo, N - 1, N), "not as loess_arrays.h describes"));
}

/* Many points come from the sweep, and one alone from its rows. */
static void values_with_slopes(void) {
    double radius[N], alone[2], own_radius;
    CHECK(!loess_array_local_fits(PROBLEM, lo.in.y, N, lo.in.x, out, radius));
    for (int i = 0; i < N; i += 7) {
        CHECK(!loess_array_local_fits(PROBLEM, lo.in.y, 1, lo.in.x + i, alone, &own_radius));
        CHECK(fabs(out[2 * i] - alone[0]) < 1e-10 && fabs(out[2 * i + 1] - alone[1]) < 1e-9);
        CHECK(radius[i] == own_radius);
    }
}

/* A variance is the sum of the squares of its row, and a row of H belongs to this tree. */
static void rows_and_variances(void) {
    double row[N], scale[N], variance, h[4];
    int64_t vertex[2];
    for (int i = 0; i < N; i++)
        scale[i] = i % 3;
    for (int slope = 0; slope <= 1; slope++) {
        double sum = 0;
        CHECK(!loess_array_slope_rows(PROBLEM, slope, 1, lo.in.x, row));
        CHECK(!loess_array_variances(PROBLEM, slope, scale, 1, lo.in.x, &variance));
        for (int i = 0; i < N; i++)
            if (lo.in.weights[i] > 0)
                sum += row[i] * row[i] * scale[i] / lo.in.weights[i];
        CHECK(sum > 0 && fabs(variance - sum) < 1e-12 * sum);
        CHECK(!loess_array_basis(PROBLEM, slope, 2, 1, lo.in.x, vertex, h));
        CHECK(fabs(h[0] + h[2] - (1 - slope)) < 1e-12); /* the value or slope of a constant 1 */
    }
    CHECK(refuses(loess_array_slope_rows(PROBLEM, 2, 1, lo.in.x, row), "slope must be"));
    CHECK(refuses(loess_array_basis(PROBLEM, 0, 3, 1, lo.in.x, vertex, h), "sizes"));
}

int main(void) {
    start_from(1);
    set_up_random(&lo, N, 1, 0);
    CHECK(!loess_array_settings(&context, &lo, settings));
    wrong_sizes();
    wrong_series();
    values_with_slopes();
    rows_and_variances();
    loess_free_mem(&lo);
    return 0;
}
