/* windows/ gives kernel-weighted moments of one sorted predictor, at a cost that does not grow with
 * the neighbourhood. On each side of a point the kernel is a polynomial, so they follow from sums
 * of powers. Each result carries a bound on its rounding error, and callers sum the rows afresh
 * where that is too large. It may use numeric/ and runtime/. */
#ifndef NL_WINDOWS_H
#define NL_WINDOWS_H

#include <float.h>

#include "numeric/simd.h"

enum {
    NL_MAX_LINE_TERMS = 4,
    NL_MAX_KERNEL_DEGREE = 18,
    NL_MAX_MOMENTS = 2 * NL_MAX_LINE_TERMS - 1,
    NL_MAX_POWERS = NL_MAX_KERNEL_DEGREE + NL_MAX_MOMENTS,
    NL_WINDOWS_AT_ONCE = 256,
    NL_FEWEST_WINDOW_ROWS = 32 /* below this, plain sums cost less */
};

/* What a sum loses, as a part of the sum of its terms' sizes. */
#define NL_SUM_ERROR (2 * DBL_EPSILON)

/* The kernel (1 - |u|^power)^exponent, for a local polynomial of `terms` terms. */
typedef struct {
    int power, exponent, terms;
} nl_shape;

/* Rows [first, end) around z, with u = (x - z) / h. Those in [left_end, right_first) are so near
 * that their kernel weight is 1. */
typedef struct {
    double z, h;
    int64_t first, left_end, right_first, end;
} nl_window;

/* A sum over rows with their weights, and the same with the weights times y. */
typedef struct {
    double w, y;
} nl_pair;

typedef struct {
    nl_pair of[NL_MAX_MOMENTS]; /* of the kernel times u^k */
    nl_pair error;              /* times reach^k, it bounds that of moment k */
    double reach;
} nl_moments;

static inline int nl_power_count(nl_shape shape) {
    return shape.power * shape.exponent + 2 * shape.terms - 1;
}

NL_INLINE nl_pair nl_plus(nl_pair sum, double factor, nl_pair more) {
#if LANES == 2
    const vec both = load((const double *)&sum) + factor * load((const double *)&more);
    memcpy(&sum, &both, sizeof sum);
    return sum;
#else
    return (nl_pair){sum.w + factor * more.w, sum.y + factor * more.y};
#endif
}

NL_INLINE nl_pair nl_times(double factor, nl_pair pair) {
#if LANES == 2
    const vec both = factor * load((const double *)&pair);
    memcpy(&pair, &both, sizeof pair);
    return pair;
#else
    return (nl_pair){factor * pair.w, factor * pair.y};
#endif
}

/* Turns the sums of t^m into those of (offset + scale t)^m. */
NL_INLINE void nl_shift_powers(nl_pair *sums, int count, double offset, double scale) {
    double factor = 1;
    for (int m = 1; m < count; m++)
        factor *= scale, sums[m] = nl_times(factor, sums[m]);
    for (int done = 1; done < count; done++) {
        nl_pair before = sums[done - 1];
        for (int m = done; m < count; m++) {
            const nl_pair own = sums[m];
            sums[m] = nl_plus(own, offset, before), before = own;
        }
    }
}

/* Runs `call` with a constant `shape` for those of loess, so that its loops unroll. */
#define NL_FOR_SHAPE(given, call)                                                                  \
    do {                                                                                           \
        const bool tricube_ = (given).power == 3 && (given).exponent == 3;                         \
        if (tricube_ && (given).terms == 2) {                                                      \
            const nl_shape shape = {3, 3, 2};                                                      \
            call;                                                                                  \
        } else if (tricube_ && (given).terms == 3) {                                               \
            const nl_shape shape = {3, 3, 3};                                                      \
            call;                                                                                  \
        } else {                                                                                   \
            const nl_shape shape = (given);                                                        \
            call;                                                                                  \
        }                                                                                          \
    } while (0)

#endif
