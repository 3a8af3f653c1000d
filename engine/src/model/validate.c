/* Checks on what callers pass. Rows and columns in messages count from 0. */
#include "model/validate.h"

#include <math.h>
#include <string.h>

#include "numeric/kernels.h"
#include "runtime/messages.h"

#define MAX_ROWS INT64_C(1000000000000)
enum { MAX_ITERATIONS = 10000 };

int nl_check_pointers(nl_run *run, const char *names, const void *const *pointers, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const size_t length = strcspn(names, ",");
        if (!pointers[i])
            return nl_fail(run, LOESS_BAD_INPUT, "%.*s is NULL. Pass the address of its values.",
                           (int)length, names);
        names += length + strspn(names + length, ", ");
    }
    return LOESS_OK;
}

int nl_check_size(nl_run *run, int64_t n, int64_t p) {
    if (n < 1)
        return nl_fail(run, LOESS_BAD_INPUT, "x and y have no rows (n = %lld). Pass some data.",
                       (long long)n);
    if (n > MAX_ROWS)
        return nl_fail(run, LOESS_OVER_LIMIT, "n is %lld, over the limit of %lld rows.",
                       (long long)n, (long long)MAX_ROWS);
    if (p < 1)
        return nl_fail(run, LOESS_BAD_INPUT, "x has no columns (p = %lld). Pass a predictor.",
                       (long long)p);
    if (p > NL_MAX_P)
        return nl_fail(run, LOESS_TOO_MANY_PREDICTORS,
                       "x has %lld columns, and the limit is %d predictors. Use fewer.",
                       (long long)p, NL_MAX_P);
    return LOESS_OK;
}

int nl_check_values(nl_run *run, const char *name, int column, const double *values, int64_t n,
                    double *least, double *most) {
    if (!values && n)
        return nl_fail(run, LOESS_BAD_INPUT, "%s is NULL. Pass an array.", name);
    *least = INFINITY;
    *most = -INFINITY;
    if (run->kernels->extent(values, n, least, most) && *least >= -NL_MAX_VALUE &&
        *most <= NL_MAX_VALUE)
        return LOESS_OK;
    int64_t row = 0;
    while (row < n - 1 && fabs(values[row]) <= NL_MAX_VALUE)
        row++;
    struct loess_message place = {0};
    nl_append(&place, "row %lld", (long long)row + run->first_row);
    if (column >= 0)
        nl_append(&place, ", column %d", column + run->first_row);
    nl_append(&place, " (counting from %d)", run->first_row);
    if (isfinite(values[row]))
        return nl_fail(run, LOESS_OVER_LIMIT, "%s is %g in %s, beyond the limit of %g. Rescale it.",
                       name, values[row], place.text, NL_MAX_VALUE);
    return nl_fail(run, LOESS_BAD_INPUT,
                   "%s is %s in %s. Remove that row or give it a finite value.", name,
                   isnan(values[row]) ? "NaN" : "infinite", place.text);
}

int nl_check_weights(nl_run *run, const char *name, const double **weights, int64_t n) {
    double least, most;
    if (!*weights)
        return LOESS_OK;
    NL_TRY(nl_check_values(run, name, -1, *weights, n, &least, &most));
    for (int64_t row = 0; least < 0 && row < n; row++)
        if ((*weights)[row] < 0)
            return nl_fail(run, LOESS_BAD_INPUT,
                           "%s is negative (%g) in row %lld (counting from %d). Use 0 to leave a "
                           "row out.",
                           name, (*weights)[row], (long long)row + run->first_row, run->first_row);
    if (most == 0)
        return nl_fail(run, LOESS_ALL_ON_BOUNDARY,
                       "All %s are zero. Give some rows a positive weight.", name);
    if (most < 1 / NL_MAX_VALUE)
        return nl_fail(run, LOESS_OVER_LIMIT, "All %s are below the limit of %g. Rescale them.",
                       name, 1 / NL_MAX_VALUE);
    if (least == 1 && most == 1)
        *weights = NULL;
    return LOESS_OK;
}

int nl_check_options(nl_run *run, const nl_options *options, int p) {
    if (options->degree < 0 || options->degree > 2)
        return nl_fail(run, LOESS_BAD_DEGREE, "degree is %lld. Use 0, 1 or 2.",
                       (long long)options->degree);
    if (options->drop_square && options->degree == 1)
        return nl_fail(run, LOESS_DROP_SQUARE_LINEAR,
                       "A linear fit has no squares. Clear drop_square, or use degree 2.");
    if (options->drop_square && p == 1)
        return nl_fail(run, LOESS_DROP_SQUARE_ALONE,
                       "That is a linear fit. Clear drop_square and use degree 1.");
    if (options->parametric == (1u << p) - 1)
        return nl_fail(run, LOESS_ALL_PARAMETRIC,
                       "Neighbourhoods need a predictor. Clear parametric for at least one.");
    if (options->span <= 0)
        return nl_fail(run, LOESS_ZERO_WIDTH, "span is %g. Use a positive span, such as 0.75.",
                       options->span);
    if (!(options->span <= NL_MAX_VALUE))
        return nl_fail(run, isfinite(options->span) ? LOESS_OVER_LIMIT : LOESS_BAD_INPUT,
                       "span is %g. Use a positive span up to %g.", options->span, NL_MAX_VALUE);
    if (!options->direct && !(options->cell > 0 && isfinite(options->cell)))
        return nl_fail(run, LOESS_BAD_INPUT, "cell is %g. Use a positive value, such as 0.2.",
                       options->cell);
    if (options->iterations < 0 || options->iterations > MAX_ITERATIONS)
        return nl_fail(run, options->iterations < 0 ? LOESS_BAD_INPUT : LOESS_OVER_LIMIT,
                       "iterations is %lld. Use 0 to %d; the default is 4.",
                       (long long)options->iterations, MAX_ITERATIONS);
    return LOESS_OK;
}
