/* The sweep's vector loops. Numbers in brackets are the equations of docs/sweep.md, whose symbols
 * these are. The sums of rows lie across the lanes by power, and all else by window or by piece. */
#include "sweep/lanes.h"

#include "numeric/instruction_sets.h"
#include "numeric/simd.h"

#define TOLERANCE 1e-10
#define LARGEST_CONDITION 1e24 /* squared; the plain pass calls a fit singular from 2e27 */
enum { MAX_TERMS = NL_MAX_CURVE_TERMS, MAX_REGISTERS = NL_MAX_POWERS / LANES };

/* ---- Power sums ---- */

/* Lane m gets t^m, and *t becomes t^LANES. */
NL_INLINE vec first_powers(double *t) {
    static const double BIT[3][8] = {
        {0, 1, 0, 1, 0, 1, 0, 1}, {0, 0, 1, 1, 0, 0, 1, 1}, {0, 0, 0, 0, 1, 1, 1, 1}};
    vec powers = splat(1);
    for (int bit = 0; 1 << bit < LANES; bit++, *t *= *t)
        powers *= vfma(load(BIT[bit]), splat(*t), 1 - load(BIT[bit]));
    return powers;
}

NL_INLINE void store_sums(double *sums, int width, const vec *of_w, const vec *of_y) {
    for (int r = 0; r < width / LANES; r++) {
        store(sums + r * LANES, of_w[r]);
        store(sums + width + r * LANES, of_y[r]);
    }
}

NL_INLINE double sum_rows_of_width(const nl_series *series, nl_range rows, nl_axis axis, int width,
                                   double *sums, bool running) {
    const double *x = series->x, *weight = series->weight, *y = series->y;
    const double scale = nl_scale_of(axis), level = series->level;
    vec of_w[MAX_REGISTERS], of_y[MAX_REGISTERS];
    double size = 0;
    for (int r = 0; r < width / LANES; r++)
        of_w[r] = of_y[r] = splat(0);
    for (int64_t i = rows.first; i < rows.end; i++) {
        const double w = weight ? weight[i] : 1, wy = y ? w * (y[i] - level) : 0;
        double t = (x[i] - axis.centre) * scale;
        vec powers = first_powers(&t);
        if (running) {
            store_sums(sums, width, of_w, of_y);
            sums += 2 * width;
        }
        size += fabs(wy);
        NL_UNROLL(32)
        for (int r = 0; r < width / LANES; r++, powers *= t) {
            of_w[r] = vfma(splat(w), powers, of_w[r]);
            of_y[r] = vfma(splat(wy), powers, of_y[r]);
        }
    }
    store_sums(sums, width, of_w, of_y);
    return size;
}

/* A constant width keeps the sums in registers. */
static double sum_rows(const nl_series *series, nl_range rows, nl_axis axis, int width,
                       double *sums, bool running) {
    switch (width) {
    case 8:
        return sum_rows_of_width(series, rows, axis, 8, sums, running);
    case 16:
        return sum_rows_of_width(series, rows, axis, 16, sums, running);
    case 24:
        return sum_rows_of_width(series, rows, axis, 24, sums, running);
    default:
        return sum_rows_of_width(series, rows, axis, NL_MAX_POWERS, sums, running);
    }
}

/* ---- The kernel ---- */

/* kappa (3): the coefficients of (1 - (at + step t)^power)^exponent. */
NL_INLINE void expand_kernel(nl_shape shape, vec at, vec step, vec *kappa) {
    vec base[4] = {splat(-1), splat(0), splat(0), splat(0)};
    for (int done = 0; done < shape.power; done++)
        for (int j = done + 1; j >= 0; j--)
            base[j] = j ? vfma(base[j - 1], step, base[j] * at) : base[j] * at;
    base[0] += 1;
    kappa[0] = splat(1);
    NL_UNROLL(6)
    for (int degree = 0; degree < shape.power * shape.exponent; degree += shape.power) {
        NL_UNROLL(19)
        for (int j = degree + shape.power; j >= 0; j--) {
            vec sum = splat(0);
            for (int i = (int)nl_max(0, j - degree); i <= nl_min(j, shape.power); i++)
                sum = vfma(base[i], kappa[j - i], sum);
            kappa[j] = sum;
        }
    }
}

