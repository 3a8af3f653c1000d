/* Takes each distinct point from the sweep of sweep/, and those that it cannot vouch for from the
 * plain pass. */
#include "neighbourhood/sorted_pass.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "runtime/memory.h"
#include "sweep/stops.h"
#include "sweep/sweep.h"

#define ROWS_THAT_REPAY_A_TREE 16 /* visits to each row, in a plain pass */
enum { OUTPUTS = 4 };

typedef struct {
    const nl_model *model;
    const nl_sample *sample;
    const nl_pass *pass;
    nl_stops stops;
    double *rho;    /* by point */
    char *trust;    /* by stop */
    int with_slope; /* which of the two in `with_slopes` is being swept */
} job;

static void list_windows(void *client, int64_t first, int count, nl_window *windows) {
    const job *job = client;
    const nl_model *model = job->model;
    const double stretch = sqrt(model->rho_factor);
    nl_window nearest = {0};
    for (int i = 0; i < count; i++) {
        const int64_t place = nl_stop_start(&job->stops, first + i);
        nl_slide(job->sample->x[0], model->n, model->q, job->stops.z[place], &nearest);
        job->rho[nl_stop_point(&job->stops, place)] = nearest.h * nearest.h * model->rho_factor;
        windows[i] = nearest;
        windows[i].h *= nearest.h * nearest.h > DBL_MIN ? stretch : 0;
    }
}

static void take_fits(void *client, int64_t first, int count, const nl_window *windows,
                      const nl_window_fits *fits) {
    const job *job = client;
    const nl_pass *pass = job->pass;
    (void)windows;
    for (int i = 0; i < count; i++) {
        const int64_t point = nl_first_point(&job->stops, first + i);
        job->trust[first + i] = (char)nl_least(job->trust[first + i], fits->trust[i]);
        if (pass->value)
            pass->value[point] = fits->estimate[i];
        if (pass->leverage)
            pass->leverage[point] = fits->leverage[i];
        if (pass->spread)
            pass->spread[point] = fits->variance[i];
        if (pass->with_slopes)
            pass->with_slopes[2 * point + job->with_slope] = fits->estimate[i];
    }
}

static int sweep(nl_run *run, job *job) {
    const nl_pass *pass = job->pass;
    const int64_t n = job->sample->n;
    double *squared = NULL;
    assert(!pass->with_slopes || !(pass->value || pass->leverage || pass->spread));
    assert(!pass->leverage || !pass->slope);
    if (pass->spread && pass->factor)
        NL_NEW(run, squared, n);
    for (int64_t i = 0; squared && i < n; i++)
        squared[i] = pass->factor[i] * pass->factor[i];
    nl_sweep sweep = {.shape = {3, 3, job->model->terms},
                      .batch_width = 0.25,
                      .n = n,
                      .series = {job->sample->x[0], pass->weight, pass->y, 0},
                      .of_slope = pass->slope,
                      .with_variance = pass->spread,
                      .variance_weight = squared,
                      .count = job->stops.count,
                      .client = job,
                      .list = list_windows,
                      .take = take_fits};
    NL_TRY(nl_run_sweep(run, &sweep));
    nl_release(run, squared);
    if (!pass->with_slopes)
        return LOESS_OK;
    job->with_slope = sweep.of_slope = true;
    return nl_run_sweep(run, &sweep);
}

typedef struct {
    double **values;
    int width;
} output;

static output output_of(nl_pass *pass, int index) {
    const output all[OUTPUTS] = {
        {&pass->value, 1}, {&pass->leverage, 1}, {&pass->spread, 1}, {&pass->with_slopes, 2}};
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
    point[0] = point[1] = nl_first_point(&job->stops, stop);
    rank[0] = rank[1] = INT64_MAX;
    for (int64_t place = first; place < end; place++) {
        const int64_t given = nl_stop_point(&job->stops, place);
        const int64_t own = job->pass->rank ? job->pass->rank[given] : given;
        rank[1] = nl_min(rank[1], nl_max(rank[0], own));
        rank[0] = nl_min(rank[0], own);
    }
    copies[0] = nl_max(1, end - first - 1);
    copies[1] = 1;
    return (int)nl_min(2, end - first);
}

