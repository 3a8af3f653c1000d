/* Local models beyond loess. */
#ifndef NL_LOCAL_MODEL_FITS_H
#define NL_LOCAL_MODEL_FITS_H

#include "local/local.h"
#include "neighbourhood/sample.h"

int nl_fit_local_model(nl_run *run, const nl_local_model *model, const nl_local_data *data,
                       const nl_local_points *at, const nl_local_results *out);

/* Of the points `at`, the `count` in `point` are to be fitted. */
typedef struct {
    nl_local_points at;
    int64_t count, *point;
} nl_chosen_points;
typedef int (*nl_chooser)(void *self, const nl_sample *sample, const double *least,
                          const double *most, nl_chosen_points *chosen);

/* For one function, at points chosen once the rows are arranged. The results are over its value
 * and, above degree 0, its slopes; `rows` has an operator row for each. */
int nl_fit_local_slopes(nl_run *run, const nl_local_model *model, const nl_local_data *data,
                        nl_chooser choose, void *chooser, const nl_local_results *out);

#endif
