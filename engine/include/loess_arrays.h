/* The stages of loess on plain arrays, for bindings. Each returns a loess_status and reports
 * through `context`, as the loess_try calls do.
 *
 * x is n by p and points is m by p, both column by column and in the caller's units. Outputs are
 * stored row by row. */
#ifndef NETLIB_LOESS_ARRAYS_H
#define NETLIB_LOESS_ARRAYS_H

#include <stdint.h>

#include "loess.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The places in `settings`. Bit j of PARAMETRIC and DROP_SQUARE is column j. EDITION is 0 for
 * "1992", 1 for "2006" and 2 for "r". */
enum loess_setting {
    LOESS_SET_SPAN,
    LOESS_SET_DEGREE,
    LOESS_SET_NORMALIZE,
    LOESS_SET_PARAMETRIC,
    LOESS_SET_DROP_SQUARE,
    LOESS_SET_DIRECT,
    LOESS_SET_CELL,
    LOESS_SET_EDITION,
    LOESS_SETTING_COUNT
};

/* Writes the settings for the model and control fields of `lo`, which has in.p set. */
LOESS_API int loess_array_settings(struct loess_context *context, const struct loess_struct *lo,
                                   double *settings);

#define LOESS_PROBLEM                                                                              \
    struct loess_context *context, const double *settings, int64_t n, int64_t p, const double *x,  \
        const double *weights

/* sizes gets q, the cells and the vertices; columns (p) the given column in each of the tree's
 * places. a and xi are as in kd_tree. They, vertex (by p) and radius need `room` rows, where room
 * is at least max(200, n) + 2^p. For a direct surface there are no cells or vertices. */
LOESS_API int loess_array_tree(LOESS_PROBLEM, int64_t room, int64_t *sizes, int64_t *columns,
                               int64_t *a, double *xi, double *vertex, double *radius);

/* The direct fit at each point: fits (m by p + 1) gets the value and the slopes, in the caller's
 * units and column order; radius is in normalized units. */
LOESS_API int loess_array_local_fits(LOESS_PROBLEM, const double *y, int64_t m,
                                     const double *points, double *fits, double *radius);

/* values gets the surface of one pass at the points. q stands for the span's count of neighbours,
 * and each radius is multiplied by `stretch`. */
LOESS_API int loess_array_surface(LOESS_PROBLEM, int64_t q, double stretch, const double *y,
                                  int64_t m, const double *points, double *values);

/* rows (m by n) gets the rows of the operator at the points. */
LOESS_API int loess_array_operator_rows(LOESS_PROBLEM, int64_t m, const double *points,
                                        double *rows);

/* The same for the surface's slope in column `slope`, counted from 1; 0 is the surface itself. */
LOESS_API int loess_array_slope_rows(LOESS_PROBLEM, int64_t slope, int64_t m, const double *points,
                                     double *rows);

/* For each such row l, `variances` gets the sum of l^2 scale / weights. That is the variance of the
 * surface or its slope, if a row of weight 1 has the variance `scale` (n values). */
LOESS_API int loess_array_variances(LOESS_PROBLEM, int64_t slope, const double *scale, int64_t m,
                                    const double *points, double *variances);

/* deltas gets tr L, one_delta and two_delta. */
LOESS_API int loess_array_exact_deltas(LOESS_PROBLEM, double *deltas);
LOESS_API int loess_array_approximate_deltas(struct loess_context *context, int64_t n, int64_t p,
                                             int64_t tau, double trace, double *deltas);

/* The bisquare weights of a round. Residuals at the rounding level of `fitted` count as zero. */
LOESS_API int loess_array_robustness_weights(struct loess_context *context, int64_t n,
                                             const double *residuals, const double *fitted,
                                             double *weights);

/* The factors of an interpolated operator, L = H V, whose tree has `vertices` vertices.
 * h_vertex (n by per_row, where per_row is 12 for p = 2, else 2^p) lists the vertices that each row
 * of H uses, and h (n by per_row by p + 1) their weights. v_row (vertices by q) lists the rows that
 * each vertex uses, and v (vertices by p + 1 by q) their weights. Places left over hold zeros. */
