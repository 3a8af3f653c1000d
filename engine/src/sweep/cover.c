/* A piece's sums are accurate beside its whole weight, wherever in it that lies. So a piece is
 * split while much of it may lie where it counts for little: where the kernel is small, or where a
 * polynomial of the basis is. docs/sweep.md has the rules, under "Pieces". */
#include "sweep/cover.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#define LARGEST_RATIO 32 /* of what a piece may add to a sum, to what the sum is sure to have */

/* The head of a loop in which `piece` points at each one of the cover, and `part` is its part. */
#define FOR_EACH_PIECE(piece, part, cover)                                                         \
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

static double most_kernel(const nl_cover *self, nl_axis piece, int part) {
    return weight_at(self, part, distance_of(self, piece) - piece.radius, self->window->h);
}

static double least_kernel(const nl_cover *self, nl_axis piece, int part) {
    return weight_at(self, part, distance_of(self, piece) + piece.radius, self->window->h);
}

static double mean_of(const nl_piece *piece) {
    return piece->axis.centre + piece->sums[1] / piece->weight * piece->axis.radius;
}

/* The sum of w phi_j^2 over a piece, by (16). */
static double squares_of(const nl_piece *piece, const nl_basis *basis, int j) {
    double sums[NL_MAX_MOMENTS];
    memcpy(sums, piece->sums, sizeof sums);
    for (int left = 2 * j; left > 0; left--) {
        const nl_axis axis = basis->axis[(left - 1) / 2];
        const double scale = nl_scale_of(axis), step = piece->axis.radius * scale;
        const double offset = (piece->axis.centre - axis.centre) * scale;
        for (int m = 0; m < left; m++)
            sums[m] = offset * sums[m] + step * sums[m + 1];
    }
    return sums[0];
}

