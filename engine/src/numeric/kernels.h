/* The vector loops. kernels.c is compiled once per instruction set; a run picks one table.
 *
 * A `count` of rows may be rounded up to whole registers: inputs must be readable, and outputs
 * writable, for NL_PAD values beyond it. */
#ifndef NL_KERNELS_H
#define NL_KERNELS_H

#include "numeric/instruction_sets.h"
#include "numeric/numeric.h"

/* The neighbourhood of z. Terms are monomials in u = (x - z) * scale, in the order: 1, each u_j,
 * then u_i u_j for i <= j. */
typedef struct {
    int p, dims, degree;
    /* Compute the tricube weight with a division, as the references do. The last bits matter only
     * where points next to the radius carry the fit. */
    bool precise;
    double rho, z[NL_MAX_P], scale[NL_MAX_P];
    /* With `precise`, unless NULL: term t is replaced by the polynomial in row t of this. */
    const double *basis;
} nl_frame;

static inline int nl_term_count(int p, int degree) {
    return degree == 0 ? 1 : degree == 1 ? p + 1 : (p + 1) * (p + 2) / 2;
}

typedef struct nl_kernels {
    int instruction_set;
    /* Squared Euclidean distances, added in column order without fused multiply-add; or, with
     * `box`, the largest squared offset. */
    void (*distances)(nl_rows rows, int dims, const double *z, bool box, double *out);
    /* Adds to `sums`, term by term, its products with the terms from itself on, then with
     * y - shift, over one or more ranges. `y` and `weight` (NULL: ones) are indexed like the rows.
     */
    void (*moments)(const nl_frame *frame, const double *const *x, const nl_range *ranges,
                    int64_t count, const double *y, double shift, const double *weight,
                    double *sums);
    /* out[i] is the tricube weight and out[(1 + t) * NL_BLOCK + i] term t. */
    void (*design)(const nl_frame *frame, nl_rows rows, double *out);
    /* out[r * NL_BLOCK + i] is factor[i] (NULL: 1) times the tricube weight times the polynomial
     * whose coefficients are row r of `polynomials`. Beyond the count it is 0. */
    void (*influence)(const nl_frame *frame, nl_rows rows, const double *factor,
                      const double *polynomials, int polynomial_count, double *out);
    /* out[i * b_count + j] is the product of rows a + i * stride and b + j * stride, which hold
     * zeros from `count` to the next multiple of NL_PAD. If a == b it is symmetric. */
    void (*cross)(const double *a, int64_t a_count, const double *b, int64_t b_count,
                  int64_t stride, int64_t count, double *out);
    /* These three touch exactly `count` values. */
    double (*dot)(const double *a, const double *b, int64_t count);
    void (*add_scaled)(double *to, double factor, const double *from, int64_t count);
    void (*add_products)(double *to, const double *a, const double *b, int64_t count);
    /* Copies the values in [low, high] to `out` and returns how many; counts those below. */
    int64_t (*bracket)(const double *values, int64_t count, double low, double high, double *out,
                       int64_t *below);
    /* Moves the values below the pivot to the front, and those above it to `high`. Returns how many
     * are below, and counts the others. */
    int64_t (*split)(double *values, int64_t count, double pivot, double *high, int64_t *above);
    /* Widens [*least, *most] to hold the values; returns false if one is NaN. */
    bool (*extent)(const double *values, int64_t count, double *least, double *most);
} nl_kernels;

#endif
