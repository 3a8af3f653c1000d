/* Local models beyond loess. */
#ifndef NL_LOCAL_MODELS_H
#define NL_LOCAL_MODELS_H

#include "local/models/models.h"

int nl_fit_local_model(nl_run *run, const nl_local_model *model, const nl_local_data *data,
                       const nl_local_points *at, const nl_local_results *out);

#endif
