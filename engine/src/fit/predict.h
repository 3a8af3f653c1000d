/* Prediction from a finished fit. */
#ifndef NL_PREDICT_H
#define NL_PREDICT_H

#include "model/model.h"
#include "neighbourhood/neighbourhood.h"
#include "surface/surface.h"

/* What prediction needs of a finished fit. */
typedef struct {
    const double *x, *y, *weights, *robust, *divisor; /* as in the struct */
    const nl_tree *tree;                              /* NULL for a direct surface */
    const double *vval;
    int slope;          /* unless 0, what is wanted is the slope along given column slope - 1 */
    const double *gram; /* from nl_gram_of_fit, or NULL to make standard errors from the data */
} nl_surface;

/* `model` is described, and has its divisors and its range. The loess_predict_flag values in
 * `flags` say what points beyond the surface get; without any, it is the edition's error or
 * warning. `spread` (or NULL) receives se_fit / s. */
int nl_predict(nl_run *run, nl_model *model, const nl_surface *surface, const double *points,
               int64_t m, long flags, double *fit, double *spread);
/* All that the standard errors of an interpolated surface need of the data: a square matrix with a
 * row for each value of vval. */
int nl_gram_of_fit(nl_run *run, nl_model *model, const nl_surface *surface, double *gram);
/* Error 122 unless the tree covers every point. */
int nl_check_covered(nl_run *run, const nl_model *model, const nl_tree *tree,
                     const nl_points *points);

/* A caller counts slopes from 1 in the given order of the columns, and a pass in the model's. */
int nl_slope_in_pass(const nl_model *model, int64_t slope);
int nl_check_has_slopes(nl_run *run, const nl_model *model);

#endif
