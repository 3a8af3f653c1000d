/* Windows go in batches an eighth of a radius wide. A batch keeps the sums of the powers of one t,
 * in [-1, 1], and moves them from each window to the next. */
#include "sweep/sweep.h"

#include <math.h>

#define BATCH_WIDTH 0.125
enum { FEWEST_IN_BATCH = 3, MOST_ROWS_ONE_BY_ONE = 48 };

/* The sums up to the window's first row, up to both ends of its middle, and up to its end, each
 * from the first row of the batch's first window. */
typedef struct {
    const nl_power_tree *tree;
    double centre, radius, scale;
    nl_pair to_first[NL_MAX_POWERS], to_middle[NL_MAX_POWERS], to_end[NL_MAX_POWERS], size;
} batch;

NL_INLINE void move(batch *self, int count, int64_t from, int64_t to, double factor,
                    nl_pair *restrict sums) {
    if (to < from || to - from > MOST_ROWS_ONE_BY_ONE) {
        nl_add_powers(self->tree, nl_min(from, to), nl_max(from, to), self->centre, self->scale,
                      to < from ? -factor : factor, sums, &self->size);
        return;
    }
    for (; from < to; from++) {
        const double t = (self->tree->x[from] - self->centre) * self->scale, square = t * t;
        const nl_pair row = nl_row_pair(self->tree, from);
        self->size = nl_plus(self->size, 1, (nl_pair){row.w, fabs(row.y)});
        nl_pair even = nl_times(factor, row), odd = nl_times(t, even);
        NL_UNROLL(16)
        for (int m = 0; m < count; m += 2) {
            sums[m] = nl_plus(sums[m], 1, even), even = nl_times(square, even);
            if (m + 1 < count)
                sums[m + 1] = nl_plus(sums[m + 1], 1, odd), odd = nl_times(square, odd);
        }
    }
}

/* Even powers of |u| apply to the whole window, and odd ones to its right part less its left. */
NL_INLINE void read_moments(const batch *self, nl_shape shape, const nl_window *window,
                            nl_moments *out) {
    const int moments = 2 * shape.terms - 1, degree = shape.power * shape.exponent;
    const double inverse = 1 / window->h, step = self->radius * inverse;
    const double at = (self->centre - window->z) * inverse, reach = fabs(at) + step;
    double of_at[NL_MAX_KERNEL_DEGREE + 1], part[2][NL_MAX_KERNEL_DEGREE + 1], inner = 1, bound = 1;
    NL_UNROLL(20)
    for (int j = 0; j <= degree; j++)
        of_at[j] = j ? of_at[j - 1] * at : 1, part[0][j] = part[1][j] = 0;
    double outer = 1;
    NL_UNROLL(8)
    for (int i = 0; i <= shape.exponent; outer = -outer * (shape.exponent - i) / (i + 1), i++) {
        double binomial = outer;
        NL_UNROLL(20)
        for (int j = 0, n = shape.power * i; j <= n; binomial = binomial * (n - j) / (j + 1), j++)
            part[n % 2][j] += binomial * of_at[n - j];
    }
    nl_pair whole[NL_MAX_POWERS], sides[NL_MAX_POWERS], sum[NL_MAX_MOMENTS] = {{0}};
    NL_UNROLL(32)
    for (int m = 0; m < degree + moments; m++) {
        whole[m] = nl_plus(self->to_end[m], -1, self->to_first[m]);
        sides[m] = nl_plus(nl_plus(self->to_end[m], -1, self->to_middle[m]), 1, self->to_first[m]);
    }
    const int last_even = degree - degree % 2 * shape.power;
    double factor = 1;
    NL_UNROLL(20)
    for (int j = 0; j <= degree; j++, factor *= step) {
        NL_UNROLL(8)
        for (int k = 0; k < moments; k++) {
            if (j <= last_even)
                sum[k] = nl_plus(sum[k], factor * part[0][j], whole[j + k]);
            if (shape.power % 2)
                sum[k] = nl_plus(sum[k], factor * part[1][j], sides[j + k]);
        }
    }
    nl_shift_powers(sum, moments, at, step);
    for (int k = 0; k < moments; k++)
        out->of[k] = sum[k];
    for (int j = 0; j < shape.power; j++)
        inner *= reach;
    for (int j = 0; j < shape.exponent; j++)
        bound *= 1 + inner;
    out->error = nl_times(NL_SUM_ERROR * bound, self->size);
    out->reach = reach;
}

NL_INLINE void run_batch(const nl_power_tree *tree, nl_shape shape, const nl_window *windows,
                         int count, nl_moments *out) {
    const int powers = nl_power_count(shape);
    const nl_window *last = windows;
    int64_t first = last->first, end = last->end;
    for (int i = 1; i < count; i++)
        first = nl_min(first, windows[i].first), end = nl_max(end, windows[i].end);
    batch self = {tree, .centre = last->z + (windows[count - 1].z - last->z) / 2};
    self.radius = nl_most(self.centre - tree->x[first], tree->x[end - 1] - self.centre);
    self.scale = self.radius > DBL_MIN ? 1 / self.radius : 0;
    move(&self, powers, last->first, last->left_end, 1, self.to_end);
    for (int m = 0; m < powers; m++)
        self.to_middle[m] = self.to_end[m];
    move(&self, powers, last->left_end, last->right_first, 1, self.to_end);
    for (int m = 0; m < powers; m++)
        self.to_middle[m] = nl_plus(self.to_middle[m], 1, self.to_end[m]);
    move(&self, powers, last->right_first, last->end, 1, self.to_end);
    for (const nl_window *now = windows; now < windows + count; last = now++) {
        const bool together =
            now->left_end == now->right_first && last->left_end == last->right_first;
        move(&self, powers, last->first, now->first, 1, self.to_first);
        move(&self, powers, last->left_end, now->left_end, 1 + together, self.to_middle);
        if (!together)
            move(&self, powers, last->right_first, now->right_first, 1, self.to_middle);
        move(&self, powers, last->end, now->end, 1, self.to_end);
        read_moments(&self, shape, now, out++);
    }
}

static bool joins(const nl_window *first, const nl_window *next) {
    const double width = BATCH_WIDTH * first->h;
    return next->first < next->end && next->z - first->z < width &&
           fabs(next->h - first->h) <= width;
}

void nl_sweep(const nl_power_tree *tree, const nl_window *windows, int count, nl_moments *out) {
    for (int first = 0, size; first < count; first += size) {
        for (size = 0; first + size < count && joins(windows + first, windows + first + size);)
            size++;
        if (size >= FEWEST_IN_BATCH) {
            NL_FOR_SHAPE(tree->shape, run_batch(tree, shape, windows + first, size, out + first));
        } else {
            nl_moments_of_window(tree, windows + first, out + first);
            size = 1;
        }
    }
}
