/* Sizes, column order and normalization (method.md 1). */
#include "model/prepare.h"

#include <math.h>

#include "model/validate.h"
#include "numeric/kernels.h"
#include "numeric/sort.h"
#include "runtime/memory.h"
#include "runtime/messages.h"

int64_t nl_neighbour_count(const nl_model *model, double span) {
    double n = (double)model->n;
    return (int64_t)nl_least(n, floor(n * span + model->options.edition->count_slack));
}

void nl_set_span(nl_model *model, double span) {
    model->options.span = span;
    model->q = nl_neighbour_count(model, span);
    model->rho_factor = nl_most(1, span);
    model->leaf_rows = floor((double)model->n * (span * model->options.cell));
}

/* q / n, or the next number if rounding would lose a row. */
static double span_for(int64_t q, int64_t n) {
    const double span = (double)q / (double)n;
    return (double)n * span < (double)q ? nextafter(span, 2) : span;
}

static void order_columns(nl_model *model) {
    const nl_options *options = &model->options;
    int p = model->p, placed = 0;
    for (int j = 0; j < p; j++)
        if (!(options->parametric >> j & 1))
            model->column[placed++] = j;
    model->dims = placed;
    for (int i = 0; i < p; i++) {
        int j = options->edition->parametric_reversed ? p - 1 - i : i;
        if (options->parametric >> j & 1)
            model->column[placed++] = j;
    }
}

static void list_terms(nl_model *model) {
    int t = 0;
    for (; t < nl_min(model->full_terms, model->p + 1); t++)
        model->term[model->terms++] = t;
    for (int i = 0; model->options.degree == 2 && i < model->p; i++)
        for (int j = i; j < model->p; j++, t++)
            if (i != j || !(model->options.drop_square >> model->column[i] & 1))
                model->term[model->terms++] = t;
}

int nl_describe(nl_run *run, nl_model *model, const nl_options *options, int64_t n, int64_t p) {
    NL_TRY(nl_check_size(run, n, p));
    NL_TRY(nl_check_options(run, options, (int)p));
    *model = (nl_model){.options = *options, .n = n, .tree_limit = nl_max(200, n), .p = (int)p};
    if (options->neighbours > n)
        return nl_fail(run, LOESS_BAD_INPUT,
                       "neighbours is %lld, but there are %lld rows. Use fewer.",
                       (long long)options->neighbours, (long long)n);
    nl_set_span(model, options->neighbours ? span_for(options->neighbours, n) : options->span);
    model->full_terms = nl_term_count(model->p, (int)options->degree);
    model->tau = (int)nl_max(model->full_terms, p + 1);
    for (int j = 0; j < p; j++)
        model->tau -= options->drop_square >> j & 1;
    if (model->q <= model->full_terms) {
        struct loess_message cause = {0};
        nl_append(&cause,
                  "With n = %lld and span %g a neighbourhood has q = %lld rows, and the local "
                  "polynomial has %d terms. ",
                  (long long)n, options->span, (long long)model->q, model->full_terms);
        if (n > model->full_terms)
            nl_append(&cause, "Use a span above %d/%lld, or a lower degree.", model->full_terms + 1,
                      (long long)n);
        else
            nl_append(&cause, "Use more rows, or a lower degree.");
        if (!options->edition->small_span_warns || model->q == 0)
            return nl_fail(run, LOESS_SPAN_TOO_SMALL, "%s", cause.text);
        nl_warn(run, LOESS_WARN_SMALL_SPAN, "%s", cause.text);
    }
    if (model->full_terms > NL_MAX_TERMS)
        return nl_fail(run, LOESS_TOO_MANY_TERMS,
                       "A quadratic in %d predictors has %d terms, and the limit is %d. Use degree "
                       "1, or at most 4 predictors.",
                       model->p, model->full_terms, NL_MAX_TERMS);
    order_columns(model);
    list_terms(model);
    return LOESS_OK;
}

/* The sums run left to right: on gridded data the last bit can decide which axis is cut. */
static double trimmed_deviation(const double *sorted, int64_t n) {
    int64_t trim = (int64_t)ceil(0.1 * (double)n), kept = n - 2 * trim;
    if (kept < 2 || sorted[trim] == sorted[n - trim - 1])
        return 0;
    double mean = 0, squares = 0;
    for (int64_t i = trim; i < n - trim; i++)
        mean += sorted[i];
    mean /= (double)kept;
    for (int64_t i = trim; i < n - trim; i++)
        squares += (sorted[i] - mean) * (sorted[i] - mean);
    return sqrt(squares / (double)(kept - 1));
}

