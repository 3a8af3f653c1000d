/* The stages of loess(): first fit, statistics, robust rounds, residual scale
 * (method.md 5 and 6). */
#include "fit/fit.h"

#include <math.h>
#include <string.h>

#include "fit/advice.h"
#include "fit/approximations.h"
#include "fit/robust.h"
#include "model/prepare.h"
#include "operator/diagonal.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/run.h"
#include "surface/grow.h"
#include "surface/interpolate.h"

#define NO_DEGREES_OF_FREEDOM 1e-10 /* one_delta per row that is zero to rounding */

typedef struct {
    nl_run *run;
    const nl_model *model;
    const double *y;
    nl_fit *fit;
    nl_sample sample;
    nl_operator op; /* of the first fit */
    nl_pass pass;   /* later rounds reuse its points and radii */
    int64_t rounds;
    double step; /* of the progress bar, for one pass */
} fitting;

bool nl_trace_is_exact(const nl_model *model) {
    const nl_options *options = &model->options;
    if (options->trace != NL_TRACE_UNDECIDED)
        return options->trace == NL_TRACE_EXACT;
    return options->direct || model->n < options->edition->exact_trace_below;
}

int nl_check_influence(nl_run *run, const nl_model *model) {
    const nl_options *options = &model->options;
    if (options->direct || options->degree > 0 || !options->edition->influence_needs_slopes)
        return LOESS_OK;
    return nl_fail(run, LOESS_NO_INFLUENCE_MATRIX,
                   "Edition %s has no standard errors or exact statistics for an interpolated "
                   "surface of degree 0. Use degree 1 or 2, surface \"direct\", or edition \"r\".",
                   options->edition->name);
}

static bool needs_diagonal(const nl_model *model) {
    const nl_options *options = &model->options;
    return !options->no_statistics &&
           (options->direct || options->exact_statistics || nl_trace_is_exact(model));
}

/* Runs the pass, and leaves the surface at the data in `fitted`. */
static int smooth(fitting *self, double *fitted) {
    const nl_model *model = self->model;
    nl_stage(self->run, self->run->stage_end + self->step);
    NL_TRY(nl_explained_pass(self->run, model, &self->sample, &self->pass, self->op.tree));
    self->pass.rho_known = true;
    self->pass.polynomials = self->pass.leverage = NULL;
    nl_stage(self->run, self->run->stage_end);
    if (self->op.tree)
        return nl_interpolate(self->run, self->op.tree, self->pass.with_slopes, model->x, model->n,
                              fitted);
    nl_scatter(&self->sample, self->pass.value, fitted);
    return LOESS_OK;
}

static void subtract(const double *from, const double *fitted, int64_t n, double *out) {
    for (int64_t i = 0; i < n; i++)
        out[i] = from[i] - fitted[i];
}

/* A fit of one pass is done with its sample before it writes any output. If three outputs lie in a
 * row they can hold the sample until then, which spares a third of the fresh memory. */
static double *idle_outputs(const nl_fit *fit, int64_t n) {
    const double *third = fit->residuals + n;
    bool in_a_row =
        fit->residuals == fit->fitted + n && (fit->robust == third || fit->pseudovalues == third);
    return in_a_row && n >= NL_PAD ? fit->fitted : NULL;
}

static int arrange_rows(fitting *self) {
    nl_run *run = self->run;
    const nl_model *model = self->model;
    nl_sample *sample = &self->sample;
    const bool is_one_pass = !self->rounds && !model->options.direct && !needs_diagonal(model);
    if (model->p == 1 && !model->prior && is_one_pass && !self->fit->arranged) {
        double *room = idle_outputs(self->fit, model->n);
        if (!room)
            NL_NEW(run, room, 2 * model->n);
        self->pass.y = room + model->n;
        return nl_arrange_pairs(run, sample, model->x[0], self->y, model->n, room);
    }
    if (self->fit->arranged)
        *sample = *self->fit->arranged;
    else
        NL_TRY(nl_arrange(run, sample, model->x, model->n, model->p, model->dims, model->q));
    NL_TRY(nl_in_sample_order(run, sample, self->y, &self->pass.y));
    return nl_in_sample_order(run, sample, model->prior, &self->pass.weight);
}

static int plan_first_pass(fitting *self) {
    nl_run *run = self->run;
    const nl_model *model = self->model;
    nl_pass *pass = &self->pass;
    NL_TRY(arrange_rows(self));
    if (model->options.direct) {
        self->op = (nl_operator){model, &self->sample, .weight = pass->weight};
        pass->points = nl_column_points(self->sample.x, model->p, model->n);
        pass->rank = self->sample.row;
        NL_NEW(run, pass->rho, model->n);
        NL_NEW(run, pass->value, model->n);
        NL_NEW(run, pass->leverage, model->n);
        return LOESS_OK;
    }
    nl_tree *tree = &self->fit->tree;
    if (!self->fit->arranged)
        NL_TRY(nl_tree_grow(run, tree, model, &self->sample));
    nl_warn_if_tree_is_full(run, tree, model);
    NL_NEW(run, self->fit->vval, tree->vertex_count * (model->p + 1));
    pass->with_slopes = self->fit->vval;
    NL_TRY(nl_operator_new(run, &self->op, model, &self->sample, tree, pass));
    if (!needs_diagonal(model))
        pass->polynomials = NULL;
    return LOESS_OK;
}