LOESS_API int loess_array_factors(LOESS_PROBLEM, int64_t vertices, int64_t per_row, int64_t q,
                                  int64_t *h_vertex, double *h, int64_t *v_row, double *v);

/* The rows of H at m points, laid out as above, for the surface or for a slope. */
LOESS_API int loess_array_basis(LOESS_PROBLEM, int64_t slope, int64_t per_row, int64_t m,
                                const double *points, int64_t *h_vertex, double *h);

/* With A the weights, F = [A^(1/2) H, A^(-1/2) V'] and G the same for `other_span`, writes
 * F'[F, G] to products (2 rank by 2 rank + 2 other_rank), without forming either. A rank is
 * vertices times p + 1; an other_rank of 0 leaves G out. */
LOESS_API int loess_array_factor_products(LOESS_PROBLEM, int64_t rank, double other_span,
                                          int64_t other_rank, double *products);

/* Cleveland's lowess of 1979, as R computes it. `fitted` is in the order of the rows. */
LOESS_API int loess_array_lowess(struct loess_context *context, int64_t n, const double *x,
                                 const double *y, double f, int64_t iterations, double delta,
                                 double *fitted);

/* Tricube-weighted lines through the q rows nearest to each point, for other kinds of lowess. x
 * and points ascend. `deviations` gets the weighted standard deviation of x. Where that is 0 the
 * value is the weighted mean, and where every weight is 0 it is NaN. */
LOESS_API int loess_array_lines(struct loess_context *context, int64_t n, const double *x,
                                const double *y, const double *weights, int64_t q, int64_t m,
                                const double *points, double *values, double *deviations);

/* A fit to each group of rows in each series, with the model and control fields of `lo`, but no
 * statistics. y is `series` by n, with NaN for gaps; weights is 1 or `series` by n, or NULL. Group
 * g is rows start[g] up to start[g + 1]. If there are `neighbours`, that count stands for the span.
 *
 * values (`series` by width) gets the fitted values or, with `at_points`, the m values of each
 * group in turn. Points beyond a surface get NaN, or what the loess_predict_flag values in `flags`
 * say. status (`series` by groups) gets each fit's error code, and `warnings` a bit 1 << kind for
 * each of its warnings. A fit that fails gives NaN. With LOESS_FILL_GAPS among the flags and no
 * points, the rows whose y is NaN are predicted, as points would be. */
enum { LOESS_FILL_GAPS = 32 };
LOESS_API int loess_array_fit_many(struct loess_context *context, const struct loess_struct *lo,
                                   int64_t neighbours, int64_t n, int64_t p, const double *x,
                                   int64_t series, const double *y, int64_t weight_rows,
                                   const double *weights, int64_t groups, const int64_t *start,
                                   int64_t at_points, int64_t m, const double *points,
                                   int64_t flags, int64_t width, double *values, int32_t *status,
                                   int32_t *warnings);

/* What a point beyond the data gets: NaN unless the surface is direct; NaN; or a direct fit. */
enum loess_beyond { LOESS_BEYOND_USUAL, LOESS_BEYOND_NAN, LOESS_BEYOND_DIRECT };

/* The same from `settings`. `iterations` is negative for Gaussian fits, and m is 0 for the fitted
 * values. */
LOESS_API int loess_array_smooth(struct loess_context *context, const double *settings,
                                 int64_t iterations, int64_t neighbours, int64_t n, int64_t p,
                                 const double *x, int64_t series, const double *y,
                                 int64_t weight_rows, const double *weights, int64_t groups,
                                 const int64_t *start, int64_t m, const double *points,
                                 int64_t beyond, int64_t width, double *values, int32_t *status,
                                 int32_t *warnings);

