/* A local fit is a few weighted moments and a small solve; QR takes over where that is in doubt
 * (method.md 2). */
#include "neighbourhood/local_fit.h"

#include <math.h>
#include <string.h>

#include "neighbourhood/neighbours.h"
#include "neighbourhood/solve.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"

/* Moments smaller than this part of the largest weight may rest on points at the very edge of the
 * neighbourhood, whose weights the fast kernel does not get to the last bit. */
#define MOMENT_FLOOR 1e-12
#define NANOSECONDS_PER_TASK 5e4

typedef struct {
    nl_finder finder;
    nl_solver solver;
    double *block; /* the output of the design and influence kernels */
    nl_frame frame;
    double basis[NL_MAX_TERMS * NL_MAX_TERMS];
    const struct job *job;
    int singular_count;
    nl_singularity singular[2];
    int64_t failed, singular_total, rows_summed;
    double least_rcond;
} fitter;

typedef struct job {
    const nl_kernels *kernels;
    const nl_model *model;
    const nl_sample *sample;
    const nl_pass *pass;
    const double *y;
    double floor;
    int64_t points_per_task;
    fitter *fitters;
} job;

void nl_make_frame(const nl_model *model, const double *z, double rho, nl_frame *frame) {
    *frame = (nl_frame){model->p, model->dims, (int)model->options.degree, .rho = rho};
    double inverse_radius = 1 / sqrt(rho);
    for (int j = 0; j < model->p; j++) {
        frame->z[j] = z[j];
        frame->scale[j] = j < model->dims
                              ? inverse_radius
                              : 1 / nl_most(model->most[j] - z[j], z[j] - model->least[j]);
    }
}

static void fill_design(void *source, int64_t first, int64_t count, double *block) {
    const fitter *self = source;
    const job *job = self->job;
    const double *weight = job->pass->weight;
    double *root = self->block;
    job->kernels->design(&self->frame, (nl_rows){job->sample->x, first, count}, self->block);
    for (int64_t i = 0; i < count; i++)
        root[i] = sqrt(weight ? root[i] * weight[first + i] : root[i]);
    for (int t = 0; t <= job->model->terms; t++) {
        const double *column = t < job->model->terms
                                   ? self->block + (1 + job->model->term[t]) * NL_BLOCK
                                   : job->y + first;
        for (int64_t i = 0; i < count; i++)
            block[t * NL_BLOCK + i] = root[i] * column[i];
    }
}

/* A response from the neighbourhood, no larger than is typical there. Taking it off y keeps a large
 * common level from costing the normal equations digits. */
static double local_level(const fitter *self) {
    const job *job = self->job;
    nl_range rows = self->finder.range[self->finder.range_count / 2];
    double level = INFINITY;
    for (int quarter = 1; quarter <= 3; quarter++) {
        int64_t i = rows.first + (rows.end - rows.first) * quarter / 4;
        if (job->pass->weight && job->pass->weight[i] < 1e9 * job->floor)
            return 0;
        level = fabs(job->y[i]) < fabs(level) ? job->y[i] : level;
    }
    return level;
}

static bool solve_by_moments(fitter *self) {
    const job *job = self->job;
    const int full = job->model->full_terms, k = job->model->terms, *term = job->model->term;
    double sums[NL_MAX_TERMS * (NL_MAX_TERMS + 3) / 2], level = local_level(self);
    nl_fill(sums, full * (full + 3) / 2, 0);
    job->kernels->moments(&self->frame, job->sample->x, self->finder.range,
                          self->finder.range_count, job->y, level, job->pass->weight, sums);
    for (int a = 0; a < k; a++) {
        const double *row = sums + term[a] * (2 * full + 1 - term[a]) / 2;
        for (int b = a; b <= k; b++)
            self->solver.normal[a * (k + 1) + b] = row[b < k ? term[b] : full];
    }
    if (job->pass->least_rcond)
        nl_find_rcond(&self->solver);
    if (!nl_solve_normal(&self->solver, job->floor))
        return false;
    self->solver.coefficient[0] += level;
    return true;
}

