/* The surface and its standard errors at new points (method.md 7). Nothing of the fit is
 * changed. */
#include "fit/predict.h"

#include <math.h>

#include "fit/advice.h"
#include "fit/fit.h"
#include "model/prepare.h"
#include "model/validate.h"
#include "neighbourhood/local_fit.h"
#include "neighbourhood/sample.h"
#include "numeric/kernels.h"
#include "operator/rows.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/run.h"
#include "surface/interpolate.h"

static bool within_data(const nl_model *model, const double *z) {
    for (int j = 0; j < model->p; j++)
        if (z[j] < model->least[j] || z[j] > model->most[j])
            return false;
    return true;
}

static void describe_outside(struct loess_message *text, const nl_model *model,
                             const nl_points *points, int64_t i) {
    double z[NL_MAX_P];
    nl_point_at(points, model->p, i, z);
    nl_append(text, "Row %lld of points (counting from 0), ", (long long)i);
    nl_append_point(text, model, z, model->p);
    nl_append(text, ", is outside the range of the data, ");
    nl_append_point(text, model, model->least, model->p);
    nl_append(text, " to ");
    nl_append_point(text, model, model->most, model->p);
}

static int refuse_extrapolation(nl_run *run, const nl_model *model, const nl_points *points,
                                int64_t i) {
    struct loess_message text = {0};
    describe_outside(&text, model, points, i);
    return nl_fail(run, LOESS_EXTRAPOLATION, "%s. Use surface \"direct\" to extrapolate.",
                   text.text);
}

int nl_check_covered(nl_run *run, const nl_model *model, const nl_tree *tree,
                     const nl_points *points) {
    for (int64_t i = 0; i < points->count; i++) {
        double z[NL_MAX_P];
        nl_point_at(points, model->p, i, z);
        if (!nl_tree_covers(tree, z))
            return refuse_extrapolation(run, model, points, i);
    }
    return LOESS_OK;
}

/* The one rule for which points a surface does not reach. */
static bool is_beyond(const nl_model *model, const nl_tree *tree, const double *z) {
    return !within_data(model, z) &&
           (!tree || model->options.edition->nan_beyond_data || !nl_tree_covers(tree, z));
}

/* What the edition says of the first point that is beyond its surface. */
static int report_beyond(nl_run *run, const nl_model *model, const nl_points *points, int64_t i) {
    struct loess_message text = {0};
    if (!model->options.edition->nan_beyond_data)
        return refuse_extrapolation(run, model, points, i);
    describe_outside(&text, model, points, i);
    nl_warn(run, LOESS_WARN_OUTSIDE,
            "%s, and such points get NaN. Use surface \"direct\" to extrapolate.", text.text);
    return LOESS_OK;
}

/* Leaves *beyond NULL if the surface reaches every point. */
static int mark_beyond(nl_run *run, const nl_model *model, const nl_tree *tree, const double **z,
                       int64_t m, long flags, bool **beyond) {
    double least[NL_MAX_P], most[NL_MAX_P];
    *beyond = NULL;
    if (!tree && !(flags & LOESS_INSIDE_ONLY))
        return LOESS_OK;
    for (int j = 0; j < model->p; j++) {
        least[j] = model->least[j];
        most[j] = model->most[j];
        run->kernels->extent(z[j], m, least + j, most + j);
    }
    if (within_data(model, least) && within_data(model, most))
        return LOESS_OK;
    const nl_points points = nl_column_points(z, model->p, m);
    bool quiet = flags & (LOESS_OUTSIDE_NAN | LOESS_OUTSIDE_DIRECT | LOESS_INSIDE_ONLY);
    NL_NEW(run, *beyond, m);
    for (int64_t i = 0; i < m; i++) {
        double at[NL_MAX_P];
        nl_point_at(&points, model->p, i, at);
        (*beyond)[i] = is_beyond(model, tree, at);
        if ((*beyond)[i] && !quiet) {
            NL_TRY(report_beyond(run, model, &points, i));
            quiet = true;
        }
    }
    return LOESS_OK;
}

/* Sets pass->factor so that the operator's squares sum to those of l^2 / a (or, in the classic
 * editions, l^2 / a^2). Rows of prior weight 0 add nothing. */
