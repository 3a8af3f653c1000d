/* Local models beyond loess: y = z' theta(x), each theta a local polynomial, with any kernel and
 * bandwidth (Loader 1999, chapter 2; Nielsen 1997). Only the neighbour search and the solver are
 * shared with the faithful path. */
#include "local/fits.h"

#include <math.h>

#include "local/curves.h"
#include "loess_arrays.h"
#include "model/validate.h"
#include "neighbourhood/neighbours.h"
#include "neighbourhood/solve.h"
#include "numeric/kernels.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/parallel.h"
#include "runtime/run.h"

#define SMALLEST_MOMENT 1e-200
#define CHORD_SLACK 1e-9 /* equal angles give chords that differ by rounding */
enum { MAX_TERMS = 100, POINTS_PER_TASK = 4 };

typedef struct {
    nl_finder finder;
    nl_solver solver;
    const struct job *job;
    double at[NL_MAX_P], scale[NL_MAX_P], rho;
    double kernel[NL_BLOCK], root[NL_BLOCK]; /* of the last block: W, and the root of a W */
    int64_t rows_summed;
    double *projected; /* per coefficient function, NL_BLOCK values */
} fitter;

typedef struct job {
    const nl_kernels *kernels;
    nl_sample sample;
    const double *z[MAX_TERMS], *y, *weight;
    double least[NL_MAX_P], most[NL_MAX_P];
    nl_local_model model;
    nl_local_points at;
    nl_local_results out;
    int64_t left, *point; /* the points to fit from their rows; NULL: all */
    int64_t reported;     /* the leading terms that results are over */
    bool slopes;          /* whether those after the first are slopes, each with an operator row */
    fitter *fitters;
} job;

static bool is_compact(int64_t kernel) {
    return kernel < LOESS_GAUSSIAN;
}

static double cube(double value) {
    return value * value * value;
}

/* W(u), given u squared times rho. */
NL_INLINE double kernel_at(int64_t kernel, double squared, double rho) {
    const double s = squared / rho;
    const double inside = nl_least(s, 1);
    switch (kernel) {
    case LOESS_TRICUBE:
        return cube(1 - inside * sqrt(inside));
    case LOESS_RECTANGULAR:
        return squared <= rho;
    case LOESS_TRIANGULAR:
        return 1 - sqrt(inside);
    case LOESS_EPANECHNIKOV:
        return 1 - inside;
    case LOESS_BISQUARE:
        return (1 - inside) * (1 - inside);
    case LOESS_TRIWEIGHT:
        return cube(1 - inside);
    case LOESS_GAUSSIAN:
        return exp(-2.5 * 2.5 * s / 2);
    case LOESS_STANDARD_GAUSSIAN:
        return exp(-s / 2);
    default:
        return exp(-3 * sqrt(s));
    }
}

NL_INLINE void multiply_by_kernel(int64_t kernel, const double *squared, double rho, int64_t count,
                                  double *restrict weight) {
    for (int64_t i = 0; i < count; i++)
        weight[i] *= kernel_at(kernel, squared[i], rho);
}

/* Multiplies each weight by W(u). The compiler vectorizes the loop where the kernel is a constant.
 */
static void apply_kernel(int64_t kernel, const double *squared, double rho, int64_t count,
                         double *restrict weight) {
    if (kernel == LOESS_TRICUBE)
        multiply_by_kernel(LOESS_TRICUBE, squared, rho, count, weight);
    else if (kernel == LOESS_EPANECHNIKOV)
        multiply_by_kernel(LOESS_EPANECHNIKOV, squared, rho, count, weight);
    else if (kernel == LOESS_BISQUARE)
        multiply_by_kernel(LOESS_BISQUARE, squared, rho, count, weight);
    else
        multiply_by_kernel(kernel, squared, rho, count, weight);
}

