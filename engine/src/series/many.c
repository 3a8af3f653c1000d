/* A task is some series of one group. Each fit has a run of its own, so that its failure is only a
 * status; running out of memory, or being cancelled, ends the whole call. */
#include "series/many.h"

#include <math.h>

#include "fit/fit.h"
#include "fit/predict.h"
#include "loess_arrays.h"
#include "model/prepare.h"
#include "model/validate.h"
#include "numeric/kernels.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/parallel.h"
#include "runtime/run.h"
#include "series/common.h"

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

/* The rows of one group, less a series' gaps, and where its results go. */
typedef struct {
    const nl_many *many;
    int64_t first, size, n;
    const double *x, *y, *weights;
    double *out;
} part;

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

static part part_of(const nl_many *many, int64_t group, int64_t series) {
    const int64_t first = many->start[group], size = many->start[group + 1] - first;
    const int64_t place =
        many->points ? (series * many->groups + group) * many->m : series * many->n + first;
    const double *weights = many->weights + (many->weight_rows > 1 ? series * many->n : 0);
    return (part){many,
                  first,
                  size,
                  size,
                  many->x + first,
                  many->y + series * many->n + first,
                  weights + first,
                  many->values + place};
}

static bool is_complete(const nl_run *run, const part *self) {
    double least = 0, most = 0;
    return run->kernels->extent(self->y, self->size, &least, &most) &&
           nl_most(-least, most) <= NL_MAX_VALUE;
}

static int prepare(nl_run *run, part *self, nl_model *model) {
    const nl_many *many = self->many;
    const double *y = self->y;
    double *kept, least, most;
    self->n = 0;
    for (int64_t i = 0; i < self->size; i++)
        self->n += !isnan(y[i]);
    NL_TRY(nl_describe(run, model, &many->options, self->n, many->p));
    if (self->n < self->size || (many->p > 1 && many->groups > 1)) {
        NL_NEW(run, kept, (many->p + 2) * self->n + 1);
        for (int64_t j = 0, at = 0; j < many->p + 2; j++) {
            const double *from = j < many->p   ? self->x + j * many->n
                                 : j > many->p ? self->weights
                                               : y;
            for (int64_t i = 0; i < self->size; i++)
                kept[at] = from[i], at += !isnan(y[i]);
        }
        self->x = kept, self->y = kept + many->p * self->n, self->weights = self->y + self->n;
    }
    NL_TRY(nl_check_values(run, "y", -1, self->y, self->n, &least, &most));
    return nl_prepare(run, model, self->x, self->weights, NULL);
}

static int predict_part(nl_run *run, const part *self, nl_model model, nl_surface surface) {
    const nl_many *many = self->many;
    double *far, *values;
    int64_t count = 0;
    NL_TRY(nl_predict(run, &model, &surface, many->points, many->m, true, self->out, NULL));
    for (int j = 0; !surface.tree && many->beyond == LOESS_BEYOND_NAN && j < model.p; j++)
        for (int64_t i = 0, given = model.column[j]; i < many->m; i++) {
            const double z = many->points[given * many->m + i] / model.divisor[given];
            self->out[i] = z < model.least[j] || z > model.most[j] ? NAN : self->out[i];
        }
    for (int64_t i = 0; many->beyond == LOESS_BEYOND_DIRECT && i < many->m; i++)
        count += isnan(self->out[i]) != 0;
    if (!count)
        return LOESS_OK;
    NL_NEW(run, far, (many->p + 1) * count);
    for (int64_t i = 0, at = 0; i < many->p * many->m; i++)
        if (isnan(self->out[i % many->m]))
            far[at++] = many->points[i];
    surface.tree = NULL, model.options.direct = true, values = far + many->p * count;
    NL_TRY(nl_predict(run, &model, &surface, far, count, true, values, NULL));
    for (int64_t i = 0; i < many->m; i++)
        self->out[i] = isnan(self->out[i]) ? *values++ : self->out[i];
    return LOESS_OK;
}