static int set_variance_factor(nl_run *run, const nl_model *model, const double *prior,
                               nl_pass *pass) {
    pass->factor = pass->weight;
    if (!prior)
        return LOESS_OK;
    const nl_edition *edition = model->options.edition;
    double *factor;
    NL_NEW(run, factor, model->n);
    for (int64_t i = 0; i < model->n; i++)
        factor[i] = prior[i] == 0
                        ? 0
                        : pass->weight[i] / (edition->weights_twice ? prior[i] : sqrt(prior[i]));
    pass->factor = factor;
    if (edition->weights_twice)
        nl_warn(run, LOESS_WARN_WEIGHTS,
                "Edition %s divides by the squares of the prior weights in standard errors, where "
                "the handbook has the weights: a defect kept because published numbers rest on it. "
                "Use edition=\"r\" for correct ones.",
                edition->name);
    return LOESS_OK;
}

/* The data, arranged again as in the fit. `prior` is in the sample's order. */
static int arrange(nl_run *run, nl_model *model, const nl_surface *surface, nl_sample *sample,
                   const double **prior) {
    NL_TRY(nl_prepare(run, model, surface->x, surface->weights, surface->divisor));
    NL_TRY(nl_arrange(run, sample, model->x, model->n, model->p, model->dims, model->q));
    return nl_in_sample_order(run, sample, model->prior, prior);
}

int nl_slope_in_pass(const nl_model *model, int64_t slope) {
    for (int j = 0; j < model->p; j++)
        if (model->column[j] == slope - 1)
            return 1 + j;
    return 0;
}

int nl_check_has_slopes(nl_run *run, const nl_model *model) {
    if (model->options.direct && !model->options.degree)
        return nl_fail(run, LOESS_BAD_INPUT,
                       "A direct fit of degree 0 has no slopes. Use degree 1 or 2.");
    return LOESS_OK;
}

/* The operator of an interpolated fit, and in `pass` the weights for its sums of squares. */
static int rebuild_operator(nl_run *run, nl_model *model, const nl_surface *surface,
                            nl_sample *sample, nl_operator *op, nl_pass *pass) {
    nl_pass at_vertices = {0};
    NL_TRY(arrange(run, model, surface, sample, &at_vertices.weight));
    NL_TRY(nl_operator_new(run, op, model, sample, surface->tree, &at_vertices));
    nl_stage(run, 0.3);
    NL_TRY(nl_explained_pass(run, model, sample, &at_vertices, true));
    pass->weight = op->weight;
    nl_stage(run, 1);
    return set_variance_factor(run, model, op->weight, pass);
}

int nl_gram_of_fit(nl_run *run, nl_model *model, const nl_surface *surface, double *gram) {
    nl_sample sample;
    nl_operator op;
    nl_pass pass = {0};
    NL_TRY(nl_check_influence(run, model));
    NL_TRY(rebuild_operator(run, model, surface, &sample, &op, &pass));
    return nl_write_gram(run, &op, pass.factor, gram);
}

static int interpolated_spread(nl_run *run, nl_model *model, const nl_surface *surface,
                               nl_points points, double *spread) {
    nl_sample sample;
    nl_operator op;
    nl_pass pass = {
        .points = points, .slope = nl_slope_in_pass(model, surface->slope), .spread = spread};
    if (surface->gram)
        return nl_spread_from_dense(run, surface->tree, surface->gram, &pass);
    NL_TRY(rebuild_operator(run, model, surface, &sample, &op, &pass));
    return nl_operator_rows(run, &op, &pass);
}

/* a * r in the sample's order. */
static int final_weights(nl_run *run, const nl_model *model, const nl_sample *sample,
                         const double *robust, const double *prior, const double **out) {
    *out = prior;
    if (!model->options.symmetric)
        return LOESS_OK;
    NL_TRY(nl_check_weights(run, "out.robust", &robust, model->n));
    double *weight;
    NL_NEW(run, weight, model->n);
    bool includes_prior = model->options.edition->weights_twice || !prior;
    for (int64_t i = 0; i < model->n; i++)
        weight[i] = (robust ? robust[sample->row[i]] : 1) * (includes_prior ? 1 : prior[i]);
    *out = weight;
    return LOESS_OK;
}

