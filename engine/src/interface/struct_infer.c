/* The re-entrant calls on a fitted struct: summary, predict, pointwise and anova (method.md 7). */
#include <math.h>
#include <string.h>

#include "fit/distributions.h"
#include "fit/predict.h"
#include "interface/interface.h"
#include "interface/record.h"
#include "interface/storage.h"
#include "model/prepare.h"
#include "model/validate.h"
#include "runtime/messages.h"
#include "runtime/run.h"
#include "surface/tree.h"

int loess_try_summary(const struct loess_struct *lo, struct loess_message *summary,
                      struct loess_context *context) {
    nl_run run;
    NL_TRY(nl_open_call(&run, context));
    NL_TRY(nl_check_fitted(&run, lo, "lo"));
    NL_TRY(nl_check_pointers(&run, NL_POINTERS(summary)));
    *summary = (struct loess_message){0, ""};
    nl_append(
        summary, "Number of Observations: %ld\nEquivalent Number of Parameters: %.1f\n%s: %.4f\n",
        lo->record_.n, lo->out.enp,
        lo->record_.symmetric ? "Residual Scale Estimate" : "Residual Standard Error", lo->out.s);
    return LOESS_OK;
}

static double lookup_df(const struct loess_struct *lo) {
    return lo->out.one_delta * lo->out.one_delta / lo->out.two_delta;
}

/* Without statistics, the degrees of freedom are NaN. */
static void warn_no_freedom(nl_run *run, double df, const char *what) {
    nl_warn(run, LOESS_WARN_NO_DEGREES_OF_FREEDOM,
            "No residual degrees of freedom %s, so %s NaN. Use %sa larger span, a lower degree or "
            "more rows.",
            isnan(df) ? "are known" : "remain", what,
            isnan(df) ? "statistics other than \"none\"; or else " : "");
}

/* A fitted struct as the engine takes it. `surface` points into the other members. */
typedef struct {
    nl_model model;
    nl_tree tree;
    double divisor[NL_MAX_P];
    nl_surface surface;
} fitted;

static int open_fitted(nl_run *run, const struct loess_struct *lo, long flags, fitted *fit) {
    nl_options options;
    nl_model *model = &fit->model;
    NL_TRY(nl_read_options(run, lo, &options));
    NL_TRY(nl_check_unchanged(run, lo, &options, !(flags & LOESS_TRUST_DATA)));
    NL_TRY(nl_describe(run, model, &options, lo->in.n, lo->in.p));
    run->context->warning_count = 0; /* the fit gave them */
    NL_TRY(nl_copy_divisors(run, lo, fit->divisor));
    memcpy(model->divisor, fit->divisor, (size_t)model->p * sizeof(double));
    memcpy(model->least, lo->record_.least, sizeof model->least);
    memcpy(model->most, lo->record_.most, sizeof model->most);
    const bool refits = options.direct || flags & LOESS_OUTSIDE_DIRECT;
    const bool lacks_robust = refits && options.symmetric && lo->storage_ && !lo->out.robust;
    if (lacks_robust || (!options.direct && !lo->kd_tree.vval))
        return nl_fail(run, LOESS_NOT_FITTED,
                       "%s is NULL, and predict needs it. Take it only after the last predict, or "
                       "call loess() again.",
                       lacks_robust ? "out.robust" : "kd_tree.vval");
    fit->surface = (nl_surface){.x = lo->in.x,
                                .y = lo->in.y,
                                .weights = lo->in.weights,
                                .robust = lo->out.robust,
                                .divisor = fit->divisor,
                                .vval = lo->kd_tree.vval,
                                .slope = (int)(flags / LOESS_SLOPE & 15)};
    if (fit->surface.slope > model->p)
        return nl_fail(run, LOESS_BAD_INPUT, "flags asks for slope %d of %d. Count from 1.",
                       fit->surface.slope, model->p);
    if (options.direct)
        return LOESS_OK;
    fit->surface.tree = &fit->tree;
    return nl_tree_import(run, &fit->tree, model, lo->kd_tree.parameter, lo->kd_tree.a,
                          lo->kd_tree.xi, lo->kd_tree.vert);
}

static int write_gram(nl_run *run, const struct loess_struct *lo, double *gram) {
    fitted fit;
    NL_TRY(nl_check_fitted(run, lo, "lo"));
    NL_TRY(open_fitted(run, lo, 0, &fit));
    NL_TRY(nl_check_pointers(run, NL_POINTERS(gram)));
    if (!fit.surface.tree)
        return nl_fail(run, LOESS_BAD_INPUT,
                       "A direct surface has no vertices, and so no such matrix. Pass NULL for it "
                       "to loess_try_predict_from_gram.");
    return nl_gram_of_fit(run, &fit.model, &fit.surface, gram);
}

int loess_try_gram(const struct loess_struct *lo, double *gram, struct loess_context *context) {
    nl_run run;
    NL_TRY(nl_open_call(&run, context));
    return nl_end(&run, write_gram(&run, lo, gram));
}

