/* Each line comes from the sweep of sweep/ if that can vouch for it, and else from its rows. */
#include "series/lines.h"

#include <math.h>

#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "sweep/line_fit.h"
#include "sweep/power_tree.h"
#include "sweep/stops.h"
#include "sweep/sweep.h"

#define TOO_CLOSE_TO_CALL 1e-6

typedef struct {
    nl_window window[NL_WINDOWS_AT_ONCE];
    nl_moments moments[NL_WINDOWS_AT_ONCE];
} workspace;

typedef struct {
    const nl_lines *lines;
    nl_power_tree tree;
    int64_t m;
    const double *z;
    double *value, *deviation;
    workspace *workspaces;
} job;

/* Moves `window` on to the rows of `nearest` that have any weight. */
static void trim(const nl_lines *lines, const nl_window *nearest, nl_window *window) {
    const double *x = lines->x, z = nearest->z, near = lines->near * nearest->h;
    const double far = lines->far * nearest->h;
    const nl_window last = *window;
    int64_t at;
    *window = *nearest;
#define EDGE(name, holds)                                                                          \
    at = last.name - 1;                                                                            \
    const int64_t from_##name = at >= 0 && (holds) ? last.name : 0;                                \
    NL_SEEK(at, from_##name, lines->n, holds);                                                     \
    window->name = at
    EDGE(first, z - x[at] > far);
    EDGE(left_end, z - x[at] > near);
    EDGE(right_first, x[at] - z <= near);
    EDGE(end, x[at] - z <= far);
}

static double weight_of(const nl_lines *lines, const nl_window *window, int64_t i) {
    const bool is_near = i >= window->left_end && i < window->right_first;
    const double u = is_near ? 0 : fabs(lines->x[i] - window->z) / window->h, rest = 1 - u * u * u;
    return rest * rest * rest * (lines->weight ? lines->weight[i] : 1);
}

static double from_rows(const nl_lines *lines, const nl_window *window, double *deviation) {
    double total = 0, mean_x = 0, mean_y = 0, squares = 0, products = 0;
    for (int64_t i = window->first; i < window->end; i++) {
        const double w = weight_of(lines, window, i);
        total += w, mean_x += w * (lines->x[i] - window->z), mean_y += w * lines->y[i];
    }
    *deviation = 0;
    if (!(total > 0))
        return NAN;
    mean_x /= total, mean_y /= total;
    for (int64_t i = window->first; i < window->end; i++) {
        const double offset = lines->x[i] - window->z - mean_x, w = weight_of(lines, window, i);
        squares += w * offset * offset, products += w * offset * (lines->y[i] - mean_y);
    }
    *deviation = sqrt(squares / total);
    return *deviation > lines->flat ? mean_y - mean_x * (products / squares) : mean_y;
}

static bool from_moments(const job *job, const nl_window *window, nl_moments *moments,
                         double *value, double *deviation) {
    nl_line_fit fit;
    if (!nl_fit_window(&job->tree, window, moments, 1, &fit))
        return false;
    const double flat = job->lines->flat, total = moments->of[0].w;
    *deviation = window->h / sqrt(fit.inverse[3] * total);
    *value = *deviation > flat ? fit.coefficient[0] : job->tree.level + moments->of[0].y / total;
    return fabs(*deviation - flat) > TOO_CLOSE_TO_CALL * flat;
}

static int fit_task(void *argument, int worker, int64_t task) {
    const job *job = argument;
    const nl_lines *lines = job->lines;
    workspace *own = job->workspaces + worker;
    const int64_t first = task * NL_WINDOWS_AT_ONCE;
    const int count = (int)nl_min(NL_WINDOWS_AT_ONCE, job->m - first);
    nl_window nearest = {0}, window = {0};
    for (int i = 0; i < count; i++) {
        nl_slide(lines->x, lines->n, lines->q, job->z[first + i], &nearest);
        trim(lines, &nearest, &window);
        own->window[i] = window;
    }
    if (job->tree.sums)
        nl_sweep(&job->tree, own->window, count, own->moments);
    for (int i = 0; i < count; i++) {
        double *value = job->value + first + i, deviation;
        if (!job->tree.sums ||
            !from_moments(job, own->window + i, own->moments + i, value, &deviation))
            *value = from_rows(lines, own->window + i, &deviation);
        if (job->deviation)
            job->deviation[first + i] = deviation;
    }
    return LOESS_OK;
}

int nl_fit_lines(nl_run *run, const nl_lines *lines, int64_t m, const double *z, double *value,
                 double *deviation) {
    job job = {lines, {{3, 3, 2}, lines->x, lines->weight, lines->y, .n = lines->n},
               m,     z,
               value, deviation,
               NULL};
    if (lines->q >= NL_FEWEST_WINDOW_ROWS)
        NL_TRY(nl_power_tree_grow(run, &job.tree));
    const int64_t tasks = (m + NL_WINDOWS_AT_ONCE - 1) / NL_WINDOWS_AT_ONCE;
    const int workers = nl_workers(run, tasks, 100 * (double)m);
    NL_NEW(run, job.workspaces, workers);
    NL_TRY(nl_parallel(run, workers, tasks, fit_task, &job));
    nl_release(run, job.workspaces);
    nl_power_tree_free(run, &job.tree);
    return LOESS_OK;
}
