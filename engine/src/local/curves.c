/* The sweep gives the fit and its variance. */
#include "local/curves.h"

#include <math.h>

#include "loess_arrays.h"
#include "neighbourhood/neighbours.h"
#include "numeric/kernels.h"
#include "numeric/sort.h"
#include "runtime/memory.h"
#include "runtime/run.h"
#include "sweep/sweep.h"

enum { FEWEST_POINTS = 64 };

static const nl_shape SHAPES[LOESS_GAUSSIAN] = {
    [LOESS_TRICUBE] = {3, 3, 0},    [LOESS_RECTANGULAR] = {2, 0, 0},
    [LOESS_TRIANGULAR] = {1, 1, 0}, [LOESS_EPANECHNIKOV] = {2, 1, 0},
    [LOESS_BISQUARE] = {2, 2, 0},   [LOESS_TRIWEIGHT] = {2, 3, 0}};

bool nl_is_curve(const nl_run *run, const nl_curve *curve) {
    const nl_local_model *model = curve->model;
    double least = 1, most = 1;
    bool sound = curve->sample->p == 1 && model->functions == 1 && model->k <= NL_MAX_CURVE_TERMS &&
                 model->kernel < LOESS_GAUSSIAN && !curve->out->rows &&
                 curve->at->m >= FEWEST_POINTS && curve->sample->n >= 4 * NL_FEWEST_WINDOW_ROWS;
    for (int64_t t = 1; sound && t < model->k; t++)
        sound = model->terms[2 * t] == t - 1;
    return sound && run->kernels->extent(curve->z, curve->sample->n, &least, &most) &&
           least == most;
}

/* The rows within the bandwidth or on it. `nearest` follows the q nearest. */
static nl_window window_at(const nl_curve *curve, int64_t point, nl_window *nearest) {
    const nl_local_model *model = curve->model;
    const double *x = curve->sample->x[0], z = curve->at->points[point];
    double rho = curve->at->radius[point] * curve->at->radius[point];
    nl_range rows = {0, 0};
    nl_finder finder = {.range = &rows};
    if (model->q) {
        nl_slide(x, curve->sample->n, model->q, z, nearest);
        rho = nl_most(rho, model->stretch * model->stretch * (nearest->h * nearest->h));
    }
    nl_find_ranges(curve->sample, &finder, &z, nextafter(rho, INFINITY));
    const int64_t middle = nl_search(x, rows.first, rows.end, z, false);
    return (nl_window){z, sqrt(rho), {rows.first, middle, middle, rows.end}};
}

static void list_windows(void *client, int64_t first, int count, nl_window *windows) {
    const nl_curve *curve = client;
    nl_window nearest = {0};
    for (int i = 0; i < count; i++)
        windows[i] = window_at(curve, nl_first_point(&curve->stops, first + i), &nearest);
}

static void take_fits(void *client, int64_t first, int count, const nl_window *windows,
                      const nl_window_fits *fits) {
    const nl_curve *curve = client;
    const nl_local_results *out = curve->out;
    for (int i = 0; i < count; i++) {
        const int64_t point = nl_first_point(&curve->stops, first + i);
        out->coefficients[point] = fits->estimate[i];
        out->inverse[point] = fits->leverage[i];
        out->covariance[point] = fits->variance[i];
        out->bandwidth[point] = windows[i].h;
        out->deficiency[point] = fits->trust[i] < NL_TRUST_ALL;
    }
}

/* Tied points share a fit only if they share a radius. */
static bool is_like_first(const nl_curve *curve, int64_t stop, int64_t place) {
    return curve->at->radius[nl_stop_point(&curve->stops, place)] ==
           curve->at->radius[nl_first_point(&curve->stops, stop)];
}

int nl_sweep_curve(nl_run *run, nl_curve *curve) {
    const nl_stops *stops = &curve->stops;
    NL_TRY(nl_find_stops(run, curve->at->points, curve->at->m, &curve->stops));
    nl_sweep sweep = {.shape = SHAPES[curve->model->kernel],
                      .batch_width = curve->model->k < NL_MAX_CURVE_TERMS ? 0.125 : 0.0625,
                      .n = curve->sample->n,
                      .series = {curve->sample->x[0], curve->weight, curve->y, 0},
                      .with_variance = true,
                      .variance_weight = curve->weight,
                      .count = stops->count,
                      .client = curve,
                      .list = list_windows,
                      .take = take_fits};
    sweep.shape.terms = (int)curve->model->k;
    nl_stage(run, 0.9);
    NL_TRY(nl_run_sweep(run, &sweep));
    NL_NEW(run, curve->point, curve->at->m);
    curve->left = 0;
    for (int64_t stop = 0, place = 0; stop < stops->count; stop++)
        for (const int64_t start = place; place < nl_stop_start(stops, stop + 1); place++)
            if (place == start ? curve->out->deficiency[nl_first_point(stops, stop)]
                               : !is_like_first(curve, stop, place))
                curve->point[curve->left++] = nl_stop_point(stops, place);
    for (int64_t i = 0; i < curve->left; i++) {
        nl_window nearest = {0};
        curve->out->bandwidth[curve->point[i]] = window_at(curve, curve->point[i], &nearest).h;
    }
    return LOESS_OK;
}

void nl_copy_to_ties(const nl_curve *curve) {
    const nl_stops *stops = &curve->stops;
    const nl_local_results *out = curve->out;
    for (int64_t stop = 0; stops->start && stop < stops->count; stop++)
        for (int64_t place = stops->start[stop]; ++place < stops->start[stop + 1];) {
            const int64_t from = nl_first_point(stops, stop), to = nl_stop_point(stops, place);
            double *const each[] = {out->coefficients, out->bandwidth, out->inverse,
                                    out->covariance};
            for (int j = 0; j < 4 && is_like_first(curve, stop, place); j++) {
                each[j][to] = each[j][from];
                out->deficiency[to] = out->deficiency[from];
            }
        }
}