/* Power sums or moments, of one window or piece in each lane. */
typedef struct {
    vec w[NL_MAX_POWERS], y[NL_MAX_POWERS];
} lane_sums;

/* (4), for |u| = at + step t. */
NL_INLINE void add_moments(nl_shape shape, vec at, vec step, const lane_sums *sums,
                           lane_sums *moments) {
    vec kappa[NL_MAX_KERNEL_DEGREE + 1];
    expand_kernel(shape, at, step, kappa);
    NL_UNROLL(19)
    for (int j = 0; j <= shape.power * shape.exponent; j++) {
        for (int m = 0; m < nl_moment_count(shape); m++)
            moments->w[m] = vfma(kappa[j], sums->w[j + m], moments->w[m]);
        for (int m = 0; m < shape.terms; m++)
            moments->y[m] = vfma(kappa[j], sums->y[j + m], moments->y[m]);
    }
}

NL_INLINE void clear(lane_sums *sums, int count) {
    for (int m = 0; m < count; m++)
        sums->w[m] = sums->y[m] = splat(0);
}

/* ---- Windows ---- */

/* The power sums of each lane's window: the first window's, plus those of the rows that have
 * entered since, less those that have left (15). It loads `count` of them, from `offset` on. */
NL_INLINE void load_running_sums(const double *base, const double *const *entered,
                                 const double *const *left, int offset, int count, vec *out) {
    NL_UNROLL(4)
    for (int m = offset; m < offset + count; m += LANES, out += LANES) {
        for (int lane = 0; lane < LANES; lane++)
            out[lane] = load(base + m) + (load(entered[lane] + m) - load(left[lane] + m));
        transpose(out);
    }
}

/* Adds the moments of one part of each window. Part i lies between the edges i and i + 1. */
NL_INLINE void weigh_part(nl_shape shape, const nl_group *group, const nl_window *const *windows,
                          int part, vec at, vec step, lane_sums *moments) {
    const int width = group->width, count = nl_power_count(shape);
    const double *rows[2][LANES];
    lane_sums sums;
    for (int edge = part; edge < part + 2; edge++)
        for (int lane = 0; lane < LANES; lane++)
            rows[edge - part][lane] =
                group->passed[edge] + (windows[lane]->edge[edge] - group->from[edge]) * 2 * width;
    load_running_sums(group->base[part], rows[1], rows[0], 0, count, sums.w);
    load_running_sums(group->base[part], rows[1], rows[0], width, count, sums.y);
    add_moments(shape, nl_sign_of(part) * at, nl_sign_of(part) * step, &sums, moments);
}

NL_INLINE void weigh_windows_by(nl_shape shape, const nl_group *group, nl_moments *out, int first) {
    for (int i = 0; i < group->count; i += LANES) {
        const nl_window *windows[LANES];
        lane_sums moments;
        for (int lane = 0; lane < LANES; lane++)
            windows[lane] = group->windows + nl_min(i + lane, group->count - 1);
        const vec per_h = 1 / MEMBER_OF_EACH(windows, h), step = group->axis.radius * per_h;
        const vec at = (group->axis.centre - MEMBER_OF_EACH(windows, z)) * per_h;
        clear(&moments, nl_moment_count(shape));
        for (int part = NL_LEFT; part <= NL_RIGHT; part += NL_RIGHT - NL_LEFT)
            weigh_part(shape, group, windows, part, at, step, &moments);
        if (group->has_near_rows)
            weigh_part(nl_shape_of(shape, NL_NEAR), group, windows, NL_NEAR, at, step, &moments);
        for (int m = 0; m < shape.terms; m++) {
            for (int j = 0; j <= m; j++)
                store(out->w[nl_pair(m, j)] + first + i, moments.w[m + j]);
            store(out->y[m] + first + i, moments.y[m]);
        }
    }
}

/* With loess's shapes as constants, the loops unroll. */
static void weigh_windows(nl_shape shape, const nl_group *group, nl_moments *out, int first) {
    const bool is_tricube = shape.power == 3 && shape.exponent == 3;
    if (is_tricube && shape.terms == 2)
        weigh_windows_by((nl_shape){3, 3, 2}, group, out, first);
    else if (is_tricube && shape.terms == 3)
        weigh_windows_by((nl_shape){3, 3, 3}, group, out, first);
    else
        weigh_windows_by(shape, group, out, first);
}

/* ---- Pieces ---- */

