/* The normal equations of a window, with first-order bounds on what the moments' errors do. */
#include "sweep/line_fit.h"

#include <math.h>

/* On the bounds, which are some ten times the errors met in practice. */
#define TOLERANCE 1e-10
#define FIRST_ORDER_HOLDS 1e-6
/* A moment below this part of the largest weight may rest on rows at the very edge. */
#define MOMENT_FLOOR 1e-10

/* Gauss and Jordan's elimination, which needs no pivoting for a positive definite matrix. */
NL_INLINE bool invert(const nl_moments *moments, int k, double floor, double *a) {
    for (int i = 0; i < k; i++)
        for (int j = 0; j < k; j++)
            a[i * k + j] = moments->of[i + j].w;
    NL_UNROLL(4)
    for (int p = 0; p < k; p++) {
        if (!(a[p * k + p] > 0 && moments->of[2 * p].w > floor))
            return false;
        const double inverse = 1 / a[p * k + p];
        a[p * k + p] = 1;
        for (int j = 0; j < k; j++)
            a[p * k + j] *= inverse;
        NL_UNROLL(4)
        for (int i = 0; i < k; i++) {
            const double factor = a[i * k + p];
            for (int j = 0; i != p && j < k; j++)
                a[i * k + j] = (j == p ? 0 : a[i * k + j]) - factor * a[p * k + j];
        }
    }
    return true;
}

NL_INLINE double size_of(const double *polynomial, int k, double reach) {
    double size = 0;
    for (int j = k - 1; j >= 0; j--)
        size = size * reach + fabs(polynomial[j]);
    return size;
}

NL_INLINE bool solve(const nl_power_tree *tree, int k, const nl_moments *moments, int wanted,
                     nl_line_fit *fit) {
    const double reach = moments->reach, error = moments->error.w;
    double *inverse = fit->inverse, trace = 0, unit = 1;
    if (!invert(moments, k, MOMENT_FLOOR * tree->heaviest, inverse))
        return false;
    for (int i = k - 1; i >= 0; i--) {
        double sum = 0;
        for (int j = 0; j < k; j++)
            sum += inverse[i * k + j] * moments->of[j].y;
        fit->coefficient[i] = sum;
        trace = trace * reach * reach + inverse[i * k + i];
    }
    const double right_error = moments->error.y + error * size_of(fit->coefficient, k, reach);
    bool sound = error * trace <= FIRST_ORDER_HOLDS;
    for (int r = 0; r < wanted; r++, unit *= reach) {
        const double row = size_of(inverse + r * k, k, reach);
        const double scale = nl_most(tree->typical_y, fabs(fit->coefficient[r]) * unit);
        sound &= row * unit * right_error <= TOLERANCE * scale &&
                 row * error * row <= TOLERANCE * inverse[r * k + r];
    }
    fit->coefficient[0] += tree->level;
    return sound;
}

bool nl_fit_window(const nl_power_tree *tree, const nl_window *window, nl_moments *moments,
                   int wanted, nl_line_fit *fit) {
    for (bool again = true, sound;; again = false) {
        NL_FOR_SHAPE(tree->shape, sound = solve(tree, shape.terms, moments, wanted, fit));
        if (sound || !again)
            return sound;
        nl_moments_of_window(tree, window, moments);
    }
}

bool nl_sum_of_squares(const nl_power_tree *tree, const nl_window *window, nl_moments *moments,
                       const double *polynomial, double *sum) {
    const int k = tree->shape.terms;
    for (bool again = true;; again = false) {
        const double size = size_of(polynomial, k, moments->reach);
        *sum = 0;
        for (int i = 0; i < k * k; i++)
            *sum += polynomial[i / k] * moments->of[i / k + i % k].w * polynomial[i % k];
        const bool sound = *sum > 0 && size * moments->error.w * size <= 2 * TOLERANCE * *sum;
        if (sound || !again)
            return sound;
        nl_moments_of_window(tree, window, moments);
    }
}
