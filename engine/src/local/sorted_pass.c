/* Takes each distinct point from the sweep of sweep/, and those that it cannot vouch for from the
 * plain pass. */
#include "local/sorted_pass.h"

#include <math.h>

#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "sweep/line_fit.h"
#include "sweep/power_tree.h"
#include "sweep/stops.h"
#include "sweep/sweep.h"

#define ROWS_THAT_REPAY_A_TREE 16 /* visits to each row, in a plain pass */
enum { OUTPUTS = 5 };

typedef struct {
    nl_window window[NL_WINDOWS_AT_ONCE];
    nl_moments moments[NL_WINDOWS_AT_ONCE], squares[NL_WINDOWS_AT_ONCE];
} workspace;

typedef struct {
    const nl_model *model;
    const nl_pass *pass;
    nl_stops stops;
    nl_power_tree tree, squares; /* the second, of the kernel and factor squared, is for `spread` */
    workspace *workspaces;
    bool *settled; /* by stop */
} job;

static bool settle(const job *job, workspace *own, int index, int64_t point) {
    const nl_pass *pass = job->pass;
    const nl_window *window = own->window + index;
    const int k = job->model->terms, wanted = (pass->with_slopes || pass->slope) && k > 1 ? 2 : 1;
    nl_line_fit fit;
    if (!nl_fit_window(&job->tree, window, own->moments + index, wanted, &fit))
        return false;
    const double unit = pass->slope ? 1 / window->h : 1;
    if (pass->value)
        pass->value[point] = fit.coefficient[pass->slope] * unit;
    if (pass->leverage)
        pass->leverage[point] = fit.inverse[0];
    if (pass->with_slopes) {
        pass->with_slopes[2 * point] = fit.coefficient[0];
        pass->with_slopes[2 * point + 1] = k > 1 ? fit.coefficient[1] / window->h : 0;
    }
    if (!pass->spread)
        return true;
    const bool sound = nl_sum_of_squares(&job->squares, window, own->squares + index,
                                         fit.inverse + pass->slope * k, pass->spread + point);
    pass->spread[point] *= unit * unit;
    return sound;
}

static int sweep_task(void *argument, int worker, int64_t task) {
    const job *job = argument;
    const nl_model *model = job->model;
    const nl_stops *stops = &job->stops;
    workspace *own = job->workspaces + worker;
    const int64_t first = task * NL_WINDOWS_AT_ONCE;
    const int count = (int)nl_min(NL_WINDOWS_AT_ONCE, stops->count - first);
    const double stretch = sqrt(model->rho_factor);
    nl_window nearest = {0};
    for (int i = 0; i < count; i++) {
        const int64_t place = nl_stop_start(stops, first + i);
        nl_slide(job->tree.x, model->n, model->q, stops->z[place], &nearest);
        if (job->pass->rho)
            job->pass->rho[nl_stop_point(stops, place)] = nearest.h * nearest.h * model->rho_factor;
        own->window[i] = nearest;
        own->window[i].h *= nearest.h * nearest.h > DBL_MIN ? stretch : 0;
    }
    nl_sweep(&job->tree, own->window, count, own->moments);
    if (job->pass->spread)
        nl_sweep(&job->squares, own->window, count, own->squares);
    for (int i = 0; i < count; i++)
        job->settled[first + i] =
            settle(job, own, i, nl_stop_point(stops, nl_stop_start(stops, first + i)));
    return LOESS_OK;
}

static int sweep(nl_run *run, job *job, const nl_sample *sample) {
    const nl_pass *pass = job->pass;
    const int terms = job->model->terms;
    double *squared = NULL;
    job->tree = (nl_power_tree){{3, 3, terms}, sample->x[0], pass->weight, pass->y, .n = sample->n};
    NL_TRY(nl_power_tree_grow(run, &job->tree));
    if (pass->spread) {
        if (pass->factor)
            NL_NEW(run, squared, sample->n);
        for (int64_t i = 0; squared && i < sample->n; i++)
            squared[i] = pass->factor[i] * pass->factor[i];
        job->squares = (nl_power_tree){{3, 6, terms}, sample->x[0], squared, .n = sample->n};
        NL_TRY(nl_power_tree_grow(run, &job->squares));
    }
    const int64_t tasks = (job->stops.count + NL_WINDOWS_AT_ONCE - 1) / NL_WINDOWS_AT_ONCE;
    const int workers = nl_workers(run, tasks, 150 * (double)job->stops.count);
    NL_NEW(run, job->workspaces, workers);
    NL_TRY(nl_parallel(run, workers, tasks, sweep_task, job));
    nl_release(run, job->workspaces);
    nl_release(run, squared);
    nl_power_tree_free(run, &job->squares);
    nl_power_tree_free(run, &job->tree);
    return LOESS_OK;
}

