/* One of many fits, by itself. */
#ifndef NL_SINGLE_H
#define NL_SINGLE_H

#include "fit/predict.h"
#include "series/series.h"

/* Takes the gaps out of the part's x, y and weights, and prepares the model of the rest. */
int nl_prepare_part(nl_run *run, nl_part *part, nl_model *model);
/* Fits the part and writes its values. `common` may be NULL. */
int nl_fit_part(nl_run *run, nl_part part, const nl_common *common);
/* Writes the part's values at the points. */
int nl_predict_part(nl_run *run, const nl_part *part, nl_model model, const nl_surface *surface);

#endif
