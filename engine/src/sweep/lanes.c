/* Sums of rows lie across the lanes by power. Kernels and solves lie across them by window. */
#include "sweep/lanes.h"

#include "numeric/instruction_sets.h"
#include "numeric/simd.h"

#define TOLERANCE 1e-10
#define LARGEST_CONDITION 1e20 /* squared; the plain pass calls a fit singular from 2e27 */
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

NL_INLINE double add_rows_of_width(const nl_series *series, nl_range rows, nl_axis axis, int width,
                                   double *sums, double *table) {
    const double *x = series->x, *weight = series->weight, *y = series->y;
    const double scale = nl_scale_of(axis), level = series->level;
    vec of_w[MAX_REGISTERS], of_y[MAX_REGISTERS];
    double size = 0;
    for (int r = 0; r < width / LANES; r++)
        of_w[r] = load(sums + r * LANES), of_y[r] = load(sums + width + r * LANES);
    for (int64_t i = rows.first; i < rows.end; i++) {
        const double w = weight ? weight[i] : 1, wy = y ? w * (y[i] - level) : 0;
        double t = (x[i] - axis.centre) * scale;
        vec powers = first_powers(&t);
        size += fabs(wy);
        NL_UNROLL(32)
        for (int r = 0; r < width / LANES; r++, powers *= t) {
            of_w[r] = vfma(splat(w), powers, of_w[r]), of_y[r] = vfma(splat(wy), powers, of_y[r]);
            if (table)
                store(table + r * LANES, of_w[r]), store(table + width + r * LANES, of_y[r]);
        }
        table = table ? table + 2 * width : NULL;
    }
    for (int r = 0; r < width / LANES; r++)
        store(sums + r * LANES, of_w[r]), store(sums + width + r * LANES, of_y[r]);
    return size;
}

/* A constant width keeps the sums in registers. */
static double add_rows(const nl_series *series, nl_range rows, nl_axis axis, int width,
                       double *sums, double *table) {
    switch (width) {
    case 8:
        return add_rows_of_width(series, rows, axis, 8, sums, table);
    case 16:
        return add_rows_of_width(series, rows, axis, 16, sums, table);
    case 24:
        return add_rows_of_width(series, rows, axis, 24, sums, table);
    default:
        return add_rows_of_width(series, rows, axis, NL_MAX_POWERS, sums, table);
    }
}

