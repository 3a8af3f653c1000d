/* The array-level routines for single stages. */
#include <math.h>

#include "fit/advice.h"
#include "fit/approximations.h"
#include "fit/predict.h"
#include "fit/robust.h"
#include "interface/arrays/problem.h"
#include "interface/interface.h"
#include "model/prepare.h"
#include "model/validate.h"
#include "neighbourhood/local_fit.h"
#include "neighbourhood/sample.h"
#include "operator/deltas.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/run.h"
#include "surface/grow.h"
#include "surface/interpolate.h"
#include "surface/tree.h"

static int write_tree(nl_problem *problem, int64_t room, int64_t *sizes, int64_t *columns,
                      int64_t *a, double *xi, double *vertex, double *radius) {
    const nl_model *model = &problem->model;
    nl_tree tree = {0};
    nl_operator op;
    if (!model->options.direct)
        NL_TRY(nl_build_operator(problem, model, &tree, &op));
    NL_TRY(nl_check_pointers(&problem->run, NL_POINTERS(sizes, columns)));
    if (!model->options.direct)
        NL_TRY(nl_check_pointers(&problem->run, NL_POINTERS(a, xi, vertex, radius)));
    if (room < nl_max(tree.cell_count, tree.vertex_count))
        return nl_fail(&problem->run, LOESS_BAD_INPUT,
                       "room is too small. Pass max(200, n) + 2^p.");
    sizes[0] = model->q;
    sizes[1] = tree.cell_count;
    sizes[2] = tree.vertex_count;
    for (int j = 0; j < model->p; j++)
        columns[j] = model->column[j];
    for (int64_t i = 0; i < tree.cell_count; i++) {
        a[i] = nl_axis_number(tree.cell + i);
        xi[i] = tree.cell[i].cut;
    }
    for (int64_t i = 0; i < tree.vertex_count * model->p; i++)
        vertex[i] = tree.vertex[i];
    for (int64_t v = 0; v < tree.vertex_count; v++)
        radius[v] = sqrt(op.rho[v]);
    return LOESS_OK;
}

int loess_array_tree(LOESS_PROBLEM, int64_t room, int64_t *sizes, int64_t *columns, int64_t *a,
                     double *xi, double *vertex, double *radius) {
    NL_WITH_PROBLEM(false, write_tree(&problem, room, sizes, columns, a, xi, vertex, radius));
}

static int local_fits(nl_problem *problem, const double *y, int64_t m, const double *points,
                      double *fits, double *radius) {
    nl_run *run = &problem->run;
    const nl_model *model = &problem->model;
    nl_pass pass;
    double least, most;
    NL_TRY(nl_check_values(run, "y", -1, y, model->n, &least, &most));
    NL_TRY(nl_open_pass(problem, 0, points, m, &pass));
    NL_TRY(nl_in_sample_order(run, &problem->sample, y, &pass.y));
    if (m)
        NL_TRY(nl_check_pointers(run, NL_POINTERS(fits, radius)));
    pass.with_slopes = fits;
    pass.rho = radius;
    NL_TRY(nl_explained_pass(run, model, &problem->sample, &pass, false));
    nl_warn_singular(run, model->p);
    for (int64_t i = 0; i < m; i++) {
        double *slope = fits + i * (model->p + 1) + 1, given[NL_MAX_P];
        for (int j = 0; j < model->p; j++)
            given[model->column[j]] = slope[j];
        for (int j = 0; j < model->p; j++)
            slope[j] = given[j] / model->divisor[j];
        radius[i] = sqrt(radius[i]);
    }
    return LOESS_OK;
}

int loess_array_local_fits(LOESS_PROBLEM, const double *y, int64_t m, const double *points,
                           double *fits, double *radius) {
    NL_WITH_PROBLEM(false, local_fits(&problem, y, m, points, fits, radius));
}