static int compute_divisors(nl_run *run, nl_model *model, const double *x) {
    int64_t n = model->n, *row;
    double *sorted;
    NL_NEW(run, sorted, n);
    NL_NEW(run, row, n);
    for (int j = 0; j < model->p; j++) {
        NL_TRY(nl_sort(run, x + n * j, n, sorted, row));
        model->divisor[j] = trimmed_deviation(sorted, n);
        if (!(nl_most(-sorted[0], sorted[n - 1]) / model->divisor[j] <= NL_MAX_VALUE))
            return nl_fail(run, LOESS_BAD_INPUT,
                           "x is constant in column %d (counting from 0) once 10%% of the values "
                           "at each end are trimmed, so it cannot be normalized. Turn normalize "
                           "off and scale the columns yourself, or remove that column.",
                           j);
    }
    nl_release(run, sorted);
    nl_release(run, row);
    return LOESS_OK;
}

static int refuse_constant(nl_run *run, const nl_model *model, int column, double value) {
    /* One constant predictor is where the references stop with 120 or 121. */
    int code = model->p > 1            ? LOESS_BAD_INPUT
               : model->options.direct ? LOESS_ZERO_WIDTH
                                       : LOESS_ALL_ON_BOUNDARY;
    return nl_fail(run, code,
                   "x is constant in column %d (counting from 0): all %lld values are %g. No span "
                   "or normalize setting can fit that; remove or replace the column.",
                   column, (long long)model->n, value);
}

int nl_prepare(nl_run *run, nl_model *model, const double *x, const double *weights,
               const double *divisor) {
    double least[NL_MAX_P], most[NL_MAX_P];
    for (int j = 0; j < model->p; j++) {
        NL_TRY(
            nl_check_values(run, "x", j, x ? x + model->n * j : x, model->n, least + j, most + j));
        model->divisor[j] = divisor ? divisor[j] : 1;
    }
    NL_TRY(nl_check_weights(run, "weights", &weights, model->n));
    model->prior = weights;
    for (int j = 0; j < model->p; j++)
        if (least[j] == most[j])
            return refuse_constant(run, model, j, least[j]);
    if (!divisor && model->options.normalize && model->p > 1)
        NL_TRY(compute_divisors(run, model, x));
    for (int j = 0; j < model->p; j++) {
        int given = model->column[j];
        model->least[j] = least[given] / model->divisor[given];
        model->most[j] = most[given] / model->divisor[given];
        if (model->most[j] - model->least[j] < 1 / NL_MAX_VALUE)
            return nl_fail(run, LOESS_OVER_LIMIT,
                           "x spans less than the limit of %g in column %d (counting from 0). "
                           "Rescale it.",
                           1 / NL_MAX_VALUE, given);
    }
    return nl_scale_points(run, model, x, model->n, model->x);
}

int nl_scale_points(nl_run *run, const nl_model *model, const double *points, int64_t m,
                    const double **z) {
    for (int j = 0; j < model->p; j++) {
        const double *given = z[j] = points + m * model->column[j];
        double divisor = model->divisor[model->column[j]], *scaled;
        if (divisor == 1)
            continue;
        NL_NEW(run, scaled, m);
        for (int64_t i = 0; i < m; i++)
            scaled[i] = given[i] / divisor;
        z[j] = scaled;
    }
    return LOESS_OK;
}

int nl_prepare_points(nl_run *run, const nl_model *model, const double *points, int64_t m,
                      const double **z) {
    if (m < 0 || !points)
        return nl_fail(run, LOESS_BAD_INPUT,
                       "points is NULL or m (%lld) is negative. Pass m points.", (long long)m);
    for (int j = 0; j < model->p; j++) {
        double least, most;
        NL_TRY(nl_check_values(run, "points", j, points + m * j, m, &least, &most));
        if (nl_most(-least, most) / model->divisor[j] > NL_MAX_VALUE)
            return nl_fail(run, LOESS_OVER_LIMIT,
                           "points, once normalized, exceeds the limit of %g in column %d "
                           "(counting from 0). Predict nearer to the data.",
                           NL_MAX_VALUE, j);
    }
    return nl_scale_points(run, model, points, m, z);
}

void nl_append_point(struct loess_message *message, const nl_model *model, const double *z,
                     int columns) {
    const char *before = columns > 1 ? "(" : "";
    for (int given = 0; given < model->p; given++)
        for (int j = 0; j < columns; j++)
            if (model->column[j] == given) {
                nl_append(message, "%s%.10g", before, z[j] * model->divisor[given]);
                before = ", ";
            }
    nl_append(message, "%s", columns > 1 ? ")" : "");
}