/* W(u) is 0 beyond u = 1 for those before LOESS_GAUSSIAN. docs/local-models.md has the formulas. */
enum loess_kernel {
    LOESS_TRICUBE,
    LOESS_RECTANGULAR,
    LOESS_TRIANGULAR,
    LOESS_EPANECHNIKOV,
    LOESS_BISQUARE,
    LOESS_TRIWEIGHT,
    LOESS_GAUSSIAN,
    LOESS_STANDARD_GAUSSIAN,
    LOESS_EXPONENTIAL,
};

/* With LOESS_CIRCULAR, x and points are the cosine and the sine of an angle, and the polynomials'
 * two variables are the sine of the angle to the point and 1 less its cosine. */
enum loess_geometry { LOESS_SPHERICAL, LOESS_PRODUCT, LOESS_CIRCULAR };

/* Fits y = z' theta(x) at m points. z is n by `functions`, column by column, and x is already
 * scaled.
 *
 * The bandwidth is the larger of radius[i] and, if q > 0, `stretch` times the distance to the q-th
 * nearest row. Of the k terms, the first are the columns of z; term t after those is term
 * terms[2 t] times the offset in variable terms[2 t + 1].
 *
 * Per point it writes theta, the bandwidth, k less the rank, and two matrices over the functions:
 * their part of the inverse of X'WX, and the covariance of theta over sigma squared. If row_count
 * is m, rows (m by n) gets the operator for `combination` (m by functions, row by row) of theta.
 * Where the rank falls short these are NaN. */
LOESS_API int loess_array_local_model(
    struct loess_context *context, int64_t kernel, int64_t geometry, int64_t q, double stretch,
    int64_t k, const int64_t *terms, int64_t n, int64_t p, const double *x, int64_t functions,
    const double *z, const double *y, const double *weights, int64_t m, const double *points,
    const double *radius, int64_t row_count, const double *combination, double *coefficients,
    double *bandwidth, int64_t *deficiency, double *inverse, double *covariance, double *rows);

/* Grows LOCFIT's tree (docs/local-models.md) and fits at its vertices. The model is as above, with
 * one function and one radius. z is all ones, and terms 1 to p are the linear ones; `width` is
 * p + 1, or 1 if k is.
 *
 * counts gets the numbers of vertices and of cells, or zeros if `capacity` vertices are too few.
 * vertices is p by capacity. parents (capacity by 2) has the ends of a pseudo-vertex's edge, or -1.
 * For up to 2 capacity cells, `cells` has the axis of the cut (-1 in a leaf) and the low child,
 * which the high one follows; `corners` has corner_count = 2^p vertices, with bit j set at the high
 * end of axis j. The other results are as above, but over the value and the slopes; a pseudo-vertex
 * gets only its bandwidth. If row_count is capacity, rows (capacity by width by n) gets their
 * operators. */
LOESS_API int loess_array_local_tree(
    struct loess_context *context, int64_t kernel, int64_t geometry, int64_t q, double stretch,
    int64_t k, const int64_t *terms, int64_t n, int64_t p, const double *x, const double *z,
    const double *y, const double *weights, double radius, double cut, int64_t capacity,
    int64_t corner_count, int64_t width, int64_t row_count, int64_t *counts, double *vertices,
    int64_t *parents, int64_t *cells, int64_t *corners, double *coefficients, double *bandwidth,
    int64_t *deficiency, double *inverse, double *covariance, double *rows);

/* Interpolates `values` (count by width by columns) over such a tree, whose vertices are p by count
 * and have bandwidths h. blended is columns by m; `bandwidth` is multilinear in h. */
LOESS_API int loess_array_local_blend(struct loess_context *context, int64_t p, int64_t count,
                                      const double *vertices, const int64_t *parents,
                                      const double *h, int64_t cell_count, int64_t corner_count,
                                      const int64_t *cells, const int64_t *corners, int64_t width,
                                      int64_t columns, const double *values, int64_t m,
                                      const double *points, double *blended, double *bandwidth);

#ifdef __cplusplus
}
#endif
#endif