/* Keeps the two singular fits that come first. */
static void note_singularity(nl_singularity *first_two, int *count, nl_singularity found) {
    for (int i = 0; i < *count; i++)
        if (found.rank < first_two[i].rank) {
            nl_singularity later = first_two[i];
            first_two[i] = found;
            found = later;
        }
    if (*count < 2)
        first_two[(*count)++] = found;
}

/* Row r of the inverse, over all k0 terms: for the value (r = 0), or for slope r - 1. */
static void operator_polynomial(const fitter *self, int r, double *out) {
    const nl_model *model = self->job->model;
    nl_fill(out, model->full_terms, 0);
    for (int t = 0; r < model->terms && t < model->terms; t++)
        out[model->term[t]] =
            self->solver.inverse[r * model->terms + t] * (r ? self->frame.scale[r - 1] : 1);
}

static void write_operator_row(fitter *self, int64_t point) {
    const job *job = self->job;
    const nl_pass *pass = job->pass;
    double polynomial[NL_MAX_TERMS], spread = 0;
    operator_polynomial(self, pass->slope, polynomial);
    for (int64_t r = 0; r < self->finder.range_count; r++) {
        nl_range range = self->finder.range[r];
        for (int64_t first = range.first; first < range.end; first += NL_BLOCK) {
            nl_rows rows = {job->sample->x, first, nl_min(NL_BLOCK, range.end - first)};
            job->kernels->influence(&self->frame, rows, pass->factor, polynomial, 1, self->block);
            spread += job->kernels->dot(self->block, self->block, rows.count);
            for (int64_t i = 0; pass->rows && i < rows.count; i++) {
                int64_t place = pass->rows_as_given ? job->sample->row[first + i] : first + i;
                pass->rows[point * pass->row_stride + place] = self->block[i];
            }
        }
    }
    if (pass->spread)
        pass->spread[point] = spread;
}

static void write_operator(fitter *self, int64_t point) {
    const nl_model *model = self->job->model;
    const nl_pass *pass = self->job->pass;
    const int full = model->full_terms, k = model->terms, width = model->p + 1;
    if (self->frame.precise) {
        double *basis = pass->polynomials ? pass->bases + point * full * full : self->basis;
        nl_fill(basis, full * full, 0);
        for (int i = 0; i < k * k; i++)
            basis[model->term[i / k] * full + model->term[i % k]] = self->solver.directions[i];
        self->frame.basis = basis;
        nl_refine_inverse(&self->solver, &self->finder, fill_design, self);
    }
    if (!pass->polynomials) {
        write_operator_row(self, point);
        return;
    }
    pass->precise[point] = self->frame.precise;
    for (int r = 0; r < width; r++)
        operator_polynomial(self, r, pass->polynomials + (point * width + r) * full);
}

static void write_results(fitter *self, int64_t point) {
    const nl_model *model = self->job->model;
    const nl_pass *pass = self->job->pass;
    const double *coefficient = self->solver.coefficient;
    const int width = model->p + 1;
    if (pass->value)
        pass->value[point] =
            coefficient[pass->slope] * (pass->slope ? self->frame.scale[pass->slope - 1] : 1);
    if (pass->leverage)
        pass->leverage[point] = self->solver.inverse[0];
    for (int r = 0; pass->with_slopes && r < width; r++)
        pass->with_slopes[point * width + r] =
            r >= model->terms ? 0 : coefficient[r] * (r ? self->frame.scale[r - 1] : 1);
    if (pass->polynomials || pass->spread || pass->rows)
        write_operator(self, point);
}