static void combine(const double *base, const double *entered, const double *left, int count,
                    double *out) {
    for (int m = 0; m < count; m += LANES)
        store(out + m, load(base + m) + (load(entered + m) - load(left + m)));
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

NL_INLINE void add_weighted(const double *kappa, int degree, const double *sums, int count,
                            double *moments) {
    for (int k = 0; k < count; k += LANES) {
        vec sum = load(moments + k);
        NL_UNROLL(19)
        for (int j = 0; j <= degree; j++)
            sum = vfma(splat(kappa[j * NL_GROUP]), load(sums + j + k), sum);
        store(moments + k, sum);
    }
}

NL_INLINE void weigh_by(nl_shape shape, const nl_group *group) {
    const int degree = shape.power * shape.exponent;
    double kappa[NL_MAX_KERNEL_DEGREE + 1][NL_GROUP];
    for (int i = 0; i < group->count; i += LANES) {
        vec own[NL_MAX_KERNEL_DEGREE + 1];
        expand_kernel(shape, load(group->at + i), load(group->step + i), own);
        for (int j = 0; j <= degree; j++)
            store(kappa[j] + i, own[j]);
    }
    for (int i = 0; i < group->count; i++) {
        const double *sums = group->sums[i];
        add_weighted(kappa[0] + i, degree, sums, nl_moment_count(shape), group->moments[i]->w);
        add_weighted(kappa[0] + i, degree, sums + group->width, shape.terms, group->moments[i]->y);
    }
}

/* With loess's shapes as constants, the loops unroll. */
static void weigh(nl_shape shape, const nl_group *group) {
    const bool is_tricube = shape.power == 3 && shape.exponent == 3;
    if (is_tricube && shape.terms == 2)
        weigh_by((nl_shape){3, 3, 2}, group);
    else if (is_tricube && shape.terms == 3)
        weigh_by((nl_shape){3, 3, 3}, group);
    else
        weigh_by(shape, group);
}

/* ---- The normal equations ---- */

/* One field of LANES structs in a row, `size` bytes apart. */
NL_INLINE vec across(const double *field, size_t size) {
    double lanes[LANES];
    for (int lane = 0; lane < LANES; lane++)
        lanes[lane] = *(const double *)((const char *)field + lane * size);
    return load(lanes);
}
#define ACROSS(structs, field) across(&(structs)->field, sizeof *(structs))

/* Gauss and Jordan's elimination, which needs no pivoting. The mask holds the lanes in which the
 * matrix is positive definite. */
NL_INLINE vmask invert(int k, const vec *moment, vec inverse[MAX_TERMS][MAX_TERMS]) {
    vmask is_definite = less(splat(0), splat(1));
    for (int i = 0; i < k; i++)
        for (int j = 0; j < k; j++)
            inverse[i][j] = moment[i + j];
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

/* The sum over i and j of a_i moment_(i+j) b_j. */
NL_INLINE vec form(int k, const vec *a, const vec *moment, const vec *b) {
    vec sum = splat(0);
    for (int i = 0; i < k; i++)
        sum = vfma(a[i], dot(k, moment + i, b), sum);
    return sum;
}

typedef struct {
    vec m[2 * MAX_TERMS - 1], m_error[2 * MAX_TERMS - 1], r[MAX_TERMS], r_error[MAX_TERMS];
    vec inverse[MAX_TERMS][MAX_TERMS];
    vec t, e[MAX_TERMS];               /* z's place, and what takes the estimate from beta */
    vec beta[MAX_TERMS], p[MAX_TERMS]; /* the inverse times R, and times e */
} solution;

/* (12), and (11) with it. */
NL_INLINE vmask is_well_posed(int k, const solution *s) {
    vec root[MAX_TERMS], trace = splat(0), growth = splat(1);
    for (int i = 0; i < k; i++)
        root[i] = vsqrt(s->inverse[i][i]), trace += s->inverse[i][i];
    for (int i = 0; i < 4 * (k - 1); i++)
        growth *= 1 + vabs(s->t);
    return less(form(k, root, s->m_error, root), splat(TOLERANCE)) &
           less(s->m[0] * trace * growth, splat(LARGEST_CONDITION));
}

/* (13) */
NL_INLINE vmask is_estimate_accurate(int k, const solution *s, vec least_size) {
    vec p[MAX_TERMS], beta[MAX_TERMS], amplification = splat(0);
    for (int i = 0; i < k; i++) {
        p[i] = vabs(s->p[i]), beta[i] = vabs(s->beta[i]);
        amplification = vmax(amplification, vabs(s->e[i]));
    }
    p[0] = vmax(p[0], amplification / s->m[0]); /* so that it holds for the mean of y too */
    const vec error = dot(k, p, s->r_error) + form(k, p, s->m_error, beta);
    const vec size = vmax(least_size, vabs(s->r[0])) / s->m[0];
    return less(error, TOLERANCE * amplification * size + DBL_MIN);
}

/* (14) */
NL_INLINE vmask is_variance_accurate(int k, const solution *s, const nl_moments *squares,
                                     vec *variance) {
    vec q[2 * MAX_TERMS - 1], q_error[2 * MAX_TERMS - 1], p[MAX_TERMS];
    for (int i = 0; i < 2 * k - 1; i++)
        q[i] = ACROSS(squares, sum.w[i]), q_error[i] = ACROSS(squares, error.w[i]);
    for (int i = 0; i < k; i++)
        p[i] = vabs(s->p[i]);
    *variance = form(k, s->p, q, s->p);
    return less(form(k, p, q_error, p), 2 * TOLERANCE * *variance);
}

NL_INLINE void solve_lanes(int k, const nl_equations *equations, int first, nl_window_fits *fits) {
    const nl_moments *moments = equations->moments + first;
    const vec radius = ACROSS(moments, axis.radius);
    const vec scale = keep(less(splat(DBL_MIN), radius), 1 / radius);
    const vec unit = equations->of_slope ? scale : splat(1);
    solution s;
    for (int i = 0; i < 2 * k - 1; i++)
        s.m[i] = ACROSS(moments, sum.w[i]), s.m_error[i] = ACROSS(moments, error.w[i]);
    for (int i = 0; i < k; i++)
        s.r[i] = ACROSS(moments, sum.y[i]), s.r_error[i] = ACROSS(moments, error.y[i]);
    s.t = (ACROSS(equations->windows + first, z) - ACROSS(moments, axis.centre)) * scale;
    s.e[0] = splat(1);
    for (int i = 1; i < k; i++)
        s.e[i] = s.e[i - 1] * s.t;
    for (int i = k - 1; equations->of_slope && i >= 0; i--)
        s.e[i] = i ? (double)i * s.e[i - 1] : splat(0);

    vmask trusted = invert(k, s.m, s.inverse);
    for (int i = 0; i < k; i++)
        s.beta[i] = dot(k, s.inverse[i], s.r), s.p[i] = dot(k, s.inverse[i], s.e);
    trusted &= is_well_posed(k, &s) & is_estimate_accurate(k, &s, ACROSS(moments, least_size));
    vmask wholly = trusted;
    if (equations->squares) {
        vec variance;
        wholly &= is_variance_accurate(k, &s, equations->squares + first, &variance);
        store(fits->variance + first, variance * unit * unit);
    }
    store(fits->trust + first, keep(trusted, splat(1)) + keep(wholly, splat(1)));
    store(fits->estimate + first,
          dot(k, s.e, s.beta) * unit + (equations->of_slope ? 0 : equations->level));
    store(fits->leverage + first, dot(k, s.e, s.p));
    if (k == 2) {
        store(fits->mean + first, s.r[0] / s.m[0] + equations->level);
        store(fits->deviation + first, radius / vsqrt(s.inverse[1][1] * s.m[0]));
    }
}

static void solve(const nl_equations *equations, int count, nl_window_fits *fits) {
    for (int first = 0; first < count; first += LANES)
        switch (equations->terms) {
        case 1:
            solve_lanes(1, equations, first, fits);
            break;
        case 2:
            solve_lanes(2, equations, first, fits);
            break;
        case 3:
            solve_lanes(3, equations, first, fits);
            break;
        default:
            solve_lanes(MAX_TERMS, equations, first, fits);
        }
}

const nl_lanes NL_TABLE(nl_lanes_) = {add_rows, combine, weigh, solve};
