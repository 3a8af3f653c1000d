/* Tensor products of cubic Hermite curves, or of lines where there are no slopes (method.md 10). */
#include "local/blend.h"

#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/parallel.h"
#include "runtime/run.h"

enum { POINTS_PER_TASK = 256 };

typedef struct {
    nl_local_blend in;
    int subsets;   /* of the axes, each with its derivative; 1 without slopes */
    double *table; /* by vertex, column and subset */
    double *work;  /* per worker, a weight for each corner and subset */
    int64_t room;
} job;

static double coordinate(const job *job, int64_t vertex, int64_t axis) {
    return job->in.vertices[axis * job->in.count + vertex];
}

static void fill_pseudo_vertex(const job *job, int64_t vertex) {
    const int64_t from = job->in.parents[2 * vertex], to = job->in.parents[2 * vertex + 1];
    const int64_t size = job->in.columns * job->subsets;
    const double *low = job->table + from * size, *high = job->table + to * size;
    double *own = job->table + vertex * size;
    int axis = 0;
    while (axis < job->in.p - 1 && coordinate(job, from, axis) == coordinate(job, to, axis))
        axis++;
    const double length = coordinate(job, to, axis) - coordinate(job, from, axis);
    for (int64_t i = 0, bit = (int64_t)1 << axis; i < size; i++)
        if (job->subsets == 1)
            own[i] = (low[i] + high[i]) / 2;
        else if (!(i & bit)) {
            own[i] = (low[i] + high[i]) / 2 + length * (low[i + bit] - high[i + bit]) / 8;
            own[i + bit] = 1.5 * (high[i] - low[i]) / length - (low[i + bit] + high[i + bit]) / 4;
        }
}

static void fill_table(const job *job) {
    const nl_local_blend *in = &job->in;
    nl_fill(job->table, in->count * in->columns * job->subsets, 0);
    for (int64_t vertex = 0; vertex < in->count; vertex++)
        if (in->parents[2 * vertex] >= 0)
            fill_pseudo_vertex(job, vertex);
        else
            for (int64_t j = 0; j < in->width; j++)
                for (int64_t c = 0; c < in->columns; c++)
                    job->table[(vertex * in->columns + c) * job->subsets + (1 << j) / 2] =
                        in->values[(vertex * in->width + j) * in->columns + c];
}

static const int64_t *leaf_corners(const job *job, int64_t point) {
    const nl_local_blend *in = &job->in;
    int64_t cell = 0;
    for (int64_t axis; (axis = in->cells[2 * cell]) >= 0;) {
        const int64_t low = in->cells[2 * cell + 1];
        cell = low + (in->points[axis * in->m + point] >=
                      coordinate(job, in->corners[(low + 1) << in->p], axis));
    }
    return in->corners + (cell << in->p);
}

static void blend_point(const job *job, int64_t point, double *restrict weight) {
    const nl_local_blend *in = &job->in;
    const int64_t *corner = leaf_corners(job, point);
    const int corners = 1 << in->p, subsets = job->subsets;
    double linear[1 << NL_MAX_P], h = 0;
    weight[0] = linear[0] = 1;
    for (int j = 0, bit = 1; j < in->p; j++, bit *= 2) {
        const double from = coordinate(job, corner[0], j);
        const double length = coordinate(job, corner[bit], j) - from;
        const double u = (in->points[j * in->m + point] - from) / length;
        const double t = nl_most(0, nl_least(u, 1));
        const double high = subsets == 1 ? u : t * t * (3 - 2 * t);
        const double low_slope = length * (u < 0 ? u : t * (1 - t) * (1 - t));
        const double high_slope = length * (u > 1 ? u - 1 : t * t * (t - 1));
        for (int c = 0; c < bit; c++) {
            double *near = weight + c * subsets, *far = near + bit * subsets;
            linear[c + bit] = linear[c] * t;
            linear[c] *= 1 - t;
            for (int s = 0; s < bit && s < subsets; s++) {
                if (subsets > 1) {
                    near[s + bit] = near[s] * low_slope;
                    far[s + bit] = near[s] * high_slope;
                }
                far[s] = near[s] * high;
                near[s] *= 1 - high;
            }
        }
    }
    for (int c = 0; c < corners; c++)
        h += linear[c] * in->h[corner[c]];
    in->bandwidth[point] = h;
    for (int64_t column = 0; column < in->columns; column++) {
        double sum = 0;
        for (int c = 0; c < corners; c++) {
            const double *own = job->table + (corner[c] * in->columns + column) * subsets;
            for (int s = 0; s < subsets; s++)
                sum += weight[c * subsets + s] * own[s];
        }
        in->blended[column * in->m + point] = sum;
    }
}

static int blend_task(void *argument, int worker, int64_t task) {
    const job *job = argument;
    const int64_t end = nl_min((task + 1) * POINTS_PER_TASK, job->in.m);
    for (int64_t point = task * POINTS_PER_TASK; point < end; point++)
        blend_point(job, point, job->work + worker * job->room);
    return LOESS_OK;
}

static bool is_sound(const nl_local_blend *in) {
    bool sound = in->p >= 1 && in->p <= NL_MAX_P && in->cell_count >= 1 && in->columns >= 0 &&
                 in->m >= 0 && (in->width == 1 || in->width == in->p + 1);
    for (int64_t v = 0; sound && v < in->count; v++) {
        const int64_t low = in->parents[2 * v], high = in->parents[2 * v + 1];
        sound = low < 0 || (low < v && high >= 0 && high < v);
    }
    for (int64_t c = 0; sound && c < in->cell_count; c++) {
        const int64_t axis = in->cells[2 * c], low = in->cells[2 * c + 1];
        sound = axis < 0 || (axis < in->p && low > c && low < in->cell_count - 1);
    }
    for (int64_t i = 0; sound && i < in->cell_count << in->p; i++)
        sound = in->corners[i] >= 0 && in->corners[i] < in->count;
    return sound;
}

int nl_blend_local_tree(nl_run *run, const nl_local_blend *blend) {
    if (!is_sound(blend))
        return nl_fail(run, LOESS_BAD_INPUT, "The tree is not as loess_arrays.h describes.");
    job job = {.in = *blend, .subsets = blend->width == 1 ? 1 : 1 << blend->p};
    const int64_t tasks = (blend->m + POINTS_PER_TASK - 1) / POINTS_PER_TASK;
    const int64_t weights = (int64_t)job.subsets << blend->p;
    const int workers =
        nl_workers(run, tasks, (double)blend->m * (double)(20 + weights * blend->columns));
    job.room = weights + 16; /* workers keep off each other's cache lines */
    NL_NEW(run, job.table, blend->count * blend->columns * job.subsets);
    NL_NEW(run, job.work, workers * job.room);
    fill_table(&job);
    nl_stage(run, 1);
    return nl_parallel(run, workers, tasks, blend_task, &job);
}
