/* The surface between the vertices: tensor cubics, blended along the edges for two predictors. */
#include "tree.h"

#define LEAF_SLACK 0.001 /* how far beyond its leaf, in widths, a point may lie */
enum { BLENDED_COUNT = 12, POINTS_PER_TASK = 16 * NL_BLOCK };

NL_INLINE int64_t descend(const nl_tree *tree, int64_t from, const double *z) {
    for (const nl_cell *cell; (cell = &tree->cell[from])->low_child;) {
        double value = z[cell->axis];
        from = cell->low_child +
               ((value > cell->cut) | (tree->cut_belongs_high & (value == cell->cut)));
    }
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

NL_INLINE void hermite_between(double at, double low, double high, double *weight) {
    nl_hermite((at - low) / (high - low), high - low, weight);
}

/* Builds the corners' weights one axis at a time, doubling the corners at each. */
static void tensor_basis(const nl_tree *tree, const double *z, nl_basis *basis) {
    const int p = tree->p, width = p + 1;
    int64_t leaf = descend(tree, 0, z);
    basis->count = 1 << p;
    basis->weight[0] = 1;
    for (int j = 0; j < p; j++) {
        double h[4];
        hermite_between(z[j], nl_cell_low(tree, leaf)[j], nl_cell_high(tree, leaf)[j], h);
        for (int corner = 0; corner < 1 << j; corner++) {
            double *low = basis->weight + corner * width, *high = low + (width << j);
            low[1 + j] = low[0] * h[1], high[1 + j] = low[0] * h[3];
            for (int t = 0; t <= j; t++)
                high[t] = low[t] * h[2], low[t] *= h[0];
        }
    }
    for (int corner = 0; corner < basis->count; corner++)
        basis->vertex[corner] = tree->corner[(leaf << p) + corner];
}

/* The four edges' ends, then the four corners with the tensor cubic taken off. A vertex can occur
 * more than once. */
NL_INLINE void blended_basis(const nl_tree *tree, const double *z, int64_t *vertex,
                             double *weight) {
    const int64_t leaf = descend(tree, 0, z), *corner = tree->corner + 4 * leaf;
    const double *at = tree->vertex;
    double h[2][4];
    for (int j = 0; j < 2; j++)
        hermite_between(z[j], at[2 * corner[0] + j], at[2 * corner[3] + j], h[j]);
    _Pragma("GCC unroll 4") for (int edge = 0; edge < 4; edge++) {
        const int across = edge / 2, along = 1 - across, side = edge % 2;
        int64_t end[2] = {corner[side << across], corner[(side << across) + (1 << along)]};
        if (tree->beyond[4 * leaf + edge]) {
            const int64_t *near =
                tree->corner + 4 * descend(tree, tree->beyond[4 * leaf + edge], z);
            int64_t from = near[!side << across], to = near[(!side << across) + (1 << along)];
            end[0] += (from - end[0]) & -(int64_t)(at[2 * from + along] > at[2 * end[0] + along]);
            end[1] += (to - end[1]) & -(int64_t)(at[2 * to + along] < at[2 * end[1] + along]);
        }
        double e[4];
        hermite_between(z[along], at[2 * end[0] + along], at[2 * end[1] + along], e);
        for (int i = 0; i < 2; i++, weight += 3) {
            *vertex++ = end[i];
            weight[0] = h[across][2 * side] * e[2 * i];
            weight[1 + along] = h[across][2 * side] * e[2 * i + 1];
            weight[1 + across] = h[across][2 * side + 1] * e[2 * i];
        }
    }
    for (int c = 0; c < 4; c++, weight += 3) {
        const double *first = h[0] + 2 * (c & 1), *second = h[1] + (c & 2);
        *vertex++ = corner[c];
        weight[0] = -first[0] * second[0];
        weight[1] = -first[1] * second[0];
        weight[2] = -first[0] * second[1];
    }
}

int nl_max_basis_count(int p) {
    return p == 2 ? BLENDED_COUNT : 1 << p;
}

void nl_basis_at(const nl_tree *tree, const double *z, nl_basis *basis) {
    if (tree->p != 2) {
        tensor_basis(tree, z, basis);
        return;
    }
    int64_t vertex[BLENDED_COUNT];
    double weight[3 * BLENDED_COUNT];
    blended_basis(tree, z, vertex, weight);
    basis->count = 0;
    for (int i = BLENDED_COUNT; i--;) {
        int place = 0;
        while (place < basis->count && basis->vertex[place] != vertex[i])
            place++;
        bool is_new = place == basis->count;
        basis->count += is_new;
        basis->vertex[place] = vertex[i];
        for (int t = 0; t < 3; t++)
            basis->weight[3 * place + t] =
                (is_new ? 0 : basis->weight[3 * place + t]) + weight[3 * i + t];
    }
}

/* A binary search without branches, all values in step, so that their loads overlap. */
void nl_find_segments(const nl_tree *tree, const double *z, int64_t count,
                      int64_t *restrict segment) {
    const double *end = tree->segment_end;
    for (int64_t i = 0; i < count; i++)
        segment[i] = 0;
    for (int64_t half = tree->search_size / 2; half; half /= 2)
        for (int64_t i = 0; i < count; i++)
            segment[i] += half & -(int64_t)(z[i] > end[segment[i] + half - 1]);
}

typedef struct {
    const nl_tree *tree;
    const double *vval;
    nl_points points;
    double *out;
} job;

static void interpolate_line(const job *job, int64_t first, int64_t count) {
    const double *z = job->points.z[0] + first;
    double *restrict out = job->out + first;
    int64_t found[NL_BLOCK];
    nl_find_segments(job->tree, z, count, found);
    for (int64_t i = 0; i < count; i++) {
        const nl_segment *segment = job->tree->segment + found[i];
        const double *from = job->vval + 2 * segment->vertex[0],
                     *to = job->vval + 2 * segment->vertex[1];
        double h[4];
        nl_hermite((z[i] - segment->low) / segment->width, segment->width, h);
        out[i] = (h[0] * from[0] + h[2] * to[0]) + (h[1] * from[1] + h[3] * to[1]);
    }
}

NL_INLINE double apply_basis(const double *vval, int width, int count, const int64_t *vertex,
                             const double *weight) {
    double sum = 0;
    for (int i = 0; i < count; i++) {
        double share = 0;
        for (int t = 0; t < width; t++)
            share += weight[i * width + t] * vval[vertex[i] * width + t];
        sum += share;
    }
    return sum;
}

static int interpolate_task(void *argument, int worker, int64_t task) {
    (void)worker;
    const job *job = argument;
    const int p = job->tree->p;
    int64_t i = task * POINTS_PER_TASK, end = nl_min(i + POINTS_PER_TASK, job->points.count);
    for (; p == 1 && i < end; i += NL_BLOCK)
        interpolate_line(job, i, nl_min(NL_BLOCK, end - i));
    for (; p == 2 && i < end; i++) {
        int64_t vertex[BLENDED_COUNT];
        double weight[3 * BLENDED_COUNT], z[2] = {job->points.z[0][i], job->points.z[1][i]};
        blended_basis(job->tree, z, vertex, weight);
        job->out[i] = apply_basis(job->vval, 3, BLENDED_COUNT, vertex, weight);
    }
    for (nl_basis basis; i < end; i++) {
        double z[NL_MAX_P];
        nl_point_at(&job->points, p, i, z);
        tensor_basis(job->tree, z, &basis);
        job->out[i] = apply_basis(job->vval, p + 1, basis.count, basis.vertex, basis.weight);
    }
    return LOESS_OK;
}

int nl_interpolate(nl_run *run, const nl_tree *tree, const double *vval, const double *const *z,
                   int64_t m, double *out) {
    job job = {tree, vval, nl_column_points(z, tree->p, m), out};
    int64_t tasks = (m + POINTS_PER_TASK - 1) / POINTS_PER_TASK;
    double nanoseconds = (double)m * nl_max_basis_count(tree->p) * (tree->p + 1);
    return nl_parallel(run, nl_workers(run, tasks, nanoseconds), tasks, interpolate_task, &job);
}
