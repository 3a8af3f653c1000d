/* The surface between the vertices: tensor cubics, blended along the edges for two predictors
 * (method.md 4). */
#include "surface/interpolate.h"

#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "runtime/run.h"
#include "surface/groups.h"
#include "surface/rectangle.h"
#include "surface/tree.h"

#define LEAF_SLACK 0.001 /* how far beyond its leaf, in widths, a point may lie */
enum { BLENDED_COUNT = 12, POINTS_PER_TASK = NL_MAX_GROUP };

NL_INLINE int64_t child_for(const nl_tree *tree, const nl_cell *cell, double value) {
    return cell->low_child + (tree->cut_belongs_high ? value >= cell->cut : value > cell->cut);
}

NL_INLINE int64_t descend(const nl_tree *tree, int64_t from, const double *z) {
    for (const nl_cell *cell; (cell = &tree->cell[from])->low_child;)
        from = child_for(tree, cell, z[cell->axis]);
    return from;
}

bool nl_tree_covers(const nl_tree *tree, const double *z) {
    int64_t leaf = descend(tree, 0, z);
    const double *low = nl_cell_low(tree, leaf), *high = nl_cell_high(tree, leaf);
    for (int j = 0; j < tree->p; j++) {
        double u = (z[j] - low[j]) / (high[j] - low[j]);
        if (!(u >= -LEAF_SLACK && u <= 1 + LEAF_SLACK))
            return false;
    }
    return true;
}

NL_INLINE void hermite_between(double at, double low, double high, bool slope, double *weight) {
    nl_hermite_or_slope((at - low) / (high - low), high - low, slope, weight);
}

/* Builds the corners' weights one axis at a time, doubling the corners at each. */
NL_INLINE void tensor_basis(const nl_tree *tree, int p, int64_t leaf, const double *z, int slope,
                            double (*h)[4], nl_basis *basis) {
    const int width = p + 1;
    const int64_t *corners = tree->corner + (leaf << p);
    basis->count = 1 << p;
    basis->weight[0] = 1;
    for (int j = 0; j < p; j++) {
        hermite_between(z[j], tree->vertex[corners[0] * p + j],
                        tree->vertex[corners[(1 << p) - 1] * p + j], slope == 1 + j, h[j]);
        for (int corner = 0; corner < 1 << j; corner++) {
            double *low = basis->weight + corner * width, *high = low + (width << j);
            low[1 + j] = low[0] * h[j][1];
            high[1 + j] = low[0] * h[j][3];
            for (int t = 0; t <= j; t++) {
                high[t] = low[t] * h[j][2];
                low[t] *= h[j][0];
            }
        }
    }
    for (int corner = 0; corner < 1 << p; corner++)
        basis->vertex[corner] = corners[corner];
}

/* Adds an edge's end to a basis: its cubic along the edge, carried across by `across_weights`. */
NL_INLINE void add_end(double *weight, int across, const double *across_weights,
                       const double *along_weights, double sign) {
    weight[0] += sign * across_weights[0] * along_weights[0];
    weight[2 - across] += sign * across_weights[0] * along_weights[1];
    weight[1 + across] += sign * across_weights[1] * along_weights[0];
}

/* The weights of the blending that rectangle.c does to values. */
NL_INLINE void blend(const nl_tree *tree, int64_t leaf, const double *z, int slope, double (*h)[4],
                     nl_basis *basis) {
    NL_UNROLL(4)
    for (int number = 0; number < 4; number++) {
        if (!tree->beyond[4 * leaf + number])
            continue;
        const nl_edge edge = nl_edge_of(number);
        const double *at = tree->vertex + edge.along, *carried = h[edge.across] + 2 * edge.side;
        int64_t end[2];
        double piece[4];
        nl_find_ends(tree, leaf, edge, descend(tree, tree->beyond[4 * leaf + number], z), end);
        hermite_between(z[edge.along], at[2 * end[0]], at[2 * end[1]], slope == 1 + edge.along,
                        piece);
        for (int i = 0; i < 2; i++) {
            double *weight = basis->weight + 3 * edge.corner[i];
            add_end(weight, edge.across, carried, h[edge.along] + 2 * i, -1);
            if (end[i] != basis->vertex[edge.corner[i]]) {
                weight = basis->weight + 3 * basis->count;
                weight[0] = weight[1] = weight[2] = 0;
                basis->vertex[basis->count++] = end[i];
            }
            add_end(weight, edge.across, carried, piece + 2 * i, 1);
        }
    }
}

NL_INLINE void basis_in_leaf(const nl_tree *tree, int p, int64_t leaf, const double *z, int slope,
                             nl_basis *basis) {
    double h[NL_MAX_P][4];
    tensor_basis(tree, p, leaf, z, slope, h, basis);
    if (p == 2)
        blend(tree, leaf, z, slope, h, basis);
}

int nl_max_basis_count(int p) {
    return p == 2 ? BLENDED_COUNT : 1 << p;
}

void nl_basis_at(const nl_tree *tree, const double *z, nl_basis *basis) {
    if (tree->p == 2)
        basis_in_leaf(tree, 2, descend(tree, 0, z), z, 0, basis);
    else
        basis_in_leaf(tree, tree->p, descend(tree, 0, z), z, 0, basis);
}

/* The basis is linear in each axis's Hermite weights, so their derivatives give its own. */
void nl_slope_basis_at(const nl_tree *tree, const double *z, int slope, nl_basis *basis) {
    if (slope)
        basis_in_leaf(tree, tree->p, descend(tree, 0, z), z, slope, basis);
    else
        nl_basis_at(tree, z, basis);
}

