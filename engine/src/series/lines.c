/* Each line comes from the sweep if that can vouch for it, and else from its rows
 * (method.md 9). */
#include "series/lines.h"

#include <math.h>
#include <string.h>

#include "neighbourhood/sample.h"
#include "numeric/kernels.h"
#include "numeric/sort.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "sweep/stops.h"
#include "sweep/sweep.h"

#define TOO_CLOSE_TO_CALL 1e-6
enum { WINDOWS_PER_TASK = 16 };
enum { FEWEST_ROWS_TO_SWEEP = 96 }; /* in a window; below this, plain sums cost less */

typedef struct {
    const nl_lines *lines;
    double *value, *deviation; /* the value is NaN until it is known */
    nl_series weighted;        /* the rows that have weight */
    int64_t weighted_count;
    nl_counter rows_summed;
    const nl_kernels *kernels;
    double ones[NL_BLOCK];
} job;

/* Whether a row at x comes before the edge that lies `distance` to the left or the right of z. */
NL_INLINE bool is_before(double x, double z, double distance, bool is_left) {
    return is_left ? z - x > distance : x - z <= distance;
}

/* The first row, from that of the window before on, that is past `distance` from z. */
static int64_t next_edge(const nl_lines *lines, int64_t before, double z, double distance,
                         bool is_left) {
    const double *x = lines->x;
    int64_t from = 0, row;
    if (before > 0 && is_before(x[before - 1], z, distance, is_left))
        from = before;
    NL_SEEK(row, from, lines->n, is_before(x[row], z, distance, is_left));
    return row;
}

void nl_find_line_windows(nl_lines *lines, const double *z) {
    nl_window nearest = {0}, window = {0};
    for (int64_t i = 0; i < lines->count; i++) {
        nl_slide(lines->x, lines->n, lines->q, z[i], &nearest);
        const double near = lines->near * nearest.h, far = lines->far * nearest.h;
        window.z = z[i];
        window.h = nearest.h;
        window.edge[0] = next_edge(lines, window.edge[0], z[i], far, true);
        window.edge[1] = next_edge(lines, window.edge[1], z[i], near, true);
        window.edge[2] = next_edge(lines, window.edge[2], z[i], near, false);
        window.edge[3] = next_edge(lines, window.edge[3], z[i], far, false);
        lines->windows[i] = window;
    }
}

static void list_windows(void *client, int64_t first, int count, nl_window *windows) {
    const job *job = client;
    memcpy(windows, job->lines->windows + first, (size_t)count * sizeof *windows);
}

static void take_fits(void *client, int64_t first, int count, const nl_window *windows,
                      const nl_window_fits *fits) {
    const job *job = client;
    const double flat = job->lines->flat;
    (void)windows;
    for (int i = 0; i < count; i++) {
        const double deviation = fits->deviation[i];
        if (fits->trust[i] == NL_TRUST_ALL && fabs(deviation - flat) > TOO_CLOSE_TO_CALL * flat)
            job->value[first + i] = deviation > flat ? fits->estimate[i] : fits->mean[i];
        if (job->deviation)
            job->deviation[first + i] = deviation;
    }
}

/* Writes the weight of each of `count` rows in a window, and its x less the window's z. */
static void weigh(const job *job, const nl_window *window, int64_t first, int64_t count,
                  double *restrict weight, double *restrict offset) {
    const double *x = job->weighted.x + first;
    const double z = window->z, h = window->h, near = job->lines->near * h;
    for (int64_t i = 0; i < count; i++) {
        offset[i] = x[i] - z;
        const double distance = fabs(offset[i]);
        const double u = distance <= near ? 0 : distance / h;
        const double rest = 1 - u * u * u;
        weight[i] = rest * rest * rest;
    }
    for (int64_t i = 0; job->weighted.weight && i < count; i++)
        weight[i] *= job->weighted.weight[first + i];
}