/* Sets the kernel weights of a block, and the variables of its polynomials. */
static void weigh(fitter *self, int64_t first, int64_t count, double (*u)[NL_BLOCK]) {
    const job *job = self->job;
    const nl_sample *sample = &job->sample;
    const int dims = job->model.geometry == LOESS_PRODUCT ? 1 : sample->p;
    double squared[NL_BLOCK];
    nl_fill(self->kernel, count, 1);
    for (int j = 0; j < sample->p; j += dims) {
        job->kernels->distances((nl_rows){sample->x + j, first, count}, dims, self->at + j, false,
                                squared);
        apply_kernel(job->model.kernel, squared, self->rho, count, self->kernel);
    }
    if (job->model.geometry ==
        LOESS_CIRCULAR) { /* the sine of the angle between, and 1 less its cosine */
        for (int64_t i = 0; i < count; i++) {
            u[0][i] = sample->x[1][first + i] * self->at[0] - sample->x[0][first + i] * self->at[1];
            u[1][i] = squared[i] / 2;
        }
        return;
    }
    for (int j = 0; j < sample->p; j++)
        for (int64_t i = 0; i < count; i++)
            u[j][i] =
                self->kernel[i] > 0 ? (sample->x[j][first + i] - self->at[j]) * self->scale[j] : 0;
}

static void fill_design(void *source, int64_t first, int64_t count, double *restrict block) {
    fitter *self = source;
    const job *job = self->job;
    double u[NL_MAX_P][NL_BLOCK];
    weigh(self, first, count, u);
    for (int64_t i = 0; i < count; i++)
        self->root[i] = sqrt(self->kernel[i] * (job->weight ? job->weight[first + i] : 1));
    for (int64_t t = 0; t <= job->model.k; t++) {
        const double *left = self->root, *right = job->y + first;
        if (t < job->model.functions)
            right = job->z[t] + first;
        else if (t < job->model.k) {
            left = block + job->model.terms[2 * t] * NL_BLOCK;
            right = u[job->model.terms[2 * t + 1]];
        }
        nl_fill(block + t * NL_BLOCK, count, 0);
        job->kernels->add_products(block + t * NL_BLOCK, left, right, count);
    }
}

/* What takes a reported term's coefficient to the units of x. */
static double unit(const fitter *self, int64_t term) {
    return self->job->slopes && term ? self->scale[self->job->model.terms[2 * term + 1]] : 1;
}

/* Adds a block's part of the covariance of the estimates, and of the operator row. */
static void add_variance(fitter *self, int64_t point, int64_t first, int64_t count) {
    const job *job = self->job;
    const nl_kernels *kernels = job->kernels;
    const int64_t functions = job->reported;
    fill_design(self, first, count, self->solver.block);
    for (int64_t j = 0; j < functions; j++) {
        double *mine = self->projected + j * NL_BLOCK, weighted[NL_BLOCK];
        nl_fill(mine, count, 0);
        for (int64_t t = 0; t < job->model.k; t++)
            kernels->add_scaled(mine, unit(self, j) * self->solver.inverse[j * job->model.k + t],
                                self->solver.block + t * NL_BLOCK, count);
        for (int64_t i = 0; i < count; i++)
            weighted[i] = mine[i] * self->kernel[i];
        double *covariance = job->out.covariance + point * functions * functions;
        for (int64_t l = 0; l <= j; l++) {
            covariance[j * functions + l] +=
                kernels->dot(weighted, self->projected + l * NL_BLOCK, count);
            covariance[l * functions + j] = covariance[j * functions + l];
        }
        if (!job->out.rows)
            continue;
        double *row = job->out.rows + (job->slopes ? point * functions + j : point) * job->sample.n;
        const double share = job->slopes ? 1 : job->at.combination[point * functions + j];
        for (int64_t i = 0; i < count; i++)
            row[job->sample.row[first + i]] += share * self->root[i] * mine[i];
    }
}

