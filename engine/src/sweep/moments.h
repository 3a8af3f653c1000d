/* sweep/ fits local polynomials along one sorted predictor, at a cost that does not grow with the
 * neighbourhood. docs/sweep.md derives it; numbers in brackets are its equations, and the symbols
 * are its own. It may use numeric/ and runtime/. */
#ifndef NL_MOMENTS_H
#define NL_MOMENTS_H

#include <float.h>

#include "numeric/numeric.h"

enum {
    NL_MAX_CURVE_TERMS = 4,
    NL_MAX_KERNEL_DEGREE = 18,
    NL_MAX_MOMENTS = 2 * NL_MAX_CURVE_TERMS - 1,
    NL_MAX_PAIRS = NL_MAX_CURVE_TERMS * (NL_MAX_CURVE_TERMS + 1) / 2,
    NL_MAX_POWERS = 32, /* the kernel's degree plus the moments, in whole registers */
    NL_WINDOWS_AT_ONCE = 256
};

/* gamma: what a sum is taken to lose, as a part of the sum of its terms' sizes. */
#define NL_SUM_ERROR (2 * DBL_EPSILON)

/* The kernel (1 - |u|^power)^exponent, for a local polynomial of `terms` terms. */
typedef struct {
    int power, exponent, terms;
} nl_shape;

/* The rows around z, with u = (x - z) / h. Part i is rows [edge[i], edge[i + 1]). */
enum { NL_LEFT, NL_NEAR, NL_RIGHT, NL_PARTS };
typedef struct {
    double z, h;
    int64_t edge[NL_PARTS + 1];
} nl_window;

/* The sign of u in a part. Rows in the near part, whose sign is 0, have a kernel weight of 1. */
static inline double nl_sign_of(int part) {
    return part - NL_NEAR;
}
static inline nl_shape nl_shape_of(nl_shape shape, int part) {
    return (nl_shape){shape.power, part == NL_NEAR ? 0 : shape.exponent, shape.terms};
}

static inline double nl_to_the(double value, int power) {
    double product = 1;
    while (power--)
        product *= value;
    return product;
}

/* The variable t = (x - centre) / radius. */
typedef struct {
    double centre, radius;
} nl_axis;

static inline double nl_scale_of(nl_axis axis) {
    return axis.radius > DBL_MIN ? 1 / axis.radius : 0;
}

/* The polynomials (1): phi_0 is 1, and phi_(j+1) is phi_j times the t of axis j. */
typedef struct {
    nl_axis axis[NL_MAX_CURVE_TERMS - 1];
} nl_basis;

/* Where element (i, j) of a symmetric matrix is kept. */
static inline int nl_pair(int i, int j) {
    return i < j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j;
}

/* G and R (1), or the bounds on their errors. */
typedef struct {
    double w[NL_MAX_PAIRS], y[NL_MAX_CURVE_TERMS];
} nl_normal_sums;

/* x ascends. `weight` may be NULL for ones, and `y` for zeros; `level` is taken off each y. */
typedef struct {
    const double *x, *weight, *y;
    double level;
} nl_series;

/* Power sums (2) are stored as `width` sums of w t^m, and then as many of w y t^m. */
static inline int nl_moment_count(nl_shape shape) {
    return 2 * shape.terms - 1;
}
static inline int nl_power_count(nl_shape shape) {
    return shape.power * shape.exponent + nl_moment_count(shape);
}
static inline int nl_width_of(nl_shape shape) {
    return (nl_power_count(shape) + NL_PAD - 1) / NL_PAD * NL_PAD;
}

/* Some rows, with the power sums of their own t, which runs from -1 to 1. */
typedef struct {
    nl_range rows;
    nl_axis axis;
    const double *sums;
    double weight, size; /* the sums of w and of w |y| */
} nl_piece;

/* What the moments of one window, or of a batch of them, come with. */
typedef struct {
    nl_basis basis;
    nl_normal_sums error; /* E and F (7) */
    double least_size;    /* Z (8): at most the sum of K w |y| */
} nl_bounds;

/* G and R (1), by window. A register's worth of room follows the last. */
typedef struct {
    _Alignas(64) double w[NL_MAX_PAIRS][NL_WINDOWS_AT_ONCE + NL_PAD];
    double y[NL_MAX_CURVE_TERMS][NL_WINDOWS_AT_ONCE + NL_PAD];
    const nl_bounds *bounds[NL_WINDOWS_AT_ONCE];
} nl_moments;

/* How much of a window's fit can be trusted. For the rest, the caller must sum the rows. */
enum { NL_TRUST_NONE, NL_TRUST_ESTIMATE, NL_TRUST_ALL }; /* the second leaves out the variance */

/* By window. */
typedef struct {
    _Alignas(64) double trust[NL_WINDOWS_AT_ONCE];
    double estimate[NL_WINDOWS_AT_ONCE]; /* the polynomial at z, or its slope */
    double leverage[NL_WINDOWS_AT_ONCE]; /* lambda (9) */
    double variance[NL_WINDOWS_AT_ONCE]; /* V (10), if it was asked for */
    /* For two terms: the weighted mean of y, and the weighted standard deviation of x. */
    double mean[NL_WINDOWS_AT_ONCE], deviation[NL_WINDOWS_AT_ONCE];
} nl_window_fits;

#endif
