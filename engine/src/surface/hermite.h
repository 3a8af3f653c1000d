/* The cubic that has given values and slopes at both ends of an interval. */
#ifndef NL_HERMITE_H
#define NL_HERMITE_H

#include "runtime/runtime.h"

/* Cubic Hermite weights at u in [0, 1], over a width h: value and slope at 0, then at 1. */
NL_INLINE void nl_hermite(double u, double h, double *weight) {
    double v = 1 - u;
    weight[0] = v * v * (1 + 2 * u);
    weight[1] = u * v * v * h;
    weight[2] = u * u * (3 - 2 * u);
    weight[3] = -(u * u * v * h);
}

/* Those weights or, with `slope`, their derivatives. */
NL_INLINE void nl_hermite_or_slope(double u, double h, bool slope, double *weight) {
    if (!slope) {
        nl_hermite(u, h, weight);
        return;
    }
    weight[2] = 6 * u * (1 - u) / h;
    weight[0] = -weight[2];
    weight[1] = (1 - u) * (1 - 3 * u);
    weight[3] = u * (3 * u - 2);
}

#endif
