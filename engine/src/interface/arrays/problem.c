/* Reads the arguments that the array-level routines share. */
#include "interface/arrays/problem.h"

#include <math.h>

#include "fit/advice.h"
#include "fit/predict.h"
#include "interface/interface.h"
#include "interface/record.h"
#include "model/prepare.h"
#include "model/validate.h"
#include "runtime/messages.h"
#include "surface/grow.h"

int loess_array_settings(struct loess_context *context, const struct loess_struct *lo,
                         double *settings) {
    nl_run run;
    nl_options options;
    NL_TRY(nl_open_call(&run, context));
    if (!lo || !settings)
        return nl_fail(&run, LOESS_BAD_INPUT, "lo or settings is NULL. Pass both.");
    NL_TRY(nl_read_options(&run, lo, &options));
    settings[LOESS_SET_EDITION] = (double)(options.edition - NL_EDITIONS);
    settings[LOESS_SET_SPAN] = options.span;
    settings[LOESS_SET_CELL] = options.cell;
    settings[LOESS_SET_DEGREE] = (double)options.degree;
    settings[LOESS_SET_PARAMETRIC] = options.parametric;
    settings[LOESS_SET_DROP_SQUARE] = options.drop_square;
    settings[LOESS_SET_NORMALIZE] = options.normalize;
    settings[LOESS_SET_DIRECT] = options.direct;
    return LOESS_OK;
}

int nl_read_settings(nl_run *run, const double *settings, int64_t p, nl_options *options) {
    NL_TRY(nl_check_pointers(run, NL_POINTERS(settings)));
    const double flags = p >= 1 && p <= NL_MAX_P ? (1 << p) - 1 : 255;
    const double largest[LOESS_SETTING_COUNT] = {
        [LOESS_SET_DEGREE] = 1e9,       [LOESS_SET_NORMALIZE] = 1,
        [LOESS_SET_PARAMETRIC] = flags, [LOESS_SET_DROP_SQUARE] = flags,
        [LOESS_SET_DIRECT] = 1,         [LOESS_SET_EDITION] = NL_EDITION_COUNT - 1};
    for (int i = 0; i < LOESS_SETTING_COUNT; i++)
        if (largest[i] &&
            !(settings[i] >= 0 && settings[i] <= largest[i] && settings[i] == floor(settings[i])))
            return nl_fail(run, LOESS_BAD_INPUT, "settings[%d] is %g. Use a whole number, 0 to %g.",
                           i, settings[i], largest[i]);
    *options = (nl_options){.edition = NL_EDITIONS + (int)settings[LOESS_SET_EDITION],
                            .span = settings[LOESS_SET_SPAN],
                            .cell = settings[LOESS_SET_CELL],
                            .degree = (int64_t)settings[LOESS_SET_DEGREE],
                            .parametric = (unsigned)settings[LOESS_SET_PARAMETRIC],
                            .drop_square = (unsigned)settings[LOESS_SET_DROP_SQUARE],
                            .normalize = settings[LOESS_SET_NORMALIZE] != 0,
                            .direct = settings[LOESS_SET_DIRECT] != 0};
    return LOESS_OK;
}

int nl_open_problem(nl_problem *problem, LOESS_PROBLEM, bool compact_blocks) {
    nl_run *run = &problem->run;
    nl_model *model = &problem->model;
    nl_options options;
    NL_TRY(nl_open_call(run, context));
    nl_stage(run, 1);
    NL_TRY(nl_read_settings(run, settings, p, &options));
    NL_TRY(nl_describe(run, model, &options, n, p));
    NL_TRY(nl_prepare(run, model, x, weights, NULL));
    NL_TRY(nl_arrange(run, &problem->sample, model->x, n, model->p, model->dims,
                      compact_blocks ? nl_min(model->q, 8 * NL_BLOCK) : model->q));
    return nl_in_sample_order(run, &problem->sample, model->prior, &problem->weight);
}

int nl_build_operator(nl_problem *problem, const nl_model *model, nl_tree *tree, nl_operator *op) {
    nl_pass pass = {.weight = problem->weight};
    NL_TRY(nl_tree_grow(&problem->run, tree, model, &problem->sample));
    NL_TRY(nl_operator_new(&problem->run, op, model, &problem->sample, tree, &pass));
    return nl_explained_pass(&problem->run, model, &problem->sample, &pass, true);
}

int nl_open_pass(nl_problem *problem, int64_t slope, const double *points, int64_t m,
                 nl_pass *pass) {
    const nl_model *model = &problem->model;
    const double *z[NL_MAX_P];
    if (slope < 0 || slope > model->p)
        return nl_fail(&problem->run, LOESS_BAD_INPUT, "slope must be 0 to p.");
    if (slope)
        NL_TRY(nl_check_has_slopes(&problem->run, model));
    NL_TRY(nl_prepare_points(&problem->run, model, points, m, z));
    *pass = (nl_pass){nl_column_points(z, model->p, m), .weight = problem->weight,
                      .slope = nl_slope_in_pass(model, slope)};
    return LOESS_OK;
}