typedef struct {
    double **values;
    int width;
} output;

static output output_of(nl_pass *pass, int index) {
    const output all[OUTPUTS] = {{&pass->rho, 1},
                                 {&pass->value, 1},
                                 {&pass->leverage, 1},
                                 {&pass->spread, 1},
                                 {&pass->with_slopes, 2}};
    return all[index];
}

static void copy_results(nl_pass *from, int64_t point, nl_pass *to, int64_t place) {
    for (int index = 0; index < OUTPUTS; index++) {
        const output source = output_of(from, index), target = output_of(to, index);
        for (int j = 0; *target.values && j < target.width; j++)
            (*target.values)[place * target.width + j] = (*source.values)[point * source.width + j];
    }
}

/* Of a tie, the two points that come first are both fitted, as a warning tells of two. */
static int list_stop(const job *job, int64_t stop, int64_t *point, int64_t *rank, int64_t *copies) {
    const int64_t first = nl_stop_start(&job->stops, stop);
    const int64_t end = nl_stop_start(&job->stops, stop + 1);
    point[0] = point[1] = nl_stop_point(&job->stops, first), rank[0] = rank[1] = INT64_MAX;
    for (int64_t place = first; place < end; place++) {
        const int64_t given = nl_stop_point(&job->stops, place);
        const int64_t own = job->pass->rank ? job->pass->rank[given] : given;
        rank[1] = nl_min(rank[1], nl_max(rank[0], own)), rank[0] = nl_min(rank[0], own);
    }
    copies[0] = nl_max(1, end - first - 1), copies[1] = 1;
    return (int)nl_min(2, end - first);
}

static int fit_the_rest(nl_run *run, const job *job, const nl_sample *sample, nl_pass *pass) {
    int64_t left = 0, count = 0, *point, *rank, *copies;
    double *z;
    for (int64_t stop = 0; stop < job->stops.count; stop++)
        left += !job->settled[stop];
    pass->failed = false;
    if (!left)
        return LOESS_OK;
    const int64_t room = left + nl_min(left, pass->points.count - job->stops.count) + 1;
    NL_NEW(run, point, 3 * room);
    rank = point + room, copies = rank + room;
    for (int64_t stop = 0; stop < job->stops.count; stop++)
        if (!job->settled[stop])
            count += list_stop(job, stop, point + count, rank + count, copies + count);
    NL_NEW(run, z, count);
    nl_gather(pass->points.z[0], point, count, z);
    nl_pass rest = *pass;
    rest.points = (nl_points){{z}, 1, count}, rest.rank = rank, rest.copies = copies;
    rest.rho_known = false;
    for (int index = 0; index < OUTPUTS; index++) {
        const output each = output_of(&rest, index);
        if (*each.values)
            NL_NEW(run, *each.values, count * each.width);
    }
    const int status = nl_run_pass(run, job->model, sample, &rest);
    pass->failed = rest.failed, pass->failed_at[0] = rest.failed_at[0];
    for (int64_t i = 0; !status && i < count; i++)
        copy_results(&rest, i, pass, point[i]);
    for (int index = 0; index < OUTPUTS; index++)
        nl_release(run, *output_of(&rest, index).values);
    nl_release(run, z);
    nl_release(run, point);
    return status;
}

int nl_run_fastest_pass(nl_run *run, const nl_model *model, const nl_sample *sample,
                        nl_pass *pass) {
    const bool is_nearest_rows =
        model->rho_factor == 1 || (model->rho_factor > 1 && model->q == model->n);
    if (model->p > 1 || !is_nearest_rows || pass->at_vertices || pass->polynomials || pass->rows ||
        model->q < NL_FEWEST_WINDOW_ROWS ||
        (double)pass->points.count * (double)model->q < ROWS_THAT_REPAY_A_TREE * (double)model->n)
        return nl_run_pass(run, model, sample, pass);
    job job = {model, pass, .settled = NULL};
    NL_TRY(nl_find_stops(run, pass->points.z[0], pass->points.count, &job.stops));
    NL_NEW(run, job.settled, job.stops.count);
    NL_TRY(sweep(run, &job, sample));
    NL_TRY(fit_the_rest(run, &job, sample, pass));
    for (int64_t stop = 0; job.stops.start && stop < job.stops.count; stop++)
        for (int64_t place = job.stops.start[stop]; ++place < job.stops.start[stop + 1];)
            copy_results(pass, nl_stop_point(&job.stops, job.stops.start[stop]), pass,
                         nl_stop_point(&job.stops, place));
    nl_release(run, job.settled);
    nl_stops_free(run, &job.stops);
    return LOESS_OK;
}