/* Up to LANES pieces. The other lanes repeat the last, and `is_piece` is false there. */
typedef struct {
    vec centre, radius;
    vmask is_piece;
    lane_sums sums;
} lane_pieces;

static void load_pieces(const nl_piece *pieces, int count, int width, lane_pieces *out) {
    const nl_piece *piece[LANES];
    for (int lane = 0; lane < LANES; lane++)
        piece[lane] = pieces + nl_min(lane, count - 1);
    out->centre = MEMBER_OF_EACH(piece, axis.centre);
    out->radius = MEMBER_OF_EACH(piece, axis.radius);
    out->is_piece = less(lane_numbers(), splat(count));
    for (int m = 0; m < 2 * width; m += LANES) {
        vec *block = m < width ? out->sums.w + m : out->sums.y + m - width;
        for (int lane = 0; lane < LANES; lane++)
            block[lane] = load(piece[lane]->sums + m);
        transpose(block);
    }
}

/* The t of an axis is offset + step t, in the t of each piece. */
typedef struct {
    vec offset, step;
} lane_axis;

NL_INLINE lane_axis seen_from(const lane_pieces *pieces, nl_axis axis) {
    const double scale = nl_scale_of(axis);
    return (lane_axis){(pieces->centre - axis.centre) * scale, pieces->radius * scale};
}

/* (16): gives every row the t of the axis as one more factor, which uses up the last sum. */
NL_INLINE void multiply(lane_axis by, int count, vec *sums) {
    for (int m = 0; m < count - 1; m++)
        sums[m] = vfma(by.offset, sums[m], by.step * sums[m + 1]);
}

NL_INLINE double total_of(const lane_pieces *pieces, vec sums) {
    return total(keep(pieces->is_piece, sums));
}

/* (5), one factor at a time. */
static void add_pieces(const nl_piece *pieces, int piece_count, int width, nl_axis axis, int count,
                       double *sums) {
    lane_pieces own;
    for (int i = 0; i < piece_count; i += LANES) {
        load_pieces(pieces + i, piece_count - i, width, &own);
        const lane_axis t = seen_from(&own, axis);
        for (int m = 0; m < count; m++) {
            sums[m] += total_of(&own, own.sums.w[0]);
            sums[width + m] += total_of(&own, own.sums.y[0]);
            multiply(t, count - m, own.sums.w);
            multiply(t, count - m, own.sums.y);
        }
    }
}

/* Adds the pieces' sums of phi_i phi_j and of phi_i y, where phi_i is the product of the t of the
 * first i axes. In round i the rows of `moments` have the factor phi_i. Each factor uses up the
 * highest moment, so the counts fall by one at every step. */
static void add_products(const lane_pieces *pieces, lane_sums *moments, const nl_basis *basis,
                         int k, nl_normal_sums *to) {
    lane_axis t[MAX_TERMS - 1];
    for (int i = 0; i < k - 1; i++)
        t[i] = seen_from(pieces, basis->axis[i]);
    for (int i = 0; i < k; i++) {
        vec product[MAX_TERMS];
        if (i > 0) {
            multiply(t[i - 1], 2 * k - i, moments->w);
            multiply(t[i - 1], k + 1 - i, moments->y);
        }
        to->y[i] += total_of(pieces, moments->y[0]);
        for (int m = 0; m <= i; m++)
            product[m] = moments->w[m];
        for (int j = 0; j <= i; j++) {
            if (j > 0)
                multiply(t[j - 1], i + 2 - j, product);
            to->w[nl_pair(i, j)] += total_of(pieces, product[0]);
        }
    }
}

static void weigh_pieces(const nl_piece *pieces, int piece_count, int width, const nl_basis *basis,
                         nl_shape shape, const nl_window *window, int part, nl_normal_sums *to) {
    const double per_h = nl_sign_of(part) / window->h;
    lane_pieces own;
    lane_sums moments;
    for (int i = 0; i < piece_count; i += LANES) {
        load_pieces(pieces + i, piece_count - i, width, &own);
        clear(&moments, nl_moment_count(shape));
        add_moments(nl_shape_of(shape, part), (own.centre - window->z) * per_h, own.radius * per_h,
                    &own.sums, &moments);
        add_products(&own, &moments, basis, shape.terms, to);
    }
}

/* ---- The normal equations ---- */

/* Gauss and Jordan's elimination, which needs no pivoting. The mask holds the lanes in which the
 * matrix is positive definite. */