static int predict_struct(nl_run *run, const double *eval, long m, const struct loess_struct *lo,
                          const double *gram, struct pred_struct *pre, long flags) {
    const bool with_se = flags & LOESS_WITH_SE;
    fitted fit;
    NL_TRY(nl_check_fitted(run, lo, "lo"));
    if (!pre || !pre->fit || (with_se && !pre->se_fit))
        return nl_fail(run, LOESS_BAD_INPUT, "pre or its arrays are NULL. Pass room for m values.");
    NL_TRY(open_fitted(run, lo, flags, &fit));
    fit.surface.gram = gram;
    NL_TRY(nl_predict(run, &fit.model, &fit.surface, eval, m, flags, pre->fit,
                      with_se ? pre->se_fit : NULL));
    for (long i = 0; pre->se_fit && i < m; i++)
        pre->se_fit[i] = with_se ? pre->se_fit[i] * lo->out.s : NAN;
    if (with_se && isnan(lo->out.s))
        warn_no_freedom(run, lookup_df(lo), "standard errors and intervals are");
    pre->residual_scale = lo->out.s;
    pre->df = lookup_df(lo);
    pre->state_ = with_se ? NL_WITH_SE : NL_WITHOUT_SE;
    pre->points_ = m;
    return LOESS_OK;
}

int loess_try_predict_from_gram(const double *eval, long m, const struct loess_struct *lo,
                                const double *gram, struct pred_struct *pre, long flags,
                                struct loess_context *context) {
    nl_run run;
    NL_TRY(nl_open_call(&run, context));
    return nl_end(&run, predict_struct(&run, eval, m, lo, gram, pre, flags));
}

int loess_try_predict(const double *eval, long m, const struct loess_struct *lo,
                      struct pred_struct *pre, long flags, struct loess_context *context) {
    return loess_try_predict_from_gram(eval, m, lo, NULL, pre, flags, context);
}

int loess_try_pointwise(const struct pred_struct *pre, long m, double coverage,
                        struct ci_struct *ci, struct loess_context *context) {
    nl_run run;
    NL_TRY(nl_open_call(&run, context));
    if (!pre || !pre->fit || !pre->se_fit || pre->state_ == NL_WITHOUT_SE)
        return nl_fail(&run, LOESS_BAD_INPUT,
                       "pre has no standard errors. Call predict() with se true first.");
    if (!(coverage > 0 && coverage < 1))
        return nl_fail(&run, LOESS_BAD_INPUT,
                       "coverage is %g. Use a value between 0 and 1, such as 0.95.", coverage);
    if (m < 0 || (pre->state_ == NL_WITH_SE && m > pre->points_))
        return nl_fail(&run, LOESS_BAD_INPUT, "m is %ld. Pass the m that predict() was given.", m);
    if (!ci || !ci->fit || !ci->upper || !ci->lower)
        return nl_fail(&run, LOESS_BAD_INPUT, "ci or its arrays are NULL. Pass room for m values.");
    double t = nl_t_half_width(coverage, pre->df);
    if (!isfinite(t) || isnan(pre->residual_scale)) {
        t = NAN;
        warn_no_freedom(&run, pre->df, "the intervals are");
    }
    for (long i = 0; i < m; i++) {
        double fit = pre->fit[i], half_width = t * pre->se_fit[i];
        ci->fit[i] = fit;
        ci->upper[i] = fit + half_width;
        ci->lower[i] = fit - half_width;
    }
    return LOESS_OK;
}

int loess_try_anova(const struct loess_struct *one, const struct loess_struct *two,
                    struct anova_struct *out, struct loess_context *context) {
    nl_run run;
    NL_TRY(nl_open_call(&run, context));
    NL_TRY(nl_check_fitted(&run, one, "The first fit, one,"));
    NL_TRY(nl_check_fitted(&run, two, "The second fit, two,"));
    if (!out)
        return nl_fail(&run, LOESS_BAD_INPUT, "out is NULL. Pass the address of an anova_struct.");
    const struct loess_struct *larger = one->out.enp > two->out.enp ? one : two;
    /* Residual sums of squares are taken in units of the larger fit's s squared. */
    double first = one->out.s / larger->out.s, second = two->out.s / larger->out.s;
    double gain = first * first * one->out.one_delta - second * second * two->out.one_delta;
    double one_delta = fabs(one->out.one_delta - two->out.one_delta);
    out->dfn = one_delta * one_delta / fabs(one->out.two_delta - two->out.two_delta);
    out->dfd = lookup_df(larger);
    out->F_value = fabs(gain) / one_delta;
    out->Pr_F = nl_f_upper_tail(out->F_value, out->dfn, out->dfd);
    if (one->record_.n != two->record_.n)
        nl_warn(&run, LOESS_WARN_COMPARISON,
                "The fits are not on the same data: they have %ld and %ld rows. The test holds "
                "only for nested fits to the same data.",
                one->record_.n, two->record_.n);
    if (isnan(out->Pr_F))
        nl_warn(
            &run, LOESS_WARN_COMPARISON,
            "Pr_F is NaN: the fits have the same degrees of freedom, or one leaves no "
            "residuals or has statistics \"none\". Compare fits that smooth by different amounts.");
    return LOESS_OK;
}
