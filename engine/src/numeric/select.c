/* The value of a given rank, where the arrangement left behind does not matter. */
#include "numeric/select.h"

#include <math.h>

#include "numeric/kernels.h"

enum { SAMPLE_ABOVE = 1500 };

static int64_t random_below(uint64_t *state, int64_t n) {
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return nl_min((int64_t)((double)(int64_t)(*state >> 11) * 0x1p-53 * (double)n), n - 1);
}

/* The value that `fraction` of a random sample lies below. */
static double sample_quantile(const nl_kernels *kernels, const double *values, int64_t n,
                              int64_t size, double fraction, double *scratch) {
    if (fraction <= 0 || fraction >= 1)
        return fraction <= 0 ? -INFINITY : INFINITY;
    uint64_t state = (uint64_t)n;
    for (int64_t i = 0; i < size; i++)
        scratch[i] = values[random_below(&state, n)];
    return nl_value_of_rank(kernels, scratch, size, (int64_t)(fraction * (double)size),
                            scratch + size);
}

double nl_value_of_rank(const nl_kernels *kernels, double *values, int64_t n, int64_t rank,
                        double *scratch) {
    uint64_t state = (uint64_t)(n + rank);
    bool sampling = true;
    while (n > 1) {
        double *spent = values;
        if (sampling && n > SAMPLE_ABOVE) {
            /* Bracket the rank between two sample quantiles, three standard errors to each side. */
            int64_t size = (int64_t)(2 * sqrt((double)n)), below;
            double at = (double)rank / (double)n, gap = 1.5 / sqrt((double)size);
            double low = sample_quantile(kernels, values, n, size, at - gap, scratch);
            double high = sample_quantile(kernels, values, n, size, at + gap, scratch);
            int64_t kept = kernels->bracket(values, n, low, high, scratch, &below);
            sampling = below <= rank && rank < below + kept && kept < n - n / 4;
            if (sampling) {
                values = scratch;
                scratch = spent;
                n = kept;
                rank -= below;
            }
            continue;
        }
        double a = values[random_below(&state, n)], b = values[random_below(&state, n)];
        double pivot = nl_most(nl_least(a, b), nl_least(nl_most(a, b), values[n / 2]));
        int64_t above;
        const int64_t below = kernels->split(values, n, pivot, scratch, &above);
        if (rank < below)
            n = below;
        else if (rank < n - above)
            return pivot;
        else {
            values = scratch;
            scratch = spent;
            rank -= n - above;
            n = above;
        }
        sampling = true;
    }
    return values[0];
}
