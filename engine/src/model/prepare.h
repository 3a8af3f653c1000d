/* From options and data to a model. */
#ifndef NL_PREPARE_H
#define NL_PREPARE_H

#include "model/model.h"

/* nl_describe needs no data; nl_prepare then checks and scales them. `divisor` is that
 * of an earlier fit, or NULL to compute it. */
int nl_describe(nl_run *run, nl_model *model, const nl_options *options, int64_t n, int64_t p);
int nl_prepare(nl_run *run, nl_model *model, const double *x, const double *weights,
               const double *divisor);
void nl_set_span(nl_model *model, double span);
int64_t nl_neighbour_count(const nl_model *model, double span);
/* Puts m given points into the model's scale and column order; for one predictor, in place. */
int nl_scale_points(nl_run *run, const nl_model *model, const double *points, int64_t m,
                    const double **z);
/* Checks them first. */
int nl_prepare_points(nl_run *run, const nl_model *model, const double *points, int64_t m,
                      const double **z);
/* Appends the point z in the given columns' order and units. */
void nl_append_point(struct loess_message *message, const nl_model *model, const double *z,
                     int columns);

#endif