/* At least the largest |phi_j| of a piece. */
static double largest_of(const nl_piece *piece, const nl_basis *basis, int j) {
    double product = 1;
    for (int i = 0; i < j; i++)
        product *= nl_farthest(piece, basis->axis[i]);
    return product;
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
    const nl_axis axis = nl_axis_of(self->tree, rows);
    if (4 * axis.radius > self->window->h && takes_split(self, axis))
        return false;
    const nl_piece piece = nl_piece_of(self->tree, rows, &self->next_loose);
    const double most = most_kernel(self, axis, part), least = least_kernel(self, axis, part);
    const double weight = self->least_weight + least * piece.weight;
    const double size = self->least_size + least * piece.size;
    const bool is_uneven =
        most * piece.weight > LARGEST_RATIO * weight || most * piece.size > LARGEST_RATIO * size;
    if (is_uneven && takes_split(self, axis))
        return false;
    self->least_weight = weight;
    self->least_size = size;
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

void nl_cover_window(nl_cover *self, const nl_power_tree *tree, const nl_window *window) {
    static const int NEAREST_FIRST[] = {NL_NEAR, NL_LEFT, NL_RIGHT};
    self->tree = tree;
    self->window = window;
    self->next_loose = self->loose;
    memset(self->count, 0, sizeof self->count);
    self->splits = 0;
    self->least_weight = self->least_size = 0;
    for (const int *part = NEAREST_FIRST; part < NEAREST_FIRST + NL_PARTS && window->h > 0;
         part++) {
        assert(window->edge[*part] <= window->edge[*part + 1]);
        add_rows(self, (nl_range){window->edge[*part], window->edge[*part + 1]}, *part);
    }
}

/* Puts the halves that have weight at the end, and returns the place of the first. */
static int split(nl_cover *self, int part, int place) {
    const nl_range rows = self->pieces[part][place].rows;
    const int64_t middle = nl_middle_of(rows);
    const int end = --self->count[part];
    self->pieces[part][place] = self->pieces[part][end];
    keep(self, nl_piece_of(self->tree, (nl_range){rows.first, middle}, &self->next_loose), part);
    keep(self, nl_piece_of(self->tree, (nl_range){middle, rows.end}, &self->next_loose), part);
    return end;
}

/* What a piece is sure to add to G_jj. */
static double least_share(const nl_cover *self, const nl_piece *piece, int part,
                          const nl_basis *basis, int j) {
    return least_kernel(self, piece->axis, part) * squares_of(piece, basis, j);
}

/* Splits the pieces whose errors would be large beside G_jj. */
static void focus(nl_cover *self, const nl_basis *basis, int j) {
    double least = 0;
    FOR_EACH_PIECE (piece, part, self)
        least += least_share(self, piece, part, basis, j);
    for (int part = 0; part < NL_PARTS; part++)
        for (int i = 0; i < self->count[part];) {
            const nl_piece *piece = self->pieces[part] + i;
            const double largest = largest_of(piece, basis, j);
            const double most = most_kernel(self, piece->axis, part) * piece->weight;
            if (most * largest * largest <= LARGEST_RATIO * least ||
                !takes_split(self, piece->axis)) {
                i++;
                continue;
            }
            least -= least_share(self, piece, part, basis, j);
            for (int half = split(self, part, i); half < self->count[part]; half++)
                least += least_share(self, self->pieces[part] + half, part, basis, j);
        }
}

/* The axis about `centre` whose radius takes in every piece. */
static nl_axis axis_about(const nl_cover *self, double centre) {
    nl_axis axis = {centre, 0};
    FOR_EACH_PIECE (piece, part, self)
        axis.radius = nl_most(axis.radius, fabs(piece->axis.centre - centre) + piece->axis.radius);
    return axis;
}

nl_axis nl_mean_axis(const nl_cover *self) {
    const double z = self->window->z;
    double total = 0, sum = 0;
    FOR_EACH_PIECE (piece, part, self) {
        const double offset = mean_of(piece) - z;
        const double weight = piece->weight * weight_at(self, part, fabs(offset), self->window->h);
        total += weight;
        sum += weight * offset;
    }
    return axis_about(self, total > 0 ? z + sum / total : z);
}

/* The x of the row at which half of the piece's weight is reached. */
static double median_of(const nl_series *series, const nl_piece *piece) {
    int64_t row = piece->rows.first;
    if (!series->weight)
        return series->x[(row + piece->rows.end) / 2];
    for (double left = piece->weight / 2; row < piece->rows.end - 1 && series->weight[row] < left;)
        left -= series->weight[row++];
    return series->x[row];
}

/* A row that adds much to G_jj: from the piece that adds most, down its better halves to a leaf. */
static double pivot_for(const nl_cover *self, const nl_basis *basis, int j) {
    nl_piece best = {0};
    int best_part = NL_NEAR;
    double most = 0;
    FOR_EACH_PIECE (piece, part, self) {
        const double share = least_share(self, piece, part, basis, j);
        if (share > most) {
            most = share;
            best = *piece;
            best_part = part;
        }
    }
    if (most == 0)
        return self->window->z;
    while (best.rows.end - best.rows.first > NL_LEAF_ROWS) {
        const int64_t middle = nl_middle_of(best.rows);
        const nl_piece low = nl_piece_of(self->tree, (nl_range){best.rows.first, middle}, NULL);
        const nl_piece high = nl_piece_of(self->tree, (nl_range){middle, best.rows.end}, NULL);
        const bool is_low_better = least_share(self, &low, best_part, basis, j) >
                                   least_share(self, &high, best_part, basis, j);
        best = is_low_better ? low : high;
    }
    return median_of(&self->tree->series, &best);
}

nl_basis nl_pivoted_basis(nl_cover *self) {
    nl_basis basis = {0};
    for (int j = 0; j < self->tree->shape.terms - 1; j++) {
        basis.axis[j] = axis_about(self, pivot_for(self, &basis, j));
        focus(self, &basis, j + 1);
        double largest = 0;
        FOR_EACH_PIECE (piece, part, self)
            largest = nl_most(largest, largest_of(piece, &basis, j + 1));
        basis.axis[j].radius *= largest;
    }
    return basis;
}

void nl_adopt_basis(nl_cover *self, const nl_basis *basis) {
    for (int j = 1; j < self->tree->shape.terms; j++)
        focus(self, basis, j);
}

double nl_least_size(const nl_cover *self, double slack, double h) {
    double sum = 0;
    FOR_EACH_PIECE (piece, part, self) {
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
    const double h = self->window->h;
    const double at = distance_of(self, piece->axis) / h, top = nl_to_the(at, shape.power);
    /* B and the sum of kappa bar (6), at t = 1. */
    const double base = fabs(1 - top) + nl_to_the(at + piece->axis.radius / h, shape.power) - top;
    double error = NL_SUM_ERROR;
    if (shape.exponent)
        error *= nl_to_the(base, shape.exponent - 1) * (base + shape.exponent * top);
    double largest[NL_MAX_CURVE_TERMS];
    for (int i = 0; i < shape.terms; i++) {
        largest[i] = largest_of(piece, &bounds->basis, i);
        bounds->error.y[i] += error * piece->size * largest[i];
        for (int j = 0; j <= i; j++)
            bounds->error.w[nl_pair(i, j)] += error * piece->weight * largest[i] * largest[j];
    }
}

void nl_moments_of_cover(const nl_cover *self, nl_bounds *bounds, nl_moments *out, int place) {
    const nl_power_tree *tree = self->tree;
    nl_normal_sums sums = {0};
    for (int part = 0; part < NL_PARTS; part++)
        tree->lanes->weigh_pieces(self->pieces[part], self->count[part], tree->width,
                                  &bounds->basis, tree->shape, self->window, part, &sums);
    for (int pair = 0; pair < nl_pair(tree->shape.terms, 0); pair++)
        out->w[pair][place] = sums.w[pair];
    for (int i = 0; i < tree->shape.terms; i++)
        out->y[i][place] = sums.y[i];
    FOR_EACH_PIECE (piece, part, self)
        add_errors(self, piece, part, bounds);
    bounds->least_size = nl_least_size(self, 0, self->window->h);
}
