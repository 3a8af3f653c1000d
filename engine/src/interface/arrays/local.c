/* The array-level routines for local models. */
#include "interface/interface.h"
#include "local/blend.h"
#include "local/fits.h"
#include "local/tree.h"
#include "loess_arrays.h"
#include "model/validate.h"
#include "runtime/messages.h"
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
    if (k > functions)
        NL_TRY(nl_check_pointers(&run, NL_POINTERS(terms)));
    if (m)
        NL_TRY(nl_check_pointers(
            &run, NL_POINTERS(coefficients, bandwidth, deficiency, inverse, covariance)));
    if (m && out.rows)
        NL_TRY(nl_check_pointers(&run, NL_POINTERS(combination)));
    return nl_end(&run, nl_fit_local_model(&run, &model, &data, &at, &out));
}

static bool counts_corners(int64_t count, int64_t p) {
    return p >= 1 && p <= NL_MAX_P && count == 1 << p;
}

int loess_array_local_tree(struct loess_context *context, int64_t kernel, int64_t geometry,
                           int64_t q, double stretch, int64_t k, const int64_t *terms, int64_t n,
                           int64_t p, const double *x, const double *z, const double *y,
                           const double *weights, double radius, double cut, int64_t capacity,
                           int64_t corner_count, int64_t width, int64_t row_count, int64_t *counts,
                           double *vertices, int64_t *parents, int64_t *cells, int64_t *corners,
                           double *coefficients, double *bandwidth, int64_t *deficiency,
                           double *inverse, double *covariance, double *rows) {
    const nl_local_model model = {kernel, geometry, q, 1, k, terms, stretch};
    const nl_local_data data = {n, p, x, z, y, weights};
    const nl_local_tree tree = {capacity, counts, parents, cells, corners, vertices};
    const nl_local_results out = {
        coefficients, bandwidth, inverse, covariance, row_count == capacity ? rows : NULL,
        deficiency};
    nl_run run;
    NL_TRY(nl_open_call(&run, context));
    if (k > 1)
        NL_TRY(nl_check_pointers(&run, NL_POINTERS(terms)));
    NL_TRY(nl_check_pointers(&run, NL_POINTERS(counts, vertices, parents, cells, corners)));
    NL_TRY(nl_check_pointers(
        &run, NL_POINTERS(coefficients, bandwidth, deficiency, inverse, covariance)));
    if (!counts_corners(corner_count, p) || width != (k == 1 ? 1 : p + 1) || width > k ||
        geometry == LOESS_CIRCULAR)
        return nl_end(&run, nl_fail(&run, LOESS_BAD_INPUT,
                                    "The tree's model is not as loess_arrays.h describes."));
    return nl_end(&run, nl_grow_local_tree(&run, &model, &data, radius, cut, &tree, &out));
}

int loess_array_local_blend(struct loess_context *context, int64_t p, int64_t count,
                            const double *vertices, const int64_t *parents, const double *h,
                            int64_t cell_count, int64_t corner_count, const int64_t *cells,
                            const int64_t *corners, int64_t width, int64_t columns,
                            const double *values, int64_t m, const double *points, double *blended,
                            double *bandwidth) {
    const nl_local_blend blend = {p, count,   cell_count, width,   columns,
                                  m, parents, cells,      corners, vertices,
                                  h, values,  points,     blended, bandwidth};
    nl_run run;
    NL_TRY(nl_open_call(&run, context));
    if (!counts_corners(corner_count, p))
        return nl_end(&run, nl_fail(&run, LOESS_BAD_INPUT, "corner_count must be 2^p."));
    NL_TRY(nl_check_pointers(&run, NL_POINTERS(vertices, parents, h, cells, corners, values)));
    if (m)
        NL_TRY(nl_check_pointers(&run, NL_POINTERS(points, blended, bandwidth)));
    return nl_end(&run, nl_blend_local_tree(&run, &blend));
}
