/* All windows of a batch share one t. The sums of a part are those of the first window, plus the
 * rows that its high edge has passed since, less those that its low edge has (15). */
#include "sweep/batch.h"

#include <assert.h>
#include <math.h>

enum { WINDOWS_IN_GROUP = 32 };

typedef struct {
    _Alignas(64) double sums[NL_PARTS][2 * NL_MAX_POWERS]; /* of the last window that was weighed */
    const nl_cover *cover;
    const nl_power_tree *tree;
    const nl_window *windows;
    int count;
    nl_axis axis;
    double slack, least_h, most_h; /* how far z moves, and the range of h */
    bool has_near_rows;
    double passed_weight[NL_PARTS + 1], passed_size[NL_PARTS + 1]; /* w and w |y|, by edge */
} batch;

static bool follows(const nl_window *first, const nl_window *next, double width) {
    bool is_close = next->z - first->z < width && fabs(next->h - first->h) <= width;
    assert(next->z >= next[-1].z);
    for (int i = 0; i <= NL_PARTS; i++)
        is_close &= (uint64_t)(next->edge[i] - next[-1].edge[i]) <= NL_MOST_ROWS_A_STEP;
    return is_close;
}

int nl_batch_size(const nl_window *windows, int count, double width) {
    int size = 1;
    while (size < count && follows(windows, windows + size, width * windows->h))
        size++;
    return size;
}

nl_basis nl_batch_basis(const nl_cover *cover, int count) {
    const nl_series *series = &cover->tree->series;
    const nl_window *windows = cover->window;
    nl_axis axis = nl_mean_axis(cover);
    for (int64_t row = windows->edge[NL_PARTS]; row < windows[count - 1].edge[NL_PARTS]; row++)
        if (!series->weight || series->weight[row] > 0)
            axis.radius = nl_most(axis.radius, fabs(series->x[row] - axis.centre));
    return (nl_basis){{axis, axis, axis}};
}

/* How many windows, from `first` on, the tables can serve when the edges start at `from`. */
static int group_size(const batch *self, int first, const int64_t *from) {
    int count = (int)nl_min(WINDOWS_IN_GROUP, self->count - first);
    for (int edge = 0; edge <= NL_PARTS; edge++)
        while (self->windows[first + count - 1].edge[edge] - from[edge] > NL_MOST_ROWS_A_STEP)
            count--;
    assert(count >= 1);
    return count;
}

/* Weighs the next group of windows, and returns how many that is. */
static int weigh_group(batch *self, int first, nl_tables *tables, nl_moments *out, int place) {
    const nl_power_tree *tree = self->tree;
    const int64_t *from = self->windows[nl_max(0, first - 1)].edge;
    const int count = group_size(self, first, from), length = 2 * tree->width;
    nl_group group = {self->windows + first, count, tree->width, self->axis,
                      .has_near_rows = self->has_near_rows};
    const double *all[NL_PARTS + 1]; /* the sums of all the rows that each edge passes */
    double size = 0;
    for (int edge = 0; edge <= NL_PARTS; edge++) {
        const nl_range rows = {from[edge], group.windows[count - 1].edge[edge]};
        const bool is_same_edge = edge == NL_RIGHT && !self->has_near_rows;
        double *table = tables->passed[edge - is_same_edge];
        if (!is_same_edge)
            size = tree->lanes->sum_rows(&tree->series, rows, self->axis, tree->width, table, true);
        group.from[edge] = from[edge];
        group.passed[edge] = table;
        all[edge] = table + (rows.end - rows.first) * length;
        self->passed_weight[edge] += all[edge][0];
        self->passed_size[edge] += size;
    }
    for (int part = 0; part < NL_PARTS; part++)
        group.base[part] = self->sums[part];
    tree->lanes->weigh_windows(tree->shape, &group, out, place + first);
    for (int part = 0; part < NL_PARTS && first + count < self->count; part++)
        for (int m = 0; m < length; m++)
            self->sums[part][m] += all[part + 1][m] - all[part][m];
    return count;
}