int nl_interpolate_slopes(nl_run *run, const nl_tree *tree, const double *vval,
                          const nl_points *points, int slope, double *out) {
    const int width = tree->p + 1;
    for (int64_t i = 0; i < points->count; i++) {
        nl_basis basis;
        double z[NL_MAX_P] = {0};
        nl_point_at(points, tree->p, i, z);
        nl_slope_basis_at(tree, z, slope, &basis);
        /* The values' weights sum to 0, so a common level need not cost digits. */
        const double level = vval[basis.vertex[0] * width];
        out[i] = 0;
        for (int b = 0; b < basis.count; b++)
            for (int t = 0; t < width; t++)
                out[i] += basis.weight[b * width + t] *
                          (vval[basis.vertex[b] * width + t] - (t ? 0 : level));
        if (i % POINTS_PER_TASK == 0)
            NL_TRY(nl_poll(run, (double)i / (double)points->count));
    }
    return LOESS_OK;
}

/* A segment's Hermite cubic, regrouped as v^2 (at_low + u from_low) + u^2 (at_high + v from_high)
 * with v = 1 - u. It is still exact at both ends. */
typedef struct {
    double low, width, at_low, from_low, at_high, from_high;
} cubic;

typedef struct {
    const nl_tree *tree;
    const double *vval;
    cubic *cubics;
    nl_points points;
    double *out;
} job;

static void interpolate_line(const job *job, int64_t first, int64_t end) {
    const nl_tree tree = *job->tree;
    const double *z = job->points.z[0];
    double *restrict out = job->out;
    /* Two short loops overlap more points than one long chain of dependent steps would. */
    const cubic *found[POINTS_PER_TASK];
    for (int64_t i = first; i < end; i++)
        found[i - first] = job->cubics + nl_find_segment(&tree, z[i]);
    for (int64_t i = first; i < end; i++) {
        const cubic *c = found[i - first];
        double u = (z[i] - c->low) / c->width, v = 1 - u;
        out[i] = v * v * (c->at_low + u * c->from_low) + u * u * (c->at_high + v * c->from_high);
    }
}

NL_INLINE void fill_from_basis(nl_group points, int p, int64_t leaf) {
    nl_basis basis;
    for (int i = 0; i < points.count; i++) {
        const int point = points.place[i];
        double z[NL_MAX_P], h[NL_MAX_P][4], sum = 0;
        for (int j = 0; j < p; j++)
            z[j] = points.z[j][point];
        tensor_basis(points.tree, p, leaf, z, 0, h, &basis);
        for (int b = 0; b < basis.count; b++) {
            const double *weight = basis.weight + b * (p + 1);
            const double *vval = points.vval + basis.vertex[b] * (p + 1);
            double share = weight[0] * vval[0];
            for (int t = 1; t <= p; t++)
                share += weight[t] * vval[t];
            sum += share;
        }
        points.out[point] = sum;
    }
}

/* For three predictors or more. The compiler unrolls the loops for the usual counts. */
static void fill_box(nl_group points, int64_t leaf, const void *unused) {
    (void)unused;
    const int p = points.tree->p;
    if (p == 3)
        fill_from_basis(points, 3, leaf);
    else if (p == 4)
        fill_from_basis(points, 4, leaf);
    else
        fill_from_basis(points, p, leaf);
}

static int interpolate_task(void *argument, int worker, int64_t task) {
    (void)worker;
    const job *job = argument;
    int64_t first = task * POINTS_PER_TASK;
    int count = (int)nl_min(POINTS_PER_TASK, job->points.count - first);
    if (job->tree->p == 1) {
        interpolate_line(job, first, first + count);
        return LOESS_OK;
    }
    uint16_t place[POINTS_PER_TASK];
    for (int i = 0; i < count; i++)
        place[i] = (uint16_t)i;
    const double *z[NL_MAX_P];
    for (int j = 0; j < job->tree->p; j++)
        z[j] = job->points.z[j] + first;
    const nl_group points = {job->tree, job->vval, z, job->out + first, place, count};
    nl_visit_leaves(points, 0, job->tree->p == 2 ? nl_fill_rectangle : fill_box, NULL);
    return LOESS_OK;
}

int nl_interpolate(nl_run *run, const nl_tree *tree, const double *vval, const double *const *z,
                   int64_t m, double *out) {
    job job = {tree, vval, NULL, nl_column_points(z, tree->p, m), out};
    NL_NEW(run, job.cubics, tree->segment_count);
    for (int64_t i = 0; i < tree->segment_count; i++) {
        const nl_segment *s = tree->segment + i;
        const double *low = vval + 2 * s->vertex[0], *high = vval + 2 * s->vertex[1];
        job.cubics[i] = (cubic){s->low,  s->width,
                                low[0],  2 * low[0] + s->width * low[1],
                                high[0], 2 * high[0] - s->width * high[1]};
    }
    int64_t tasks = (m + POINTS_PER_TASK - 1) / POINTS_PER_TASK;
    double nanoseconds = (double)m * nl_max_basis_count(tree->p) * (tree->p + 1);
    NL_TRY(nl_parallel(run, nl_workers(run, tasks, nanoseconds), tasks, interpolate_task, &job));
    nl_release(run, job.cubics);
    return LOESS_OK;
}