static double sum_of(const double *values, int64_t n) {
    if (n > 64)
        return sum_of(values, n / 2) + sum_of(values + n / 2, n - n / 2);
    double sum = 0;
    for (int64_t i = 0; i < n; i++)
        sum += values[i];
    return sum;
}

/* `leverage` is that of a direct first pass, or NULL. */
static int compute_trace(fitting *self, const double *leverage) {
    const nl_model *model = self->model;
    nl_fit *fit = self->fit;
    if (!needs_diagonal(model)) {
        fit->deltas.trace = model->options.no_statistics
                                ? NAN
                                : nl_approximate_trace(model->options.edition, model->p, model->tau,
                                                       model->options.span);
        fit->diagonal = NULL;
        return LOESS_OK;
    }
    double *diagonal = fit->diagonal;
    if (leverage) {
        nl_scatter(&self->sample, leverage, diagonal);
        for (int64_t i = 0; model->prior && i < model->n; i++)
            diagonal[i] *= model->prior[i];
    } else {
        NL_TRY(nl_owned_diagonal(self->run, &self->op, diagonal));
    }
    fit->deltas.trace = sum_of(diagonal, model->n);
    return LOESS_OK;
}

static int compute_deltas(fitting *self) {
    nl_run *run = self->run;
    const nl_model *model = self->model;
    nl_deltas *deltas = &self->fit->deltas;
    if (model->options.no_statistics) {
        deltas->one_delta = deltas->two_delta = NAN;
        return LOESS_OK;
    }
    if (model->options.exact_statistics) {
        nl_stage(run,
                 run->stage_end + 1 - self->step * (double)(self->rounds + 1 + !!self->rounds));
        return nl_exact_deltas(run, &self->op, deltas);
    }
    nl_explained_deltas(run, model->n, model->p, model->tau, run->singular_count, deltas);
    return LOESS_OK;
}

/* The first fit had weights in every neighbourhood, so here only robustness can have emptied one.
 */
static int robust_pass(fitting *self, bool is_last) {
    const nl_model *model = self->model;
    self->pass.empty_is_zero = model->options.edition->empty_round_recovers && !is_last;
    int status = smooth(self, self->fit->fitted);
    self->pass.empty_is_zero = false;
    if (!self->pass.failed || (status && status != LOESS_ALL_ON_BOUNDARY))
        return status;
    struct loess_message text = {0, "A robust round gave zero weight to every row near x = "};
    nl_append_point(&text, model, self->pass.failed_at, model->dims);
    nl_append(&text, ": an outlier, or a feature too sharp for the span, pulled the fit away from "
                     "them all.");
    if ((self->fit->round_was_empty = status))
        return nl_fail(self->run, status, "%s", text.text);
    nl_warn(self->run, LOESS_WARN_OUTLIER,
            "%s As in R, that local fit was 0 for the round, and later rounds went on from there. "
            "Check the fit near it, and that more iterations do not move it.",
            text.text);
    return LOESS_OK;
}

static int robust_rounds(fitting *self) {
    const nl_model *model = self->model;
    nl_fit *fit = self->fit;
    double *arranged;
    NL_NEW(self->run, arranged, model->n);
    self->pass.weight = arranged;
    for (int64_t round = 0; round < self->rounds; round++) {
        NL_TRY(
            nl_robustness_weights(self->run, fit->residuals, fit->fitted, model->n, fit->robust));
        nl_gather(fit->robust, self->sample.row, model->n, arranged);
        for (int64_t i = 0; self->op.weight && i < model->n; i++)
            arranged[i] *= self->op.weight[i];
        NL_TRY(nl_poll(self->run, 1));
        NL_TRY(robust_pass(self, round == self->rounds - 1));
        subtract(self->y, fit->fitted, model->n, fit->residuals);
    }
    nl_release(self->run, arranged);
    return LOESS_OK;
}