static int surface(nl_problem *problem, int64_t q, double stretch, const double *y, int64_t m,
                   const double *points, double *values) {
    nl_run *run = &problem->run;
    nl_model *model = &problem->model;
    nl_pass pass;
    nl_tree tree;
    double least, most;
    if (m)
        NL_TRY(nl_check_pointers(run, NL_POINTERS(values)));
    if (q < 1 || q > model->n || !(stretch > 0 && stretch < 1e10))
        return nl_fail(run, LOESS_BAD_INPUT, "q must be 1 to n, and stretch 0 to 1e10.");
    model->q = q;
    model->rho_factor *= stretch * stretch;
    NL_TRY(nl_check_values(run, "y", -1, y, model->n, &least, &most));
    NL_TRY(nl_open_pass(problem, 0, points, m, &pass));
    NL_TRY(nl_in_sample_order(run, &problem->sample, y, &pass.y));
    if (model->options.direct) {
        pass.value = values;
        return nl_explained_pass(run, model, &problem->sample, &pass, false);
    }
    const nl_points at = pass.points;
    NL_TRY(nl_tree_grow(run, &tree, model, &problem->sample));
    NL_TRY(nl_check_covered(run, model, &tree, &pass.points));
    pass.points = nl_tree_points(&tree);
    NL_NEW(run, pass.with_slopes, tree.vertex_count * (model->p + 1));
    NL_TRY(nl_explained_pass(run, model, &problem->sample, &pass, true));
    return nl_interpolate(run, &tree, pass.with_slopes, at.z, m, values);
}

int loess_array_surface(LOESS_PROBLEM, int64_t q, double stretch, const double *y, int64_t m,
                        const double *points, double *values) {
    NL_WITH_PROBLEM(false, surface(&problem, q, stretch, y, m, points, values));
}

static void write_deltas(nl_deltas found, double *deltas) {
    deltas[0] = found.trace;
    deltas[1] = found.one_delta;
    deltas[2] = found.two_delta;
}

static int exact_deltas(nl_problem *problem, double *deltas) {
    nl_tree tree;
    nl_operator op = {&problem->model, &problem->sample, .weight = problem->weight};
    nl_deltas found;
    NL_TRY(nl_check_pointers(&problem->run, NL_POINTERS(deltas)));
    NL_TRY(nl_check_exact_size(&problem->run, &problem->model));
    nl_pass at_data = {nl_column_points(problem->sample.x, problem->model.p, problem->model.n),
                       .weight = problem->weight};
    NL_TRY(problem->model.options.direct ? nl_explained_pass(&problem->run, &problem->model,
                                                             &problem->sample, &at_data, false)
                                         : nl_build_operator(problem, &problem->model, &tree, &op));
    NL_TRY(nl_exact_deltas(&problem->run, &op, &found));
    write_deltas(found, deltas);
    return LOESS_OK;
}

int loess_array_exact_deltas(LOESS_PROBLEM, double *deltas) {
    NL_WITH_PROBLEM(false, exact_deltas(&problem, deltas));
}

int loess_array_approximate_deltas(struct loess_context *context, int64_t n, int64_t p, int64_t tau,
                                   double trace, double *deltas) {
    nl_run run;
    nl_deltas found = {.trace = trace};
    NL_TRY(nl_open_call(&run, context));
    NL_TRY(nl_check_size(&run, n, p));
    NL_TRY(nl_check_pointers(&run, NL_POINTERS(deltas)));
    if (tau < 1 || tau > NL_MAX_TERMS || !(trace > 0 && isfinite(trace)))
        return nl_fail(&run, LOESS_BAD_INPUT, "tau must be 1 to %d, and trace positive.",
                       NL_MAX_TERMS);
    nl_approximate_deltas(n, (int)p, (int)tau, &found);
    write_deltas(found, deltas);
    return LOESS_OK;
}

int loess_array_robustness_weights(struct loess_context *context, int64_t n,
                                   const double *residuals, const double *fitted, double *weights) {
    nl_run run;
    double least, most;
    NL_TRY(nl_open_call(&run, context));
    NL_TRY(nl_check_size(&run, n, 1));
    NL_TRY(nl_check_values(&run, "residuals", -1, residuals, n, &least, &most));
    NL_TRY(nl_check_values(&run, "fitted", -1, fitted, n, &least, &most));
    NL_TRY(nl_check_pointers(&run, NL_POINTERS(weights)));
    return nl_end(&run, nl_robustness_weights(&run, residuals, fitted, n, weights));
}
