/* A piece's sums are accurate beside its whole weight, wherever in it that lies. So a piece is
 * split while much of it may lie where it counts for little: where the kernel is small, or where t
 * is. docs/sweep.md has the rules, under "Pieces". */
#include "sweep/cover.h"

#include <assert.h>
#include <math.h>

#include "runtime/memory.h"

#define KERNEL_RATIO 32
#define SQUARE_RATIO 16

static double to_the(double value, int power) {
    double product = 1;
    while (power--)
        product *= value;
    return product;
}

static double kernel_at(nl_shape shape, double u) {
    return u > 1 ? 0 : to_the(1 - to_the(nl_most(u, 0), shape.power), shape.exponent);
}

/* The kernel's weight for a row of the part at that distance from z. */
static double weight_at(const nl_cover *self, int part, double distance, double h) {
    return kernel_at(nl_shape_of(self->tree->shape, part), distance / h);
}

static double distance_of(const nl_cover *self, nl_axis piece) {
    return fabs(piece.centre - self->window->z);
}

/* The mean and the variance of x over a piece. */
static void describe(const nl_piece *piece, double *mean, double *variance) {
    const double first = piece->sums[1] / piece->weight, second = piece->sums[2] / piece->weight;
    *mean = piece->axis.centre + first * piece->axis.radius;
    *variance = (second - first * first) * piece->axis.radius * piece->axis.radius;
}

static bool takes_split(nl_cover *self, nl_axis piece) {
    return piece.radius > 0 && self->splits < NL_MAX_SPLITS && ++self->splits;
}

static void keep(nl_cover *self, nl_piece piece, int part) {
    assert(self->count < NL_MAX_PIECES);
    if (piece.weight > 0)
        self->part[self->count] = part, self->pieces[self->count++] = piece;
}

/* False if the piece should be split instead. */
static bool add_piece(nl_cover *self, nl_range rows, int part) {
    const double h = self->window->h;
    const nl_axis axis = nl_axis_of(self->tree, rows);
    if (4 * axis.radius > h && takes_split(self, axis))
        return false;
    const nl_piece piece = nl_piece_of(self->tree, rows, &self->next_loose);
    const double most = weight_at(self, part, distance_of(self, axis) - axis.radius, h);
    const double least = weight_at(self, part, distance_of(self, axis) + axis.radius, h);
    const double weight = self->least_weight + least * piece.weight;
    const double size = self->least_size + least * piece.size;
    const bool is_uneven =
        most * piece.weight > KERNEL_RATIO * weight || most * piece.size > KERNEL_RATIO * size;
    if (is_uneven && takes_split(self, axis))
        return false;
    self->least_weight = weight, self->least_size = size;
    keep(self, piece, part);
    return true;
}

/* From z outwards, so that what matters most is known first. */
static void add_rows(nl_cover *self, nl_range rows, int part) {
    if (rows.first == rows.end || (nl_is_piece(rows) && add_piece(self, rows, part)))
        return;
    const int64_t middle = nl_middle_of(rows);
    const nl_range halves[] = {{rows.first, middle}, {middle, rows.end}};
    add_rows(self, halves[part == NL_LEFT], part);
    add_rows(self, halves[part != NL_LEFT], part);
}

static double weighted_mean(const nl_cover *self) {
    const double z = self->window->z;
    double total = 0, sum = 0, mean, variance;
    for (int i = 0; i < self->count; i++) {
        describe(self->pieces + i, &mean, &variance);
        const double kernel = weight_at(self, self->part[i], fabs(mean - z), self->window->h);
        total += kernel * self->pieces[i].weight;
        sum += kernel * self->pieces[i].weight * (mean - z);
    }
    return total > 0 ? z + sum / total : z;
}

/* Splits the pieces whose weight is bunched near the centre. */
static void focus(nl_cover *self, double centre) {
    for (int i = 0; i < self->count;) {
        const nl_piece piece = self->pieces[i];
        const double farthest = fabs(piece.axis.centre - centre) + piece.axis.radius;
        double mean, variance;
        describe(&piece, &mean, &variance);
        const double mean_square = (mean - centre) * (mean - centre) + variance;
        if (farthest * farthest <= SQUARE_RATIO * mean_square || !takes_split(self, piece.axis)) {
            i++;
            continue;
        }
        const int part = self->part[i];
        const int64_t middle = nl_middle_of(piece.rows);
        self->count--;
        self->pieces[i] = self->pieces[self->count], self->part[i] = self->part[self->count];
        keep(self, nl_piece_of(self->tree, (nl_range){piece.rows.first, middle}, &self->next_loose),
             part);
        keep(self, nl_piece_of(self->tree, (nl_range){middle, piece.rows.end}, &self->next_loose),
             part);
    }
}

