/* Windows get their moments from running sums. Those whose fits cannot be trusted then get them
 * from their own pieces, and what is still not trusted is left to the client. Tasks are a fixed
 * number of windows, so the bits do not depend on the threads. */
#include "sweep/sweep.h"

#include <string.h>

#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "sweep/batch.h"

enum { FEWEST_IN_BATCH = 3, NANOSECONDS_PER_WINDOW = 50 };

/* The fit's sums, and for variances those of the kernel's square. */
enum { FIT, SQUARES, KINDS };

typedef struct {
    nl_window windows[NL_WINDOWS_AT_ONCE];
    bool is_alone[NL_WINDOWS_AT_ONCE]; /* its moments are from its own pieces */
    int64_t alone_count;
    nl_window_fits fits, second_fits;
    nl_moments moments[KINDS];
    nl_bounds bounds[KINDS][2][NL_WINDOWS_AT_ONCE]; /* of batches, and of windows alone */
    nl_tables tables;
    nl_cover cover;
} workspace;

typedef struct {
    const nl_sweep *sweep;
    int kinds;
    nl_power_tree trees[KINDS];
    workspace *workspaces;
} job;

/* Finds the moments of `count` windows, which are a batch or just one. */
static void sum_windows(const job *job, workspace *own, int first, int count) {
    const nl_window *windows = own->windows + first;
    nl_basis basis;
    for (int kind = FIT; kind < job->kinds; kind++) {
        nl_cover_window(&own->cover, job->trees + kind, windows);
        if (kind == FIT)
            basis = count > 1 ? nl_batch_basis(&own->cover, count) : nl_pivoted_basis(&own->cover);
        if (kind != FIT || count > 1)
            nl_adopt_basis(&own->cover, &basis);
        nl_bounds *bounds = own->bounds[kind][count == 1] + first;
        *bounds = (nl_bounds){.basis = basis};
        if (count > 1)
            nl_moments_of_batch(&own->cover, count, &own->tables, bounds, own->moments + kind,
                                first);
        else
            nl_moments_of_cover(&own->cover, bounds, own->moments + kind, first);
        for (int i = first; i < first + count; i++)
            own->moments[kind].bounds[i] = bounds;
    }
    memset(own->is_alone + first, count == 1, (size_t)count);
    own->alone_count += count == 1;
}

/* An estimate that was trusted stays, so that asking for variances changes none of its bits. */
static void improve(nl_window_fits *fits, const nl_window_fits *second, int i) {
    if (fits->trust[i] == NL_TRUST_NONE) {
        fits->estimate[i] = second->estimate[i];
        fits->leverage[i] = second->leverage[i];
        fits->mean[i] = second->mean[i];
        fits->deviation[i] = second->deviation[i];
    }
    if (fits->trust[i] < second->trust[i]) {
        fits->variance[i] = second->variance[i];
        fits->trust[i] = second->trust[i];
    }
}

static int sweep_task(void *argument, int worker, int64_t task) {
    const job *job = argument;
    const nl_sweep *sweep = job->sweep;
    const nl_power_tree *tree = job->trees + FIT;
    workspace *own = job->workspaces + worker;
    const int64_t first = task * NL_WINDOWS_AT_ONCE;
    const int count = (int)nl_min(NL_WINDOWS_AT_ONCE, sweep->count - first);
    const nl_equations equations = {
        sweep->shape.terms, sweep->of_slope,
        tree->series.level, own->windows,
        own->moments + FIT, sweep->with_variance ? own->moments + SQUARES : NULL};
    sweep->list(sweep->client, first, count, own->windows);
    for (int i = 0, size; i < count; i += size) {
        size = nl_batch_size(own->windows + i, count - i, sweep->batch_width);
        size = size < FEWEST_IN_BATCH ? 1 : size;
        sum_windows(job, own, i, size);
    }
    tree->lanes->solve(&equations, count, &own->fits);
    bool is_any_new = false;
    for (int i = 0; i < count; i++)
        if (own->fits.trust[i] < NL_TRUST_ALL && !own->is_alone[i]) {
            sum_windows(job, own, i, 1);
            is_any_new = true;
        }
    if (is_any_new) {
        tree->lanes->solve(&equations, count, &own->second_fits);
        for (int i = 0; i < count; i++)
            improve(&own->fits, &own->second_fits, i);
    }
    sweep->take(sweep->client, first, count, own->windows, &own->fits);
    return LOESS_OK;
}

int nl_run_sweep(nl_run *run, const nl_sweep *sweep) {
    const int64_t tasks = (sweep->count + NL_WINDOWS_AT_ONCE - 1) / NL_WINDOWS_AT_ONCE;
    const int workers = nl_workers(run, tasks, NANOSECONDS_PER_WINDOW * (double)sweep->count);
    job job = {sweep, sweep->with_variance ? KINDS : 1, .workspaces = NULL};
    NL_TRY(nl_power_tree_grow(run, job.trees + FIT, sweep->shape, sweep->series, sweep->n));
    if (sweep->with_variance) {
        const nl_shape squared = {sweep->shape.power, 2 * sweep->shape.exponent,
                                  sweep->shape.terms};
        const nl_series series = {sweep->series.x, sweep->variance_weight, NULL, 0};
        NL_TRY(nl_power_tree_grow(run, job.trees + SQUARES, squared, series, sweep->n));
    }
    NL_NEW(run, job.workspaces, workers);
    for (int worker = 0; worker < workers; worker++)
        job.workspaces[worker].alone_count = 0;
    NL_TRY(nl_parallel(run, workers, tasks, sweep_task, &job));
    for (int worker = 0; worker < workers; worker++)
        run->windows_alone += job.workspaces[worker].alone_count;
    nl_release(run, job.workspaces);
    for (int kind = job.kinds - 1; kind >= FIT; kind--)
        nl_power_tree_free(run, job.trees + kind);
    return LOESS_OK;
}