static int fit_the_rest(nl_run *run, const job *job, nl_pass *pass) {
    int64_t left = 0, count = 0, *point, *rank, *copies;
    double *z, *weighted_rows;
    nl_sample sample = *job->sample;
    for (int64_t stop = 0; stop < job->stops.count; stop++)
        left += job->trust[stop] < NL_TRUST_ALL;
    pass->failed = false;
    if (!left)
        return LOESS_OK;
    const int64_t room = left + nl_min(left, pass->points.count - job->stops.count) + 1;
    NL_NEW(run, point, 3 * room);
    rank = point + room;
    copies = rank + room;
    for (int64_t stop = 0; stop < job->stops.count; stop++)
        if (job->trust[stop] < NL_TRUST_ALL)
            count += list_stop(job, stop, point + count, rank + count, copies + count);
    NL_NEW(run, z, 2 * count);
    nl_pass rest = *pass;
    nl_gather(pass->points.z[0], point, count, z);
    nl_gather(job->rho, point, count, rest.rho = z + count);
    rest.points = (nl_points){{z}, 1, count};
    rest.rank = rank;
    rest.copies = copies;
    rest.rho_known = true;
    const double **const vectors[] = {&rest.weight, &rest.y, &rest.factor};
    NL_TRY(nl_drop_weightless(run, &sample, vectors, 3, &weighted_rows));
    for (int index = 0; index < OUTPUTS; index++) {
        const output each = output_of(&rest, index);
        if (*each.values)
            NL_NEW(run, *each.values, count * each.width);
    }
    const int status = nl_run_pass(run, job->model, &sample, &rest);
    pass->failed = rest.failed;
    pass->failed_at[0] = rest.failed_at[0];
    for (int64_t stop = 0, i = 0; !status && i < count; stop++)
        for (; i < count && point[i] == nl_first_point(&job->stops, stop); i++)
            if (job->trust[stop] == NL_TRUST_ESTIMATE)
                pass->spread[point[i]] = rest.spread[i];
            else
                copy_results(&rest, i, pass, point[i]);
    for (int index = 0; index < OUTPUTS; index++)
        nl_release(run, *output_of(&rest, index).values);
    nl_release(run, weighted_rows);
    nl_release(run, z);
    nl_release(run, point);
    return status;
}

int nl_run_fastest_pass(nl_run *run, const nl_model *model, const nl_sample *sample,
                        nl_pass *pass) {
    const bool is_nearest_rows =
        model->rho_factor == 1 || (model->rho_factor > 1 && model->q == model->n);
    if (model->p > 1 || !is_nearest_rows || pass->at_vertices || pass->polynomials || pass->rows ||
        pass->least_rcond || model->q < NL_FEWEST_WINDOW_ROWS ||
        (double)pass->points.count * (double)model->q < ROWS_THAT_REPAY_A_TREE * (double)model->n)
        return nl_run_pass(run, model, sample, pass);
    job job = {model, sample, pass, .rho = pass->rho};
    NL_TRY(nl_find_stops(run, pass->points.z[0], pass->points.count, &job.stops));
    if (!pass->rho)
        NL_NEW(run, job.rho, pass->points.count);
    NL_NEW(run, job.trust, job.stops.count);
    memset(job.trust, NL_TRUST_ALL, (size_t)job.stops.count);
    NL_TRY(sweep(run, &job));
    NL_TRY(fit_the_rest(run, &job, pass));
    for (int64_t stop = 0; job.stops.start && stop < job.stops.count; stop++)
        for (int64_t place = job.stops.start[stop]; ++place < job.stops.start[stop + 1];) {
            const int64_t from = nl_first_point(&job.stops, stop),
                          to = nl_stop_point(&job.stops, place);
            copy_results(pass, from, pass, to);
            job.rho[to] = job.rho[from];
        }
    nl_release(run, job.trust);
    nl_release(run, pass->rho ? NULL : job.rho);
    nl_stops_free(run, &job.stops);
    return LOESS_OK;
}
