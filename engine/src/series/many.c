/* A task is some series of one group. Each fit has a run of its own, so that its failure is only a
 * status; running out of memory, or being cancelled, ends the whole call. */
#include "series/many.h"

#include <math.h>

#include "numeric/kernels.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/parallel.h"
#include "runtime/run.h"
#include "series/shared.h"
#include "series/single.h"

enum { VALUES_PER_TASK = 1 << 21, FEWEST_PER_TASK = 8 };

typedef struct {
    struct loess_context context;
    struct job *job;
    bool reports; /* it is the calling thread */
    double done;
} fitter;

typedef struct job {
    nl_run *run;
    const nl_many *many;
    int64_t per_task, per_group;
    int threads; /* of each fit */
    nl_counter cancelled;
    fitter *fitters;
} job;

static int pass_on_progress(void *argument, double fraction) {
    fitter *self = argument;
    (void)fraction;
    return nl_counter_add(&self->job->cancelled,
                          self->reports && nl_poll(self->job->run, self->done)) ||
           nl_counter_add(&self->job->cancelled, 0);
}

static nl_run new_run(fitter *self) {
    self->context.warning_count = 0;
    return (nl_run){.context = &self->context,
                    .kernels = self->job->run->kernels,
                    .threads = self->job->threads};
}

static int32_t warnings_of(const fitter *self) {
    int32_t kinds = 0;
    for (long i = 0; i < self->context.warning_count; i++)
        kinds |= 1 << self->context.warnings[i].code;
    return kinds;
}

static bool is_fatal(int status) {
    return status == LOESS_NO_MEMORY || status == LOESS_CANCELLED;
}

static nl_part part_of(const nl_many *many, int64_t group, int64_t series) {
    const int64_t first = many->start[group], index = series * many->groups + group;
    const double *weights = NULL;
    if (many->weights)
        weights = many->weights + (many->weight_rows > 1 ? series * many->n : 0) + first;
    return (nl_part){.many = many,
                     .index = index,
                     .size = many->start[group + 1] - first,
                     .x = many->x + first,
                     .y = many->y + series * many->n + first,
                     .weights = weights,
                     .out = many->values +
                            (many->points ? index * many->m : series * many->n + first)};
}

static bool can_share(const nl_run *run, const nl_part *part) {
    double least = 0, most = 0;
    return part->many->weight_rows == 1 &&
           run->kernels->extent(part->y, part->size, &least, &most) &&
           nl_most(-least, most) <= NL_MAX_VALUE;
}

/* Notes how a fit ended. Only what must end the whole call is returned. */
static int record(const nl_part *part, int status, int32_t warnings) {
    const nl_many *many = part->many;
    many->status[part->index] = status;
    many->warnings[part->index] = warnings;
    nl_fill(status ? part->out : NULL, many->points ? many->m : part->size, NAN);
    return is_fatal(status) ? status : LOESS_OK;
}

static int fit_singly(fitter *self, const nl_part *parts, int count) {
    for (const nl_part *part = parts; part < parts + count; part++) {
        nl_run run = new_run(self);
        const int status = nl_end(&run, nl_fit_part(&run, *part, NULL));
        NL_TRY(record(part, status, warnings_of(self)));
    }
    return LOESS_OK;
}

/* If the common work fails, each series is fitted by itself to learn its own status. */
static int fit_together(fitter *self, nl_run *common_run, const nl_part *parts, int count) {
    nl_shared shared;
    const int common_status = nl_share(common_run, parts, count, &shared);
    const int32_t common_warnings = warnings_of(self);
    if (common_status)
        return is_fatal(common_status) ? common_status : fit_singly(self, parts, count);
    for (int s = 0; s < count; s++) {
        nl_run run = new_run(self);
        const int status = nl_end(&run, nl_finish_shared(&run, &shared, parts + s, s));
        NL_TRY(record(parts + s, status, warnings_of(self) | common_warnings));
    }
    return LOESS_OK;
}

static int fit_task(void *argument, int worker, int64_t task) {
    const job *job = argument;
    fitter *self = job->fitters + worker;
    const int64_t first = task % job->per_group * job->per_task;
    const int64_t end = nl_min(first + job->per_task, job->many->series);
    nl_part sharing[NL_SERIES_AT_ONCE];
    int count = 0;
    self->done = (double)task / (double)(job->per_group * job->many->groups);
    for (int64_t series = first; series < end; series++) {
        const nl_part part = part_of(job->many, task / job->per_group, series);
        if (can_share(job->run, &part))
            sharing[count++] = part;
        else
            NL_TRY(fit_singly(self, &part, 1));
    }
    if (count < 2)
        return fit_singly(self, sharing, count);
    nl_run run = new_run(self);
    return nl_end(&run, fit_together(self, &run, sharing, count));
}

int nl_fit_many(nl_run *run, const nl_many *many) {
    const int64_t fitting = VALUES_PER_TASK / (1 + many->n / many->groups);
    job job = {run, many, nl_min(NL_SERIES_AT_ONCE, nl_max(FEWEST_PER_TASK, fitting)),
               .threads = 1};
    job.per_group = (many->series + job.per_task - 1) / job.per_task;
    const int64_t tasks = job.per_group * many->groups;
    const int workers = nl_workers(run, tasks, 20 * (double)many->n * (double)many->series);
    job.threads = workers == 1 ? run->threads : 1;
    NL_NEW(run, job.fitters, workers);
    for (fitter *each = job.fitters; each < job.fitters + workers; each++) {
        *each = (fitter){.job = &job, .reports = each == job.fitters};
        each->context.progress = run->context->progress ? pass_on_progress : NULL;
        each->context.user = each;
    }
    nl_stage(run, 1);
    const int status = nl_parallel(run, workers, tasks, fit_task, &job);
    return status == LOESS_NO_MEMORY
               ? nl_fail(run, status,
                         "Out of memory for one of the fits. Use fewer threads or rows.")
               : status;
}