/* Returns the rank of the local fit; it is 0 for an empty neighbourhood. */
static int64_t solve_at(fitter *self, int64_t point) {
    const job *job = self->job;
    const nl_sample *sample = &job->sample;
    for (int j = 0; j < sample->p; j++)
        self->at[j] = job->at.points[j * job->at.m + point];
    self->rho = job->at.radius[point] * job->at.radius[point];
    if (job->model.q)
        self->rho = nl_most(self->rho, job->model.stretch * job->model.stretch *
                                           nl_squared_radius(job->kernels, sample, &self->finder,
                                                             self->at, job->model.q));
    job->out.bandwidth[point] = sqrt(self->rho);
    if (self->rho == 0)
        return 0;
    if (job->model.geometry == LOESS_CIRCULAR && job->model.kernel == LOESS_RECTANGULAR)
        self->rho *= 1 + CHORD_SLACK;
    for (int j = 0; j < sample->p; j++)
        self->scale[j] =
            1 / nl_least(job->out.bandwidth[point],
                         nl_most(job->most[j] - self->at[j], self->at[j] - job->least[j]));
    nl_find_ranges(sample, &self->finder, self->at,
                   is_compact(job->model.kernel) ? nextafter(self->rho, INFINITY) : INFINITY);
    self->rows_summed += nl_rows_found(&self->finder);
    nl_sum_normal(&self->solver, &self->finder, fill_design, self);
    if (!nl_solve_normal(&self->solver, SMALLEST_MOMENT))
        nl_solve_orthogonal(&self->solver, &self->finder, fill_design, self);
    return self->solver.rank;
}

static void fit_point(fitter *self, int64_t point) {
    const job *job = self->job;
    const int64_t functions = job->reported, square = functions * functions;
    const int64_t length = (job->slopes ? functions : 1) * job->sample.n;
    job->out.deficiency[point] = job->model.k - solve_at(self, point);
    const bool sound = job->out.deficiency[point] == 0;
    for (int64_t j = 0; j < functions; j++) {
        job->out.coefficients[point * functions + j] =
            sound ? unit(self, j) * self->solver.coefficient[j] : NAN;
        for (int64_t l = 0; l < functions; l++)
            job->out.inverse[point * square + j * functions + l] =
                sound ? unit(self, j) * unit(self, l) * self->solver.inverse[j * job->model.k + l]
                      : NAN;
    }
    nl_fill(job->out.covariance + point * square, square, sound ? 0 : NAN);
    nl_fill(job->out.rows ? job->out.rows + point * length : NULL, length, sound ? 0 : NAN);
    for (int64_t r = 0; sound && r < self->finder.range_count; r++) {
        nl_range range = self->finder.range[r];
        for (int64_t first = range.first; first < range.end; first += NL_BLOCK)
            add_variance(self, point, first, nl_min(NL_BLOCK, range.end - first));
    }
}

static int fit_task(void *argument, int worker, int64_t task) {
    const job *job = argument;
    for (int64_t i = task * POINTS_PER_TASK; i < nl_min((task + 1) * POINTS_PER_TASK, job->left);
         i++)
        fit_point(job->fitters + worker, job->point ? job->point[i] : i);
    return LOESS_OK;
}

static int check_model(nl_run *run, const job *job, int64_t n, int64_t p) {
    NL_TRY(nl_check_size(run, n, p));
    if (job->model.k > MAX_TERMS)
        return nl_fail(run, LOESS_OVER_LIMIT,
                       "The local model has %lld terms, over the limit of %d. Use lower degrees, "
                       "fewer variables, or no cross products.",
                       (long long)job->model.k, MAX_TERMS);
    bool sound = job->model.kernel >= 0 && job->model.kernel <= LOESS_EXPONENTIAL &&
                 job->model.q >= 0 && job->model.q <= n && job->model.functions >= 1 &&
                 job->reported <= job->model.k && job->model.functions <= job->model.k &&
                 job->model.stretch >= 1 && job->model.stretch <= 1e50 &&
                 (job->model.geometry != LOESS_CIRCULAR || p == 2);
    for (int64_t t = job->model.functions; sound && t < job->model.k; t++)
        sound = job->model.terms[2 * t] >= 0 && job->model.terms[2 * t] < t &&
                job->model.terms[2 * t + 1] >= 0 && job->model.terms[2 * t + 1] < p;
    return sound ? LOESS_OK
                 : nl_fail(run, LOESS_BAD_INPUT,
                           "The local model is not as loess_arrays.h describes.");
}

