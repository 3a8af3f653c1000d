/* The same steps as loess_try_fit and loess_try_predict, on a part of the caller's arrays. */
#include "series/single.h"

#include <math.h>

#include "fit/fit.h"
#include "loess_arrays.h"
#include "model/prepare.h"
#include "model/validate.h"
#include "runtime/memory.h"

/* Copies the values of the rows in which y is known, and returns the end of the copy. */
static double *copy_known(const nl_part *part, const double *from, double *to) {
    for (int64_t i = 0; i < part->size; i++)
        if (!isnan(part->y[i]))
            *to++ = from[i];
    return to;
}

int nl_prepare_part(nl_run *run, nl_part *part, nl_model *model) {
    const nl_many *many = part->many;
    double least, most;
    int64_t n = 0;
    for (int64_t i = 0; i < part->size; i++)
        n += !isnan(part->y[i]);
    NL_TRY(nl_describe(run, model, &many->options, n, many->p));
    /* The farthest neighbours get no weight, so a fit with hardly more of them than terms may run
     * through the data. Its statistics tell, and give the warning. */
    if (model->q <= model->full_terms + 2 * model->p)
        model->options.no_statistics = false;
    const bool columns_adjoin = many->p == 1 || many->groups == 1;
    if (n < part->size || !columns_adjoin) {
        double *x;
        NL_NEW(run, x, (many->p + 2) * n);
        double *y = x;
        for (int64_t j = 0; j < many->p; j++)
            y = copy_known(part, part->x + j * many->n, y);
        double *weights = copy_known(part, part->y, y);
        if (part->weights) {
            copy_known(part, part->weights, weights);
            part->weights = weights;
        }
        part->x = x;
        part->y = y;
    }
    NL_TRY(nl_check_values(run, "y", -1, part->y, n, &least, &most));
    return nl_prepare(run, model, part->x, part->weights, NULL);
}

int nl_predict_part(nl_run *run, const nl_part *part, nl_model model, const nl_surface *surface) {
    const nl_many *many = part->many;
    return nl_predict(run, &model, surface, many->points, many->m, many->flags | LOESS_OUTSIDE_NAN,
                      part->out, NULL);
}

/* Predicts at the rows of `part`, as it was given, in which y is NaN. */
static int fill_gaps(nl_run *run, const nl_part *part, nl_model model, const nl_surface *surface) {
    const nl_many *many = part->many;
    const int64_t m = part->size - model.n;
    double *points;
    NL_NEW(run, points, (many->p + 1) * m);
    double *values = points;
    for (int64_t j = 0; j < many->p; j++)
        for (int64_t i = 0; i < part->size; i++)
            if (isnan(part->y[i]))
                *values++ = part->x[j * many->n + i];
    NL_TRY(
        nl_predict(run, &model, surface, points, m, many->flags | LOESS_OUTSIDE_NAN, values, NULL));
    for (int64_t i = 0; i < part->size; i++)
        if (isnan(part->y[i]))
            part->out[i] = *values++;
    return LOESS_OK;
}

int nl_fit_part(nl_run *run, nl_part part, const nl_common *common) {
    const nl_part given = part;
    nl_model model;
    double *room;
    if (common) {
        model = common->model;
        part.x = common->x;
    } else
        NL_TRY(nl_prepare_part(run, &part, &model));
    NL_NEW(run, room, 5 * model.n);
    nl_fit fit = {room,
                  room + model.n,
                  room + 2 * model.n,
                  room + 3 * model.n,
                  room + 4 * model.n,
                  .arranged = common ? &common->sample : NULL};
    if (common && !model.options.direct)
        fit.tree = common->tree;
    NL_TRY(nl_fit_model(run, &model, part.y, &fit));
    const nl_tree *tree = model.options.direct ? NULL : &fit.tree;
    const nl_surface surface = {.x = part.x,
                                .y = part.y,
                                .weights = part.weights,
                                .robust = fit.robust,
                                .divisor = model.divisor,
                                .tree = tree,
                                .vval = fit.vval};
    if (part.many->points)
        return nl_predict_part(run, &part, model, &surface);
    for (int64_t i = 0, row = 0; i < part.size; i++)
        part.out[i] = isnan(given.y[i]) ? NAN : fit.fitted[row++];
    if (part.many->flags & LOESS_FILL_GAPS && model.n < part.size)
        return fill_gaps(run, &given, model, &surface);
    return LOESS_OK;
}
