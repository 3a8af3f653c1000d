/* All windows of a batch share one t. The sums of a part are those of the first window, plus the
 * rows that its far edge has passed since, less those that its near edge has (15). */
#include "sweep/batch.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "runtime/memory.h"

#define BATCH_WIDTH 0.25 /* how far z and h may move, in radii */

typedef struct {
    const nl_power_tree *tree;
    const nl_window *windows;
    int count;
    nl_axis axis;
    double slack, least_h, most_h; /* how far z moves, and the range of h */
} batch;

/* Of one part. `size` is A (7): it bounds the sums of w |t|^m and of w |y| |t|^m. */
typedef struct {
    int part, width;
    nl_shape shape;
    double first[2 * NL_MAX_POWERS], size[2 * NL_MAX_POWERS];
    double passed[2][2 * NL_MAX_POWERS], entered_size; /* by its low edge and by its high one */
} running_sums;

static bool follows(const nl_window *first, const nl_window *next) {
    const double width = BATCH_WIDTH * first->h;
    bool is_close = next->z - first->z < width && fabs(next->h - first->h) <= width;
    assert(next->z >= next[-1].z);
    for (int i = 0; i <= NL_PARTS; i++)
        is_close &= (uint64_t)(next->edge[i] - next[-1].edge[i]) <= NL_MOST_ROWS_A_STEP;
    return is_close;
}

int nl_batch_size(const nl_window *windows, int count) {
    int size = 1;
    while (size < count && follows(windows, windows + size))
        size++;
    return size;
}

nl_axis nl_batch_axis(const nl_series *series, const nl_window *windows, int count, nl_axis axis) {
    for (int64_t row = windows->edge[NL_PARTS]; row < windows[count - 1].edge[NL_PARTS]; row++)
        if (!series->weight || series->weight[row] > 0)
            axis.radius = nl_most(axis.radius, fabs(series->x[row] - axis.centre));
    return axis;
}

static void add_sizes(running_sums *sums, double weight, double size, double farthest) {
    for (int m = 0; m < nl_power_count(sums->shape); m++, weight *= farthest, size *= farthest)
        sums->size[m] += weight, sums->size[sums->width + m] += size;
}

static void start_sums(const batch *self, const nl_cover *cover, running_sums *sums) {
    for (int i = 0; i < cover->count; i++) {
        const nl_piece *piece = cover->pieces + i;
        if (cover->part[i] != sums->part)
            continue;
        nl_add_shifted(piece->sums, self->tree->width, piece->axis, nl_power_count(sums->shape),
                       sums->first, sums->width, self->axis);
        add_sizes(sums, piece->weight, piece->size, nl_farthest(piece, self->axis));
    }
}

/* Weighs the windows from `first` on, as many as the tables hold, and returns how many. */
static int weigh_group(const batch *self, running_sums *sums, int first, nl_tables *tables,
                       nl_group *group, nl_moments *out) {
    const nl_lanes *lanes = self->tree->lanes;
    const nl_window *windows = self->windows + first;
    const int part = sums->part, length = 2 * sums->width;
    const int64_t *from = windows[first ? -1 : 0].edge + part;
    int count = 1;
    while (count < nl_min(NL_GROUP, self->count - first) &&
           windows[count].edge[part] - from[0] <= NL_MOST_ROWS_A_STEP &&
           windows[count].edge[part + 1] - from[1] <= NL_MOST_ROWS_A_STEP)
        count++;
    for (int high = 0; high < 2; high++) {
        const nl_range rows = {from[high], windows[count - 1].edge[part + high]};
        double *table = tables->passed[high];
        memcpy(table, sums->passed[high], (size_t)length * sizeof *table);
        const double size = lanes->add_rows(&self->tree->series, rows, self->axis, sums->width,
                                            sums->passed[high], table + length);
        sums->entered_size += high ? size : 0;
    }
    for (int i = 0; i < count; i++) {
        const int64_t *edge = windows[i].edge + part;
        const double sign = nl_sign_of(part) / windows[i].h;
        lanes->combine(sums->first, tables->passed[1] + (edge[1] - from[1]) * length,
                       tables->passed[0] + (edge[0] - from[0]) * length, length,
                       tables->sums + i * length);
        group->sums[i] = tables->sums + i * length, group->moments[i] = &out[first + i].sum;
        group->at[i] = sign * (self->axis.centre - windows[i].z);
        group->step[i] = sign * self->axis.radius;
    }
    group->count = count, group->width = sums->width;
    lanes->weigh(sums->shape, group);
    return count;
}

/* (7), with a bound on the kernel that holds for every window of the batch. */
static void add_errors(const batch *self, running_sums *sums, nl_pairs *error) {
    const nl_window *first = self->windows, *last = first + self->count - 1;
    const nl_range entered = {first->edge[sums->part + 1], last->edge[sums->part + 1]};
    const double offset = self->axis.centre - first->z;
    double bound[NL_MAX_KERNEL_DEGREE + 1];
    if (entered.first < entered.end) {
        const nl_piece piece = {.axis = nl_axis_of(self->tree, entered)};
        add_sizes(sums, sums->passed[1][0], sums->entered_size,
                  nl_least(1, nl_farthest(&piece, self->axis)));
    }
    const double slack =
        self->slack / self->least_h + fabs(offset) * (1 / self->least_h - 1 / self->most_h);
    nl_bound_kernel(sums->shape, nl_sign_of(sums->part) * offset / first->h, slack,
                    self->axis.radius / self->least_h, bound);
    for (int k = 0; k < nl_moment_count(sums->shape); k++)
        for (int j = 0; j <= sums->shape.power * sums->shape.exponent; j++) {
            error->w[k] += NL_SUM_ERROR * bound[j] * sums->size[j + k];
            error->y[k] += NL_SUM_ERROR * bound[j] * sums->size[sums->width + j + k];
        }
}

static bool is_ever_filled(const batch *self, int part) {
    bool filled = false;
    for (int i = 0; i < self->count; i++)
        filled |= self->windows[i].edge[part] < self->windows[i].edge[part + 1];
    return filled;
}

void nl_moments_of_batch(const nl_cover *cover, int count, nl_axis axis, nl_tables *tables,
                         nl_moments *out) {
    const nl_window *windows = cover->window;
    batch self = {cover->tree, windows,   count, axis, windows[count - 1].z - windows->z,
                  windows->h,  windows->h};
    nl_pairs error = {0};
    nl_group group = {0};
    for (int i = 0; i < count; i++) {
        self.least_h = nl_least(self.least_h, windows[i].h);
        self.most_h = nl_most(self.most_h, windows[i].h);
        out[i].sum = (nl_pairs){0};
    }
    for (int part = 0; part < NL_PARTS; part++) {
        if (!is_ever_filled(&self, part))
            continue;
        const nl_shape shape = nl_shape_of(cover->tree->shape, part);
        running_sums sums = {part, nl_width_of(shape), shape, .entered_size = 0};
        start_sums(&self, cover, &sums);
        for (int first = 0; first < count;)
            first += weigh_group(&self, &sums, first, tables, &group, out);
        add_errors(&self, &sums, &error);
    }
    const double least_size = nl_least_size(cover, self.slack, self.least_h);
    for (int i = 0; i < count; i++)
        out[i].error = error, out[i].axis = axis, out[i].least_size = least_size;
}
