/* The array-level routine for local models. */
#include "interface/interface.h"
#include "local/models/local_models.h"
#include "loess_arrays.h"
#include "runtime/run.h"

int loess_array_local_model(struct loess_context *context, int64_t kernel, int64_t geometry,
                            int64_t q, double stretch, int64_t k, const int64_t *terms, int64_t n,
                            int64_t p, const double *x, int64_t functions, const double *z,
                            const double *y, const double *weights, int64_t m, const double *points,
                            const double *radius, int64_t row_count, const double *combination,
                            double *coefficients, double *bandwidth, int64_t *deficiency,
                            double *inverse, double *covariance, double *rows) {
    const nl_local_model model = {kernel, geometry, q, functions, k, terms, stretch};
    const nl_local_data data = {n, p, x, z, y, weights};
    const nl_local_points at = {m, points, radius, combination};
    const nl_local_results out = {
        coefficients, bandwidth, inverse, covariance, row_count == m ? rows : NULL, deficiency};
    nl_run run;
    NL_TRY(nl_open_call(&run, context));
    return nl_end(&run, nl_fit_local_model(&run, &model, &data, &at, &out));
}