static int prepare(nl_run *run, job *job, int64_t n, int p, const double *x, const double *z,
                   const double *y, const double *weights) {
    const double *columns[NL_MAX_P];
    double least, most;
    for (int j = 0; j < p; j++) {
        NL_TRY(
            nl_check_values(run, "x", j, columns[j] = x + n * j, n, job->least + j, job->most + j));
        NL_TRY(nl_check_values(run, "points", j, job->at.points + job->at.m * j, job->at.m, &least,
                               &most));
    }
    NL_TRY(nl_check_values(run, "y", -1, y, n, &least, &most));
    NL_TRY(nl_check_values(run, "radius", -1, job->at.radius, job->at.m, &least, &most));
    NL_TRY(nl_check_weights(run, "weights", &weights, n));
    NL_TRY(nl_arrange(run, &job->sample, columns, n, p, p, job->model.q ? job->model.q : n / 10));
    job->sample.box = job->model.geometry == LOESS_PRODUCT;
    for (int j = 0; j < job->model.functions; j++) {
        NL_TRY(nl_check_values(run, "z", j, z + n * j, n, &least, &most));
        NL_TRY(nl_in_sample_order(run, &job->sample, z + n * j, job->z + j));
    }
    NL_TRY(nl_in_sample_order(run, &job->sample, y, &job->y));
    return nl_in_sample_order(run, &job->sample, weights, &job->weight);
}

static int fit_points(nl_run *run, job *job) {
    int64_t tasks = (job->left + POINTS_PER_TASK - 1) / POINTS_PER_TASK;
    int workers =
        nl_workers(run, tasks, (double)job->left * (double)(job->sample.n * job->model.k));
    NL_NEW(run, job->fitters, workers);
    for (fitter *each = job->fitters; each < job->fitters + workers; each++) {
        each->job = job;
        each->rows_summed = 0;
        NL_TRY(nl_finder_new(run, &job->sample, &each->finder));
        NL_TRY(nl_solver_new(run, &each->solver, (int)job->model.k, job->sample.n));
        NL_NEW(run, each->projected, job->reported * NL_BLOCK);
    }
    nl_stage(run, 1);
    NL_TRY(nl_parallel(run, workers, tasks, fit_task, job));
    for (int worker = 0; worker < workers; worker++)
        run->rows_summed += job->fitters[worker].rows_summed;
    return LOESS_OK;
}

int nl_fit_local_model(nl_run *run, const nl_local_model *model, const nl_local_data *data,
                       const nl_local_points *at, const nl_local_results *out) {
    job job = {.kernels = run->kernels,
               .model = *model,
               .at = *at,
               .out = *out,
               .reported = model->functions};
    NL_TRY(check_model(run, &job, data->n, data->p));
    NL_TRY(prepare(run, &job, data->n, (int)data->p, data->x, data->z, data->y, data->weights));
    nl_curve curve = {model, at, out, &job.sample, job.z[0], job.y, job.weight, .left = at->m};
    if (!nl_is_curve(run, &curve)) {
        job.left = at->m;
        return fit_points(run, &job);
    }
    NL_TRY(nl_sweep_curve(run, &curve));
    /* Fit the points that the sweep could not vouch for. Rows of no weight count only towards the
     * bandwidths, which the sweep has found, so they can be dropped. */
    const double **const vectors[] = {&job.weight, &job.y, job.z};
    double *weighted_rows;
    job.left = curve.left;
    job.point = curve.point;
    job.at.radius = out->bandwidth;
    job.model.q = 0;
    if (job.left)
        NL_TRY(nl_drop_weightless(run, &job.sample, vectors, 3, &weighted_rows));
    NL_TRY(fit_points(run, &job));
    nl_copy_to_ties(&curve);
    return LOESS_OK;
}

int nl_fit_local_slopes(nl_run *run, const nl_local_model *model, const nl_local_data *data,
                        nl_chooser choose, void *chooser, const nl_local_results *out) {
    static const double ORIGIN[NL_MAX_P] = {0}; /* stands for the points until they are chosen */
    job job = {.kernels = run->kernels,
               .model = *model,
               .at = {1, ORIGIN, ORIGIN, NULL},
               .out = *out,
               .reported = model->k == 1 ? 1 : data->p + 1,
               .slopes = true};
    nl_chosen_points chosen;
    NL_TRY(check_model(run, &job, data->n, data->p));
    NL_TRY(prepare(run, &job, data->n, (int)data->p, data->x, data->z, data->y, data->weights));
    NL_TRY(choose(chooser, &job.sample, job.least, job.most, &chosen));
    job.at = chosen.at;
    job.left = chosen.count;
    job.point = chosen.point;
    return job.left ? fit_points(run, &job) : LOESS_OK;
}