static int predict_directly(nl_run *run, nl_model *model, const nl_surface *surface,
                            nl_points points, double *fit, double *spread) {
    nl_sample sample;
    const double *prior;
    double least, most;
    nl_pass pass = {
        .points = points, .slope = nl_slope_in_pass(model, surface->slope), .value = fit};
    if (pass.slope)
        NL_TRY(nl_check_has_slopes(run, model));
    NL_TRY(nl_check_values(run, "y", -1, surface->y, model->n, &least, &most));
    NL_TRY(arrange(run, model, surface, &sample, &prior));
    NL_TRY(nl_in_sample_order(run, &sample, surface->y, &pass.y));
    NL_TRY(final_weights(run, model, &sample, surface->robust, prior, &pass.weight));
    pass.robust = pass.weight != prior;
    if (spread && pass.robust && !model->options.edition->direct_se_is_robust) {
        nl_stage(run, 0.4);
        NL_TRY(nl_explained_pass(run, model, &sample, &pass, false));
        pass = (nl_pass){.points = points, .weight = prior, .slope = pass.slope};
    }
    if ((pass.spread = spread))
        NL_TRY(set_variance_factor(run, model, prior, &pass));
    nl_stage(run, 1);
    NL_TRY(nl_explained_pass(run, model, &sample, &pass, false));
    nl_warn_singular(run, model->p);
    return LOESS_OK;
}

static int evaluate(nl_run *run, nl_model *model, const nl_surface *surface, const double **z,
                    int64_t m, double *fit, double *spread) {
    const nl_points at = nl_column_points(z, model->p, m);
    if (!surface->tree)
        return predict_directly(run, model, surface, at, fit, spread);
    if (spread)
        NL_TRY(nl_check_influence(run, model));
    nl_stage(run, spread ? 0.1 : 1);
    NL_TRY(surface->slope ? nl_interpolate_slopes(run, surface->tree, surface->vval, &at,
                                                  nl_slope_in_pass(model, surface->slope), fit)
                          : nl_interpolate(run, surface->tree, surface->vval, z, m, fit));
    return spread ? interpolated_spread(run, model, surface, at, spread) : LOESS_OK;
}

/* Evaluates only the points whose mark is `wanted`, of which there are `count`. */
static int evaluate_marked(nl_run *run, nl_model *model, const nl_surface *surface,
                           const double **z, int64_t m, const bool *marks, bool wanted,
                           int64_t count, double *fit, double *spread) {
    const double *chosen[NL_MAX_P];
    double *room;
    NL_NEW(run, room, (model->p + 2) * count + 1);
    for (int j = 0; j < model->p; j++) {
        chosen[j] = room;
        for (int64_t i = 0; i < m; i++)
            if (marks[i] == wanted)
                *room++ = z[j][i];
    }
    double *own_fit = room, *own_spread = spread ? room + count : NULL;
    NL_TRY(evaluate(run, model, surface, chosen, count, own_fit, own_spread));
    for (int64_t i = 0; i < m; i++)
        if (marks[i] == wanted) {
            fit[i] = *own_fit++;
            if (spread)
                spread[i] = *own_spread++;
        }
    return LOESS_OK;
}

static int evaluate_near_and_far(nl_run *run, nl_model *model, const nl_surface *surface,
                                 const double **z, int64_t m, const bool *beyond, long flags,
                                 double *fit, double *spread) {
    int64_t far = 0;
    for (int64_t i = 0; i < m; i++)
        far += beyond[i];
    nl_fill(fit, m, NAN);
    nl_fill(spread, m, NAN);
    NL_TRY(evaluate_marked(run, model, surface, z, m, beyond, false, m - far, fit, spread));
    if (!far || !(flags & LOESS_OUTSIDE_DIRECT))
        return LOESS_OK;
    nl_model direct_model = *model;
    nl_surface direct_surface = *surface;
    direct_model.options.direct = true;
    direct_surface.tree = NULL;
    return evaluate_marked(run, &direct_model, &direct_surface, z, m, beyond, true, far, fit,
                           spread);
}

int nl_predict(nl_run *run, nl_model *model, const nl_surface *surface, const double *points,
               int64_t m, long flags, double *fit, double *spread) {
    const double *z[NL_MAX_P];
    bool *beyond;
    NL_TRY(nl_prepare_points(run, model, points, m, z));
    NL_TRY(mark_beyond(run, model, surface->tree, z, m, flags, &beyond));
    NL_TRY(beyond ? evaluate_near_and_far(run, model, surface, z, m, beyond, flags, fit, spread)
                  : evaluate(run, model, surface, z, m, fit, spread));
    const double unit = surface->slope ? 1 / model->divisor[surface->slope - 1] : 1;
    for (int64_t i = 0; surface->slope && i < m; i++)
        fit[i] *= unit;
    for (int64_t i = 0; spread && i < m; i++)
        spread[i] = sqrt(spread[i]) * unit;
    return LOESS_OK;
}