NL_INLINE vmask invert(int k, const vec *matrix, vec inverse[MAX_TERMS][MAX_TERMS]) {
    vmask is_definite = less(splat(0), splat(1));
    for (int i = 0; i < k; i++)
        for (int j = 0; j < k; j++)
            inverse[i][j] = matrix[nl_pair(i, j)];
    NL_UNROLL(4)
    for (int p = 0; p < k; p++) {
        const vec reciprocal = 1 / inverse[p][p];
        is_definite &= less(splat(0), inverse[p][p]);
        inverse[p][p] = splat(1);
        for (int j = 0; j < k; j++)
            inverse[p][j] *= reciprocal;
        NL_UNROLL(4)
        for (int i = 0; i < k; i++) {
            const vec factor = inverse[i][p];
            for (int j = 0; i != p && j < k; j++)
                inverse[i][j] = vfma(-factor, inverse[p][j], j == p ? splat(0) : inverse[i][j]);
        }
    }
    return is_definite;
}

NL_INLINE vec dot(int k, const vec *a, const vec *b) {
    vec sum = a[0] * b[0];
    for (int i = 1; i < k; i++)
        sum = vfma(a[i], b[i], sum);
    return sum;
}

/* The sum over i and j of a_i matrix_ij b_j. */
NL_INLINE vec form(int k, const vec *a, const vec *matrix, const vec *b) {
    vec sum = splat(0);
    for (int i = 0; i < k; i++) {
        vec row = splat(0);
        for (int j = 0; j < k; j++)
            row = vfma(matrix[nl_pair(i, j)], b[j], row);
        sum = vfma(a[i], row, sum);
    }
    return sum;
}

typedef struct {
    vec m[NL_MAX_PAIRS], m_error[NL_MAX_PAIRS], r[MAX_TERMS], r_error[MAX_TERMS];
    vec inverse[MAX_TERMS][MAX_TERMS];
    vec e[MAX_TERMS];                  /* what takes the estimate from beta */
    vec stretch;                       /* C of (11): how far the basis reaches beyond the rows */
    vec beta[MAX_TERMS], p[MAX_TERMS]; /* the inverse times R, and times e */
} solution;

/* Sets s->e to each function of the basis at z, or to its slope there; and s->stretch. */
NL_INLINE void evaluate_basis(int k, bool of_slope, vec z, const nl_bounds *const *bounds,
                              solution *s) {
    vec value = splat(1), slope = splat(0), farthest = splat(0);
    s->e[0] = of_slope ? slope : value;
    s->stretch = splat(1);
    for (int i = 0; i < k - 1; i++) {
        const vec radius = MEMBER_OF_EACH(bounds, basis.axis[i].radius);
        const vec scale = keep(less(splat(DBL_MIN), radius), 1 / radius);
        const vec offset = z - MEMBER_OF_EACH(bounds, basis.axis[i].centre);
        const vec t = offset * scale;
        if (i == 0)
            farthest = vabs(offset) + radius;
        slope = vfma(slope, t, value * scale);
        value *= t;
        s->e[i + 1] = of_slope ? slope : value;
        s->stretch *= vabs(t) + farthest * scale;
    }
}

/* Whether rounding leaves the normal matrix accurate (12), and it is far from singular (11). */
NL_INLINE vmask is_well_posed(int k, const solution *s) {
    const vec squared = s->stretch * s->stretch;
    vec root[MAX_TERMS], trace = splat(0);
    for (int i = 0; i < k; i++) {
        root[i] = vsqrt(s->inverse[i][i]);
        trace += s->inverse[i][i];
    }
    const vmask is_accurate = less(form(k, root, s->m_error, root), splat(TOLERANCE));
    const vmask is_regular = less(s->m[0] * trace * squared, splat(LARGEST_CONDITION));
    return is_accurate & is_regular;
}

/* Whether the bound on the estimate's error is small beside the size of y (13). */
NL_INLINE vmask is_estimate_accurate(int k, const solution *s, vec least_size) {
    vec p[MAX_TERMS], beta[MAX_TERMS], amplification = splat(0);
    for (int i = 0; i < k; i++) {
        p[i] = vabs(s->p[i]);
        beta[i] = vabs(s->beta[i]);
        amplification = vmax(amplification, vabs(s->e[i]));
    }
    p[0] = vmax(p[0], amplification / s->m[0]); /* so that it holds for the mean of y too */
    const vec error = dot(k, p, s->r_error) + form(k, p, s->m_error, beta);
    const vec size = vmax(least_size, vabs(s->r[0])) / s->m[0];
    return less(error, TOLERANCE * amplification * size + DBL_MIN);
}