/* The line's value from two passes over the rows: for their means, and for the sums about those. */
static double from_rows(const job *job, const nl_window *window, nl_range rows, double *deviation) {
    const nl_kernels *kernels = job->kernels;
    const double *y = job->weighted.y;
    double weight[NL_BLOCK], offset[NL_BLOCK], centred_y[NL_BLOCK];
    double total = 0, mean_x = 0, mean_y = 0, squares = 0, products = 0;
    for (int64_t first = rows.first; first < rows.end; first += NL_BLOCK) {
        const int64_t count = nl_min(NL_BLOCK, rows.end - first);
        weigh(job, window, first, count, weight, offset);
        total += kernels->dot(weight, job->ones, count);
        mean_x += kernels->dot(weight, offset, count);
        mean_y += kernels->dot(weight, y + first, count);
    }
    *deviation = 0;
    if (!(total > 0))
        return NAN;
    mean_x /= total;
    mean_y /= total;
    for (int64_t first = rows.first; first < rows.end; first += NL_BLOCK) {
        const int64_t count = nl_min(NL_BLOCK, rows.end - first);
        if (rows.end - rows.first > NL_BLOCK) /* else the one block is still there */
            weigh(job, window, first, count, weight, offset);
        for (int64_t i = 0; i < count; i++) {
            offset[i] -= mean_x;
            weight[i] *= offset[i];
            centred_y[i] = y[first + i] - mean_y;
        }
        squares += kernels->dot(weight, offset, count);
        products += kernels->dot(weight, centred_y, count);
    }
    *deviation = sqrt(squares / total);
    return *deviation > job->lines->flat ? mean_y - mean_x * (products / squares) : mean_y;
}

/* The window's rows, among those that have weight. */
static nl_range weighted_rows_of(const job *job, const nl_window *window) {
    const nl_range all = {window->edge[0], window->edge[NL_PARTS]};
    const double *x = job->lines->x;
    if (job->weighted_count == job->lines->n || all.first == all.end)
        return job->weighted_count == job->lines->n ? all : (nl_range){0, 0};
    const int64_t first = nl_search(job->weighted.x, 0, job->weighted_count, x[all.first], false);
    return (nl_range){first,
                      nl_search(job->weighted.x, first, job->weighted_count, x[all.end - 1], true)};
}

static int fit_the_rest(void *argument, int worker, int64_t task) {
    job *job = argument;
    const int64_t end = nl_min(job->lines->count, (task + 1) * WINDOWS_PER_TASK);
    int64_t summed = 0;
    (void)worker;
    for (int64_t i = task * WINDOWS_PER_TASK; i < end; i++) {
        if (!isnan(job->value[i]))
            continue;
        const nl_range rows = weighted_rows_of(job, job->lines->windows + i);
        double deviation;
        job->value[i] = from_rows(job, job->lines->windows + i, rows, &deviation);
        if (job->deviation)
            job->deviation[i] = deviation;
        summed += rows.end - rows.first;
    }
    nl_counter_add(&job->rows_summed, summed);
    return LOESS_OK;
}

int nl_fit_lines(nl_run *run, const nl_lines *lines, double *value, double *deviation) {
    job job = {
        lines, value, deviation, {lines->x, lines->weight, lines->y, 0}, .kernels = run->kernels};
    const nl_sweep sweep = {.shape = {3, 3, 2},
                            .batch_width = 0.5,
                            .n = lines->n,
                            .series = job.weighted,
                            .count = lines->count,
                            .client = &job,
                            .list = list_windows,
                            .take = take_fits};
    int64_t left = 0;
    nl_fill(value, lines->count, NAN);
    if (lines->q >= FEWEST_ROWS_TO_SWEEP)
        NL_TRY(nl_run_sweep(run, &sweep));
    for (int64_t i = 0; i < lines->count; i++)
        left += isnan(value[i]) != 0;
    if (!left)
        return LOESS_OK;
    nl_fill(job.ones, NL_BLOCK, 1);
    nl_sample sample = {.n = lines->n, .p = 1, .x = {lines->x}};
    const double **const vectors[] = {&job.weighted.weight, &job.weighted.y};
    double *room = NULL;
    if (lines->q >= FEWEST_ROWS_TO_SWEEP)
        NL_TRY(nl_drop_weightless(run, &sample, vectors, 2, &room));
    job.weighted.x = sample.x[0];
    job.weighted_count = sample.n;
    const int64_t tasks = (lines->count + WINDOWS_PER_TASK - 1) / WINDOWS_PER_TASK;
    const int workers = nl_workers(run, tasks, 3 * (double)left * (double)lines->q);
    NL_TRY(nl_parallel(run, workers, tasks, fit_the_rest, &job));
    run->rows_summed += nl_counter_add(&job.rows_summed, 0);
    nl_release(run, room);
    return LOESS_OK;
}
