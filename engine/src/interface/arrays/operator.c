/* The array-level routines for the rows of the operator, and for their sums of squares. */
#include <math.h>

#include "fit/advice.h"
#include "fit/predict.h"
#include "interface/arrays/problem.h"
#include "model/validate.h"
#include "operator/rows.h"
#include "runtime/memory.h"
#include "runtime/run.h"

/* Fills the pass's `rows` or `spread`, on either kind of surface. */
static int run_operator(nl_problem *problem, nl_pass *pass) {
    nl_run *run = &problem->run;
    const nl_model *model = &problem->model;
    nl_tree tree;
    nl_operator op;
    if (model->options.direct)
        return nl_explained_pass(run, model, &problem->sample, pass, false);
    NL_TRY(nl_build_operator(problem, model, &tree, &op));
    NL_TRY(nl_check_covered(run, model, &tree, &pass->points));
    return nl_operator_rows(run, &op, pass);
}

static int slope_rows(nl_problem *problem, int64_t slope, int64_t m, const double *points,
                      double *rows) {
    const nl_model *model = &problem->model;
    nl_pass pass;
    NL_TRY(nl_open_pass(problem, slope, points, m, &pass));
    if (m)
        NL_TRY(nl_check_pointers(&problem->run, NL_POINTERS(rows)));
    pass.factor = pass.weight;
    pass.rows = rows;
    pass.row_stride = model->n;
    pass.rows_as_given = true;
    nl_fill(rows, m * model->n, 0);
    NL_TRY(run_operator(problem, &pass));
    if (slope)
        for (int64_t i = 0; i < m * model->n; i++)
            rows[i] /= model->divisor[slope - 1];
    return LOESS_OK;
}

int loess_array_operator_rows(LOESS_PROBLEM, int64_t m, const double *points, double *rows) {
    NL_WITH_PROBLEM(false, slope_rows(&problem, 0, m, points, rows));
}

int loess_array_slope_rows(LOESS_PROBLEM, int64_t slope, int64_t m, const double *points,
                           double *rows) {
    NL_WITH_PROBLEM(false, slope_rows(&problem, slope, m, points, rows));
}

/* An element of a row is proportional to its weight a. With sqrt(a scale) in that place, its square
 * is l^2 scale / a, and rows of weight 0 add nothing. */
static int set_factor(nl_problem *problem, const double *scale, nl_pass *pass) {
    nl_run *run = &problem->run;
    const int64_t n = problem->model.n;
    double *factor;
    NL_TRY(nl_check_weights(run, "scale", &scale, n));
    NL_TRY(nl_in_sample_order(run, &problem->sample, scale, &scale));
    if (!scale && !problem->weight)
        return LOESS_OK;
    NL_NEW(run, factor, n);
    for (int64_t i = 0; i < n; i++) {
        factor[i] = scale ? sqrt(scale[i]) : 1;
        if (problem->weight)
            factor[i] *= sqrt(problem->weight[i]);
    }
    pass->factor = factor;
    return LOESS_OK;
}

static int write_variances(nl_problem *problem, int64_t slope, const double *scale, int64_t m,
                           const double *points, double *variances) {
    nl_pass pass;
    NL_TRY(nl_open_pass(problem, slope, points, m, &pass));
    NL_TRY(set_factor(problem, scale, &pass));
    if (m)
        NL_TRY(nl_check_pointers(&problem->run, NL_POINTERS(variances)));
    pass.spread = variances;
    NL_TRY(run_operator(problem, &pass));
    if (slope) {
        const double divisor = problem->model.divisor[slope - 1];
        for (int64_t i = 0; i < m; i++)
            variances[i] /= divisor * divisor;
    }
    return LOESS_OK;
}

int loess_array_variances(LOESS_PROBLEM, int64_t slope, const double *scale, int64_t m,
                          const double *points, double *variances) {
    NL_WITH_PROBLEM(false, write_variances(&problem, slope, scale, m, points, variances));
}