/* `common` may be NULL; with it, `self` has its x. */
static int fit_part(nl_run *run, part self, const nl_common *common) {
    const double *given = self.y;
    nl_model model;
    double *room;
    if (common)
        model = common->model;
    else
        NL_TRY(prepare(run, &self, &model));
    NL_NEW(run, room, 4 * self.n);
    nl_fit fit = {room, room + self.n, room + 2 * self.n, room + 3 * self.n,
                  .arranged = common ? &common->sample : NULL};
    if (common && !model.options.direct)
        fit.tree = common->tree;
    NL_TRY(nl_fit_model(run, &model, self.y, &fit));
    const nl_surface surface = {self.x,        self.y,
                                self.weights,  fit.robust,
                                model.divisor, model.options.direct ? NULL : &fit.tree,
                                fit.vval,      0};
    if (self.many->points)
        return predict_part(run, &self, model, surface);
    for (int64_t i = 0; i < self.size; i++)
        self.out[i] = isnan(given[i]) ? NAN : *room++;
    return LOESS_OK;
}

static int apply_operator(nl_run *run, const nl_common *common, const part *parts, int count) {
    const int64_t rank = common->tree.vertex_count * (common->model.p + 1);
    const double *y[NL_SERIES_AT_ONCE];
    double *fitted[NL_SERIES_AT_ONCE], *vval;
    for (int s = 0; s < count; s++)
        y[s] = parts[s].y, fitted[s] = parts[s].out;
    NL_NEW(run, vval, count * rank);
    NL_TRY(nl_apply_v(run, common, y, count, vval));
    if (!parts->many->points)
        return nl_apply_h(run, common, vval, count, fitted);
    for (int s = 0; s < count; s++) {
        nl_run own = {.context = run->context, .kernels = run->kernels, .threads = run->threads};
        const nl_surface surface = {
            parts[s].x,      y[s], parts[s].weights, NULL, common->model.divisor, &common->tree,
            vval + s * rank, 0};
        NL_TRY(nl_end(&own, predict_part(&own, parts + s, common->model, surface)));
    }
    return LOESS_OK;
}

static int fit_each(fitter *self, nl_run *shared, int64_t group, int64_t first, int count) {
    const nl_many *many = self->job->many;
    part parts[NL_SERIES_AT_ONCE] = {{0}};
    bool shares[NL_SERIES_AT_ONCE];
    nl_common common;
    int sharing = 0, status = LOESS_BAD_INPUT;
    for (int s = 0; s < count; s++) {
        parts[sharing] = part_of(many, group, first + s);
        sharing += shares[s] =
            count > 1 && many->weight_rows == 1 && is_complete(shared, parts + sharing);
    }
    part lead = parts[0];
    if (sharing > 1 && !(status = prepare(shared, &lead, &common.model)))
        status = nl_find_common(shared, &common);
    for (int s = 0; s < sharing; s++)
        parts[s].x = lead.x;
    const bool has_common = !status;
    const int32_t common_warnings = warnings_of(self);
    if (has_common && common.is_linear)
        status = apply_operator(shared, &common, parts, sharing);
    const bool is_done = !status && common.is_linear;
    for (int s = 0, next = 0; s < count && !is_fatal(status); s++) {
        const bool uses_common = shares[s] && has_common;
        const part own = uses_common ? parts[next++] : part_of(many, group, first + s);
        const int64_t index = (first + s) * many->groups + group;
        nl_run run = new_run(self);
        status = uses_common && is_done
                     ? LOESS_OK
                     : nl_end(&run, fit_part(&run, own, uses_common ? &common : NULL));
        many->status[index] = status;
        many->warnings[index] = warnings_of(self) | (uses_common ? common_warnings : 0);
        nl_fill(status ? own.out : NULL, many->points ? many->m : own.size, NAN);
    }
    return is_fatal(status) ? status : LOESS_OK;
}

static int fit_task(void *argument, int worker, int64_t task) {
    const job *job = argument;
    fitter *self = job->fitters + worker;
    const int64_t first = task % job->per_group * job->per_task;
    const int count = (int)nl_min(job->per_task, job->many->series - first);
    nl_run shared = new_run(self);
    self->done = (double)task / (double)(job->per_group * job->many->groups);
    return nl_end(&shared, fit_each(self, &shared, task / job->per_group, first, count));
}

int nl_smooth_many(nl_run *run, const nl_many *many) {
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
