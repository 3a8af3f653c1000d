/* A piece's sums are accurate beside its whole weight, wherever in it that lies. So a piece is
 * split while much of it may lie where it counts for little: where the kernel is small, or where t
 * is. docs/sweep.md has the rules, under "Pieces". */
#include "sweep/cover.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#define KERNEL_RATIO 32
#define SQUARE_RATIO 16

/* The head of a loop in which `piece` points at each one of the cover, and `part` is its part. */
#define FOR_EACH_PIECE(cover)                                                                      \
    for (int part = 0; part < NL_PARTS; part++)                                                    \
        for (const nl_piece *piece = (cover)->pieces[part];                                        \
             piece < (cover)->pieces[part] + (cover)->count[part]; piece++)

static double kernel_at(nl_shape shape, double u) {
    return u > 1 ? 0 : nl_to_the(1 - nl_to_the(nl_most(u, 0), shape.power), shape.exponent);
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
    assert(self->count[part] < NL_MAX_PIECES);
    if (piece.weight > 0)
        self->pieces[part][self->count[part]++] = piece;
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
    FOR_EACH_PIECE (self) {
        describe(piece, &mean, &variance);
        const double weight =
            piece->weight * weight_at(self, part, fabs(mean - z), self->window->h);
        total += weight, sum += weight * (mean - z);
    }
    return total > 0 ? z + sum / total : z;
}

/* Splits the pieces whose weight is bunched near the centre. */
static void focus(nl_cover *self, int part, double centre) {
    for (int i = 0; i < self->count[part];) {
        const nl_piece piece = self->pieces[part][i];
        const double farthest = fabs(piece.axis.centre - centre) + piece.axis.radius;
        double mean, variance;
        describe(&piece, &mean, &variance);
        const double mean_square = (mean - centre) * (mean - centre) + variance;
        if (farthest * farthest <= SQUARE_RATIO * mean_square || !takes_split(self, piece.axis)) {
            i++;
            continue;
        }
        const int64_t middle = nl_middle_of(piece.rows);
        self->pieces[part][i] = self->pieces[part][--self->count[part]];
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
    memset(self->count, 0, sizeof self->count);
    self->splits = 0, self->least_weight = self->least_size = 0;
    for (const int *part = NEAREST_FIRST; part < NEAREST_FIRST + NL_PARTS && window->h > 0;
         part++) {
        assert(window->edge[*part] <= window->edge[*part + 1]);
        add_rows(self, (nl_range){window->edge[*part], window->edge[*part + 1]}, *part);
    }
    nl_axis axis = {centre ? *centre : weighted_mean(self), 0};
    for (int part = 0; part < NL_PARTS && tree->shape.terms > 1; part++)
        focus(self, part, axis.centre);
    FOR_EACH_PIECE (self)
        axis.radius =
            nl_most(axis.radius, fabs(piece->axis.centre - axis.centre) + piece->axis.radius);
    return axis;
}

double nl_least_size(const nl_cover *self, double slack, double h) {
    double sum = 0;
    FOR_EACH_PIECE (self) {
        const double distance = distance_of(self, piece->axis) + piece->axis.radius + slack;
        sum += kernel_at(self->tree->shape, distance / h) * piece->size;
    }
    return sum;
}

double nl_farthest(const nl_piece *piece, nl_axis axis) {
    return (fabs(piece->axis.centre - axis.centre) + piece->axis.radius) * nl_scale_of(axis);
}

/* (7) for one piece, in whose own t every size is at most its weight. */
static void add_errors(const nl_cover *self, const nl_piece *piece, int part, nl_bounds *bounds) {
    const nl_shape shape = nl_shape_of(self->tree->shape, part);
    const double h = self->window->h, farthest = nl_farthest(piece, bounds->axis);
    const double at = distance_of(self, piece->axis) / h, top = nl_to_the(at, shape.power);
    /* B and the sum of kappa bar (6), at t = 1. */
    const double base = fabs(1 - top) + nl_to_the(at + piece->axis.radius / h, shape.power) - top;
    double error = NL_SUM_ERROR;
    if (shape.exponent)
        error *= nl_to_the(base, shape.exponent - 1) * (base + shape.exponent * top);
    for (int m = 0; m < nl_moment_count(shape); m++, error *= farthest)
        bounds->w_error[m] += error * piece->weight, bounds->y_error[m] += error * piece->size;
}

void nl_moments_of_cover(const nl_cover *self, nl_bounds *bounds, nl_moments *out, int place) {
    const nl_power_tree *tree = self->tree;
    double moments[2 * NL_MAX_POWERS] = {0};
    for (int part = 0; part < NL_PARTS; part++)
        tree->lanes->weigh_pieces(self->pieces[part], self->count[part], tree->width, bounds->axis,
                                  tree->shape, self->window, part, moments);
    for (int m = 0; m < nl_moment_count(tree->shape); m++)
        out->w[m][place] = moments[m];
    for (int m = 0; m < tree->shape.terms; m++)
        out->y[m][place] = moments[tree->width + m];
    FOR_EACH_PIECE (self)
        add_errors(self, piece, part, bounds);
    bounds->least_size = nl_least_size(self, 0, self->window->h);
}