static int fit_point(fitter *self, int64_t point) {
    const job *job = self->job;
    const nl_model *model = job->model;
    const nl_pass *pass = job->pass;
    double z[NL_MAX_P];
    nl_point_at(&pass->points, model->p, point, z);
    double rho = pass->rho_known
                     ? pass->rho[point]
                     : nl_squared_radius(job->kernels, job->sample, &self->finder, z, model->q) *
                           model->rho_factor;
    if (pass->rho)
        pass->rho[point] = rho;
    if (rho <= 0)
        return LOESS_ZERO_WIDTH;
    nl_find_ranges(job->sample, &self->finder, z, rho);
    self->rows_summed += nl_rows_found(&self->finder);
    nl_make_frame(model, z, rho, &self->frame);
    if (!self->finder.range_count || !solve_by_moments(self)) {
        self->frame.precise = true;
        nl_solve_orthogonal(&self->solver, &self->finder, fill_design, self);
    }
    if (pass->least_rcond)
        self->least_rcond = nl_least(self->least_rcond, self->solver.rcond);
    if (self->solver.rank == 0 && !pass->empty_is_zero)
        return LOESS_ALL_ON_BOUNDARY;
    if (self->solver.rank == 0) {
        self->failed = nl_min(self->failed, point);
    } else if (self->solver.rank < model->terms) {
        nl_singularity found = {
            pass->rank ? pass->rank[point] : point, {0}, rho, self->solver.rcond};
        memcpy(found.z, z, (size_t)model->p * sizeof *z);
        note_singularity(self->singular, &self->singular_count, found);
        self->singular_total += pass->copies ? pass->copies[point] : 1;
    }
    write_results(self, point);
    return LOESS_OK;
}

static int fit_task(void *argument, int worker, int64_t task) {
    const job *job = argument;
    fitter *self = &job->fitters[worker];
    int64_t first = task * job->points_per_task;
    for (int64_t i = first; i < nl_min(first + job->points_per_task, job->pass->points.count);
         i++) {
        int status = fit_point(self, i);
        if (status) {
            self->failed = i;
            return status;
        }
    }
    return LOESS_OK;
}

static void collect(nl_run *run, const job *job, int workers, nl_pass *pass) {
    nl_singularity singular[2];
    int count = 0;
    int64_t failed = INT64_MAX;
    for (fitter *each = job->fitters; each < job->fitters + workers; each++) {
        for (int i = 0; i < each->singular_count; i++)
            note_singularity(singular, &count, each->singular[i]);
        failed = nl_min(failed, each->failed);
        run->singular_total += each->singular_total;
        run->rows_summed += each->rows_summed;
        if (pass->least_rcond)
            *pass->least_rcond = nl_least(*pass->least_rcond, each->least_rcond);
        nl_finder_free(run, &each->finder);
        nl_solver_free(run, &each->solver);
        nl_release(run, each->block);
    }
    for (int i = 0; i < count && run->singular_count < 2; i++)
        run->singular[run->singular_count++] = singular[i];
    if ((pass->failed = failed < INT64_MAX))
        nl_point_at(&pass->points, job->model->p, failed, pass->failed_at);
}

int nl_run_pass(nl_run *run, const nl_model *model, const nl_sample *sample, nl_pass *pass) {
    double least = 0, most = pass->weight ? 0 : 1;
    if (pass->weight)
        run->kernels->extent(pass->weight, sample->n, &least, &most);
    double nanoseconds = 200 + 0.15 * (double)model->q * model->full_terms * model->p;
    /* Without a response, any finite vector serves: its fit is not read. */
    job job = {run->kernels,
               model,
               sample,
               pass,
               pass->y ? pass->y : sample->x[0],
               MOMENT_FLOOR * most,
               1 + (int64_t)(NANOSECONDS_PER_TASK / nanoseconds),
               NULL};
    int64_t tasks = (pass->points.count + job.points_per_task - 1) / job.points_per_task;
    int workers = nl_workers(run, tasks, nanoseconds * (double)pass->points.count);
    NL_NEW(run, job.fitters, workers);
    for (fitter *each = job.fitters; each < job.fitters + workers; each++) {
        *each = (fitter){.job = &job, .failed = INT64_MAX, .least_rcond = 1};
        NL_TRY(nl_finder_new(run, sample, &each->finder));
        NL_TRY(nl_solver_new(run, &each->solver, model->terms, sample->n));
        NL_NEW(run, each->block, (1 + model->full_terms) * NL_BLOCK);
    }
    int status = nl_parallel(run, workers, tasks, fit_task, &job);
    collect(run, &job, workers, pass);
    nl_release(run, job.fitters);
    return status;
}