nl_axis nl_cover_window(nl_cover *self, const nl_power_tree *tree, const nl_window *window,
                        const double *centre) {
    static const int NEAREST_FIRST[] = {NL_NEAR, NL_LEFT, NL_RIGHT};
    self->tree = tree, self->window = window, self->next_loose = self->loose;
    self->count = self->splits = 0, self->least_weight = self->least_size = 0;
    for (const int *part = NEAREST_FIRST; part < NEAREST_FIRST + NL_PARTS && window->h > 0;
         part++) {
        assert(window->edge[*part] <= window->edge[*part + 1]);
        add_rows(self, (nl_range){window->edge[*part], window->edge[*part + 1]}, *part);
    }
    nl_axis axis = {centre ? *centre : weighted_mean(self), 0};
    if (tree->shape.terms > 1)
        focus(self, axis.centre);
    for (const nl_piece *piece = self->pieces; piece < self->pieces + self->count; piece++)
        axis.radius =
            nl_most(axis.radius, fabs(piece->axis.centre - axis.centre) + piece->axis.radius);
    return axis;
}

double nl_least_size(const nl_cover *self, double slack, double h) {
    double sum = 0;
    for (int i = 0; i < self->count; i++) {
        const nl_axis axis = self->pieces[i].axis;
        const double distance = distance_of(self, axis) + axis.radius + slack;
        sum += kernel_at(self->tree->shape, distance / h) * self->pieces[i].size;
    }
    return sum;
}

double nl_farthest(const nl_piece *piece, nl_axis axis) {
    return (fabs(piece->axis.centre - axis.centre) + piece->axis.radius) * nl_scale_of(axis);
}

void nl_bound_kernel(nl_shape shape, double at, double slack, double step, double *bound) {
    const double most = fabs(at) + slack, top = to_the(most, shape.power);
    double base[4] = {fabs(1 - to_the(at, shape.power)) + top - to_the(fabs(at), shape.power)};
    double binomial = 1;
    for (int j = 1; j <= shape.power; j++) {
        binomial = binomial * (shape.power - j + 1) / j;
        base[j] = binomial * to_the(most, shape.power - j) * to_the(fabs(step), j);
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

/* Adds the moments of the pieces listed in `group`, which are all in one part. */
static void add_group(const nl_cover *self, int part, const nl_piece *const *pieces,
                      nl_group *group, nl_moments *out) {
    const nl_shape shape = nl_shape_of(self->tree->shape, part);
    const int count = nl_moment_count(shape);
    nl_pairs own[NL_GROUP];
    for (int i = 0; i < group->count; i++) {
        const double sign = nl_sign_of(part) / self->window->h;
        group->at[i] = sign * (pieces[i]->axis.centre - self->window->z);
        group->step[i] = sign * pieces[i]->axis.radius;
        group->sums[i] = pieces[i]->sums, group->moments[i] = own + i, own[i] = (nl_pairs){0};
    }
    self->tree->lanes->weigh(shape, group);
    for (int i = 0; i < group->count; i++) {
        double bound[NL_MAX_KERNEL_DEGREE + 1], error = 0;
        nl_add_shifted((double *)(own + i), NL_MAX_MOMENTS, pieces[i]->axis, count,
                       (double *)&out->sum, NL_MAX_MOMENTS, out->axis);
        nl_bound_kernel(shape, group->at[i], 0, group->step[i], bound);
        for (int j = 0; j <= shape.power * shape.exponent; j++)
            error += NL_SUM_ERROR * bound[j];
        const double farthest = nl_farthest(pieces[i], out->axis);
        for (int k = 0; k < count; k++, error *= farthest)
            out->error.w[k] += error * pieces[i]->weight,
                out->error.y[k] += error * pieces[i]->size;
    }
    group->count = 0;
}

void nl_moments_of_cover(const nl_cover *self, nl_axis axis, nl_moments *out) {
    const nl_piece *pieces[NL_GROUP];
    nl_group group = {.width = self->tree->width};
    *out = (nl_moments){.axis = axis, .least_size = nl_least_size(self, 0, self->window->h)};
    for (int part = 0; part < NL_PARTS; part++) {
        for (int i = 0; i < self->count; i++) {
            if (self->part[i] == part)
                pieces[group.count++] = self->pieces + i;
            if (group.count == NL_GROUP)
                add_group(self, part, pieces, &group, out);
        }
        add_group(self, part, pieces, &group, out);
    }
}