/* Sets the estimate's variance, and returns whether the bound on its error is small (14). */
NL_INLINE vmask is_variance_accurate(int k, const solution *s, const nl_moments *squares, int first,
                                     const int *places, vec *variance) {
    vec q[NL_MAX_PAIRS], q_error[NL_MAX_PAIRS], p[MAX_TERMS];
    const nl_bounds *bounds[LANES];
    for (int lane = 0; lane < LANES; lane++)
        bounds[lane] = squares->bounds[places[lane]];
    for (int i = 0; i < nl_pair(k, 0); i++) {
        q[i] = load(squares->w[i] + first);
        q_error[i] = MEMBER_OF_EACH(bounds, error.w[i]);
    }
    for (int i = 0; i < k; i++)
        p[i] = vabs(s->p[i]);
    *variance = form(k, s->p, q, s->p);
    return less(form(k, p, q_error, p), 2 * TOLERANCE * *variance);
}

/* Solves the normal equations of the windows in the lanes, from `first` on, and judges each fit. */
NL_INLINE void solve_lanes(int k, const nl_equations *equations, int first, int count,
                           nl_window_fits *fits) {
    const nl_moments *moments = equations->moments;
    int places[LANES];
    const nl_window *windows[LANES];
    const nl_bounds *bounds[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        places[lane] = (int)nl_min(first + lane, count - 1);
        windows[lane] = equations->windows + places[lane];
        bounds[lane] = moments->bounds[places[lane]];
    }
    solution s;
    for (int i = 0; i < nl_pair(k, 0); i++) {
        s.m[i] = load(moments->w[i] + first);
        s.m_error[i] = MEMBER_OF_EACH(bounds, error.w[i]);
    }
    for (int i = 0; i < k; i++) {
        s.r[i] = load(moments->y[i] + first);
        s.r_error[i] = MEMBER_OF_EACH(bounds, error.y[i]);
    }
    evaluate_basis(k, equations->of_slope, MEMBER_OF_EACH(windows, z), bounds, &s);

    vmask trusted = invert(k, s.m, s.inverse);
    for (int i = 0; i < k; i++) {
        s.beta[i] = dot(k, s.inverse[i], s.r);
        s.p[i] = dot(k, s.inverse[i], s.e);
    }
    trusted &= is_well_posed(k, &s);
    trusted &= is_estimate_accurate(k, &s, MEMBER_OF_EACH(bounds, least_size));
    vmask wholly = trusted;
    if (equations->squares) {
        vec variance;
        wholly &= is_variance_accurate(k, &s, equations->squares, first, places, &variance);
        store(fits->variance + first, variance);
    }
    /* NL_TRUST_NONE; one more for a trusted estimate; and one more again if its variance is. */
    store(fits->trust + first, keep(trusted, splat(1)) + keep(wholly, splat(1)));
    store(fits->estimate + first,
          dot(k, s.e, s.beta) + (equations->of_slope ? 0 : equations->level));
    store(fits->leverage + first, dot(k, s.e, s.p));
    if (k == 2) { /* lowess falls back on the mean of y where x has too small a deviation */
        const vec radius = MEMBER_OF_EACH(bounds, basis.axis[0].radius);
        store(fits->mean + first, s.r[0] / s.m[0] + equations->level);
        store(fits->deviation + first, radius / vsqrt(s.inverse[1][1] * s.m[0]));
    }
}

static void solve(const nl_equations *equations, int count, nl_window_fits *fits) {
    for (int first = 0; first < count; first += LANES)
        switch (equations->terms) {
        case 1:
            solve_lanes(1, equations, first, count, fits);
            break;
        case 2:
            solve_lanes(2, equations, first, count, fits);
            break;
        case 3:
            solve_lanes(3, equations, first, count, fits);
            break;
        default:
            solve_lanes(MAX_TERMS, equations, first, count, fits);
        }
}

const nl_lanes NL_TABLE(nl_lanes_) = {sum_rows, add_pieces, weigh_pieces, weigh_windows, solve};