/* kappa bar (6), for every |u| = at + step t whose `at` is within `slack` of this. */
static void bound_kernel(nl_shape shape, double at, double slack, double step, double *bound) {
    const double most = fabs(at) + slack, top = nl_to_the(most, shape.power);
    double base[4] = {fabs(1 - nl_to_the(at, shape.power)) + top -
                      nl_to_the(fabs(at), shape.power)};
    double binomial = 1;
    for (int j = 1; j <= shape.power; j++) {
        binomial = binomial * (shape.power - j + 1) / j;
        base[j] = binomial * nl_to_the(most, shape.power - j) * nl_to_the(fabs(step), j);
    }
    bound[0] = 1;
    for (int degree = 0; degree < shape.power * shape.exponent; degree += shape.power) {
        /* One factor also carries the rounding of 1 - at^power, which is not relative to it. */
        const double first = base[0] + (degree ? 0 : shape.exponent * top);
        for (int j = degree + shape.power; j >= 0; j--) {
            bound[j] = j <= degree ? first * bound[j] : 0;
            for (int i = (int)nl_max(1, j - degree); i <= nl_min(j, shape.power); i++)
                bound[j] += base[i] * bound[j - i];
        }
    }
}

/* A and A' (7): the piece's weight and its w |y|, all at its largest |t|. */
static void add_sizes(const nl_piece *piece, nl_axis axis, int count, double sizes[][2]) {
    const double farthest = nl_least(1, nl_farthest(piece, axis));
    double weight = piece->weight, size = piece->size;
    for (int m = 0; m < count; m++, weight *= farthest, size *= farthest) {
        sizes[m][0] += weight;
        sizes[m][1] += size;
    }
}

/* (7) for one part, over every row that was in it and every window of the batch. */
static void add_errors(const batch *self, int part, nl_bounds *bounds) {
    const nl_shape shape = nl_shape_of(self->tree->shape, part);
    const nl_window *first = self->windows, *last = first + self->count - 1;
    const nl_range entered = {first->edge[part + 1], last->edge[part + 1]};
    double sizes[NL_MAX_POWERS][2] = {{0}}, kernel[NL_MAX_KERNEL_DEGREE + 1];
    for (int i = 0; i < self->cover->count[part]; i++)
        add_sizes(self->cover->pieces[part] + i, self->axis, nl_power_count(shape), sizes);
    if (entered.first < entered.end) {
        const nl_piece piece = {entered, nl_axis_of(self->tree, entered), NULL,
                                self->passed_weight[part + 1], self->passed_size[part + 1]};
        add_sizes(&piece, self->axis, nl_power_count(shape), sizes);
    }
    const double offset = self->axis.centre - first->z;
    const double slack =
        self->slack / self->least_h + fabs(offset) * (1 / self->least_h - 1 / self->most_h);
    bound_kernel(shape, nl_sign_of(part) * offset / first->h, slack,
                 self->axis.radius / self->least_h, kernel);
    for (int j = 0; j <= shape.power * shape.exponent; j++)
        for (int m = 0; m < shape.terms; m++) {
            const double error = NL_SUM_ERROR * kernel[j];
            bounds->error.y[m] += error * sizes[j + m][1];
            for (int i = 0; i <= m; i++)
                bounds->error.w[nl_pair(m, i)] += error * sizes[j + m + i][0];
        }
}

void nl_moments_of_batch(const nl_cover *cover, int count, nl_tables *tables, nl_bounds *bounds,
                         nl_moments *out, int place) {
    const nl_power_tree *tree = cover->tree;
    const nl_window *windows = cover->window;
    batch self = {.cover = cover,
                  .tree = tree,
                  .windows = windows,
                  .count = count,
                  .axis = bounds->basis.axis[0],
                  .slack = windows[count - 1].z - windows->z,
                  .least_h = windows->h};
    for (const nl_window *window = windows; window < windows + count; window++) {
        self.least_h = nl_least(self.least_h, window->h);
        self.most_h = nl_most(self.most_h, window->h);
        self.has_near_rows |= window->edge[NL_NEAR] < window->edge[NL_NEAR + 1];
    }
    for (int part = 0; part < NL_PARTS; part++)
        tree->lanes->add_pieces(cover->pieces[part], cover->count[part], tree->width, self.axis,
                                nl_power_count(nl_shape_of(tree->shape, part)), self.sums[part]);
    for (int first = 0; first < count;)
        first += weigh_group(&self, first, tables, out, place);
    for (int part = 0; part < NL_PARTS; part++)
        if (part != NL_NEAR || self.has_near_rows)
            add_errors(&self, part, bounds);
    bounds->least_size = nl_least_size(cover, self.slack, self.least_h);
}
