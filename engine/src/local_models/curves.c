/* One sweep gives the fit, and another, of the kernel's square, its variance. */
#include "local_models/curves.h"

#include <math.h>

#include "local/neighbours.h"
#include "loess_arrays.h"
#include "numeric/kernels.h"
#include "numeric/sort.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "runtime/run.h"
#include "sweep/line_fit.h"
#include "sweep/power_tree.h"
#include "sweep/sweep.h"

enum { FEWEST_POINTS = 64 };

static const nl_shape SHAPES[LOESS_GAUSSIAN] = {
    [LOESS_TRICUBE] = {3, 3, 0},    [LOESS_RECTANGULAR] = {2, 0, 0},
    [LOESS_TRIANGULAR] = {1, 1, 0}, [LOESS_EPANECHNIKOV] = {2, 1, 0},
    [LOESS_BISQUARE] = {2, 2, 0},   [LOESS_TRIWEIGHT] = {2, 3, 0}};

typedef struct {
    nl_window window[NL_WINDOWS_AT_ONCE];
    nl_moments moments[NL_WINDOWS_AT_ONCE], squares[NL_WINDOWS_AT_ONCE];
} workspace;

typedef struct {
    const nl_curve *curve;
    nl_power_tree tree, squares;
    workspace *workspaces;
} job;

bool nl_is_curve(const nl_run *run, const nl_curve *curve) {
    const nl_local_model *model = curve->model;
    double least = 1, most = 1;
    bool sound = curve->sample->p == 1 && model->functions == 1 && model->k <= NL_MAX_LINE_TERMS &&
                 model->kernel < LOESS_GAUSSIAN && !curve->out->rows &&
                 curve->at->m >= FEWEST_POINTS && curve->sample->n >= 4 * NL_FEWEST_WINDOW_ROWS;
    for (int64_t t = 1; sound && t < model->k; t++)
        sound = model->terms[2 * t] == t - 1;
    return sound && run->kernels->extent(curve->z, curve->sample->n, &least, &most) &&
           least == most;
}

static int64_t first_point(const nl_stops *stops, int64_t stop) {
    return nl_stop_point(stops, nl_stop_start(stops, stop));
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
    return (nl_window){z, sqrt(rho), rows.first, middle, middle, rows.end};
}

static int sweep_task(void *argument, int worker, int64_t task) {
    const job *job = argument;
    const nl_curve *curve = job->curve;
    const nl_local_results *out = curve->out;
    workspace *own = job->workspaces + worker;
    const int64_t first = task * NL_WINDOWS_AT_ONCE;
    const int count = (int)nl_min(NL_WINDOWS_AT_ONCE, curve->stops.count - first);
    nl_window nearest = {0};
    for (int i = 0; i < count; i++)
        own->window[i] = window_at(curve, first_point(&curve->stops, first + i), &nearest);
    nl_sweep(&job->tree, own->window, count, own->moments);
    nl_sweep(&job->squares, own->window, count, own->squares);
    for (int i = 0; i < count; i++) {
        const int64_t point = first_point(&curve->stops, first + i);
        const nl_window *window = own->window + i;
        nl_line_fit fit = {0};
        const bool sound = nl_fit_window(&job->tree, window, own->moments + i, 1, &fit) &&
                           nl_sum_of_squares(&job->squares, window, own->squares + i, fit.inverse,
                                             out->covariance + point);
        out->coefficients[point] = fit.coefficient[0], out->inverse[point] = fit.inverse[0];
        out->bandwidth[point] = window->h, out->deficiency[point] = !sound;
    }
    return LOESS_OK;
}

/* Tied points share a fit only if they share a radius. */
static bool is_like_first(const nl_curve *curve, int64_t stop, int64_t place) {
    return curve->at->radius[nl_stop_point(&curve->stops, place)] ==
           curve->at->radius[first_point(&curve->stops, stop)];
}

int nl_sweep_curve(nl_run *run, nl_curve *curve) {
    const nl_stops *stops = &curve->stops;
    job job = {curve,
               {SHAPES[curve->model->kernel], curve->sample->x[0], curve->weight, curve->y,
                .n = curve->sample->n},
               .workspaces = NULL};
    job.tree.shape.terms = (int)curve->model->k;
    job.squares = job.tree, job.squares.shape.exponent *= 2, job.squares.y = NULL;
    NL_TRY(nl_find_stops(run, curve->at->points, curve->at->m, &curve->stops));
    NL_TRY(nl_power_tree_grow(run, &job.tree));
    NL_TRY(nl_power_tree_grow(run, &job.squares));
    const int64_t tasks = (stops->count + NL_WINDOWS_AT_ONCE - 1) / NL_WINDOWS_AT_ONCE;
    const int workers = nl_workers(run, tasks, 500 * (double)stops->count);
    NL_NEW(run, job.workspaces, workers);
    nl_stage(run, 0.9);
    NL_TRY(nl_parallel(run, workers, tasks, sweep_task, &job));
    NL_NEW(run, curve->point, curve->at->m);
    curve->left = 0;
    for (int64_t stop = 0, place = 0; stop < stops->count; stop++)
        for (const int64_t start = place; place < nl_stop_start(stops, stop + 1); place++)
            if (place == start ? curve->out->deficiency[first_point(stops, stop)]
                               : !is_like_first(curve, stop, place))
                curve->point[curve->left++] = nl_stop_point(stops, place);
    return LOESS_OK;
}

void nl_copy_to_ties(const nl_curve *curve) {
    const nl_stops *stops = &curve->stops;
    const nl_local_results *out = curve->out;
    for (int64_t stop = 0; stops->start && stop < stops->count; stop++)
        for (int64_t place = stops->start[stop]; ++place < stops->start[stop + 1];) {
            const int64_t from = first_point(stops, stop), to = nl_stop_point(stops, place);
            double *const each[] = {out->coefficients, out->bandwidth, out->inverse,
                                    out->covariance};
            for (int j = 0; j < 4 && is_like_first(curve, stop, place); j++)
                each[j][to] = each[j][from], out->deficiency[to] = out->deficiency[from];
        }
}
