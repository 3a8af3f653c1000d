/* The authors' fitted approximations to the trace and the deltas (method.md 5.1 and 5.2). */
#include "fit/approximations.h"

#include <math.h>

#include "delta_constants.inc"
#include "runtime/messages.h"
#include "surface/interpolate.h"

/* Places tau between a linear and a full quadratic polynomial. */
static double mix_degrees(int p, int tau, double linear, double quadratic) {
    double share = (double)(tau - (p + 1)) / (nl_term_count(p, 2) - (p + 1));
    return (1 - share) * linear + share * quadratic;
}

double nl_approximate_trace(const nl_edition *edition, int p, int tau, double span) {
    double g = 1.05 + 0.13 * p - 0.08125 * p * p;
    if (edition->single_precision_g)
        g = (float)g;
    double growth = 1 + nl_most(0, (g - span) / span);
    return mix_degrees(p, tau, (p + 1) * growth, nl_term_count(p, 2) * growth);
}

static double correction(double zeta) {
    int right = 1;
    while (CORRECTION[right].zeta <= zeta)
        right++;
    double h[4], width = CORRECTION[right].zeta - CORRECTION[right - 1].zeta;
    nl_hermite((zeta - CORRECTION[right - 1].zeta) / width, width, h);
    return exp(h[0] * CORRECTION[right - 1].value + h[1] * CORRECTION[right - 1].slope +
               h[2] * CORRECTION[right].value + h[3] * CORRECTION[right].slope);
}

/* The constants are tabulated to 4 predictors and continued linearly. */
static double growth_of_trace(const double table[4][3], int p, double zeta) {
    double c[3];
    for (int i = 0; i < 3; i++)
        c[i] = p <= 4 ? table[p - 1][i] : table[3][i] + (p - 4) * (table[3][i] - table[2][i]);
    return exp(c[0] * pow(zeta, c[1]) * pow(1 - zeta, c[2]) * correction(zeta));
}

double nl_approximate_deltas(int64_t n, int p, int tau, nl_deltas *out) {
    double floor = sqrt(tau / (double)n), delta[2];
    double unclamped = (sqrt(tau / out->trace) - floor) / (1 - floor);
    double zeta = unclamped > 0 ? nl_least(1, unclamped) : 0;
    for (int k = 0; k < 2; k++)
        delta[k] = mix_degrees(
            p, tau, (double)n - out->trace * growth_of_trace(DELTA_CONSTANTS[k][0], p, zeta),
            (double)n - out->trace * growth_of_trace(DELTA_CONSTANTS[k][1], p, zeta));
    out->one_delta = delta[0];
    out->two_delta = delta[1];
    return unclamped;
}

void nl_explained_deltas(nl_run *run, int64_t n, int p, int tau, bool any_singular,
                         nl_deltas *deltas) {
    double zeta = nl_approximate_deltas(n, p, tau, deltas);
    if (zeta < 0 || (zeta > 1 && !any_singular))
        nl_warn(run, LOESS_WARN_CHERNOBYL,
                "Chernobyl! %s %.5g\nThe trace lies outside the range from %d to n that the "
                "approximate deltas were fitted for, so enp and s are rough. Use statistics "
                "\"exact\", or a span nearer the default.",
                zeta < 0 ? "trL>n" : "trL<k", deltas->trace, tau);
}