/* The residuals of a fit to the pseudovalues with prior weights only (handbook 4.1). */
static int pseudo_residuals(fitting *self, const double **out) {
    const nl_model *model = self->model;
    const nl_fit *fit = self->fit;
    double *pseudovalues = fit->pseudovalues, *residuals;
    NL_TRY(nl_pseudovalues(self->run, fit->residuals, fit->fitted, fit->robust, model->prior,
                           model->n, pseudovalues));
    NL_TRY(nl_poll(self->run, 1));
    nl_release(self->run, (void *)self->pass.y);
    NL_TRY(nl_in_sample_order(self->run, &self->sample, pseudovalues, &self->pass.y));
    self->pass.weight = self->op.weight;
    if (self->op.tree)
        NL_NEW(self->run, self->pass.with_slopes, self->op.tree->vertex_count * (model->p + 1));
    NL_NEW(self->run, residuals, model->n);
    NL_TRY(smooth(self, residuals));
    subtract(pseudovalues, residuals, model->n, residuals);
    *out = residuals;
    return LOESS_OK;
}

/* The sum of a times the squares of the residuals, each times `scale`. */
static double sum_of_squares(const nl_run *run, const nl_model *model, const double *residuals,
                             double scale) {
    double sum = 0;
    for (int64_t first = 0; first < model->n; first += NL_BLOCK) {
        double scaled[NL_BLOCK];
        const int64_t count = nl_min(NL_BLOCK, model->n - first);
        for (int64_t i = 0; i < count; i++)
            scaled[i] = residuals[first + i] *
                        (model->prior ? scale * sqrt(model->prior[first + i]) : scale);
        sum += run->kernels->dot(scaled, scaled, count);
    }
    return sum;
}

double nl_weighted_norm(const nl_run *run, const nl_model *model, const double *residuals) {
    const double sum = sum_of_squares(run, model, residuals, 1), scale = 0x1p600;
    /* The squares of tiny residuals may have underflowed. */
    return sum > 1e-200 ? sqrt(sum) : sqrt(sum_of_squares(run, model, residuals, scale)) / scale;
}

static void compute_scale(fitting *self, double norm) {
    nl_fit *fit = self->fit;
    double n = (double)self->model->n;
    fit->enp = fit->deltas.one_delta + 2 * fit->deltas.trace - n;
    double zero = NO_DEGREES_OF_FREEDOM * n;
    if (fit->deltas.one_delta > zero || self->model->options.no_statistics) {
        fit->s = norm / sqrt(fit->deltas.one_delta);
        return;
    }
    /* The references' 0 over a negative delta is a number, and recorded cases have it. */
    fit->s = norm == 0 && fit->deltas.one_delta < -zero ? 0 : NAN;
    nl_warn(self->run, LOESS_WARN_NO_DEGREES_OF_FREEDOM,
            "No residual degrees of freedom remain (one_delta is %.3g), so s is %g and intervals "
            "are NaN. Use a larger span, a lower degree or more rows.",
            fit->deltas.one_delta, fit->s);
}

int nl_fit_model(nl_run *run, const nl_model *model, const double *y, nl_fit *fit) {
    const nl_options *options = &model->options;
    fitting self = {run, model, y, fit, .rounds = 0};
    if (options->symmetric)
        self.rounds = nl_max(0, options->iterations - options->edition->first_fit_is_a_round);
    self.step = (options->exact_statistics ? 0.1 : 1) / (double)(self.rounds + 1 + !!self.rounds);
    if (options->exact_statistics) {
        NL_TRY(nl_check_influence(run, model));
        NL_TRY(nl_check_exact_size(run, model));
    }
    NL_TRY(plan_first_pass(&self));
    double *leverage = self.pass.leverage;
    NL_TRY(smooth(&self, fit->fitted));
    NL_TRY(compute_trace(&self, leverage));
    nl_release(run, leverage);
    NL_TRY(compute_deltas(&self));
    subtract(y, fit->fitted, model->n, fit->residuals);

    const double *residuals = fit->residuals;
    if (self.rounds)
        NL_TRY(robust_rounds(&self));
    if (options->edition->weights_twice && model->prior)
        for (int64_t i = 0; i < model->n; i++)
            fit->robust[i] = model->prior[i] * (self.rounds ? fit->robust[i] : 1);
    else if (!self.rounds)
        fit->robust = NULL;
    if (self.rounds)
        NL_TRY(pseudo_residuals(&self, &residuals));
    else
        fit->pseudovalues = NULL;
    if (self.rounds && options->edition->weights_twice && model->prior && !options->no_statistics)
        nl_warn(run, LOESS_WARN_WEIGHTS,
                "Edition %s counts the prior weights twice in the robust residual scale, a defect "
                "kept because published numbers rest on it. Use edition=\"r\" to count them once.",
                options->edition->name);
    const double norm = nl_weighted_norm(run, model, residuals);
    compute_scale(&self, norm);
    nl_warn_if_poor(run, model, y, fit->residuals,
                    self.rounds ? nl_weighted_norm(run, model, fit->residuals) : norm, fit->enp);
    if (self.rounds) /* without statistics, n stands in for one_delta */
        nl_warn_if_scale_vanished(run, model, fit->fitted, fit->residuals,
                                  options->no_statistics ? norm / sqrt((double)model->n) : fit->s);
    nl_warn_singular(run, model->p);
    return LOESS_OK;
}
