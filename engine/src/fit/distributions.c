/* Student's t and Snedecor's F, through the incomplete beta function. Every loop is bounded, and
 * nothing is subtracted that would cancel with millions of degrees of freedom. */
#include "fit/distributions.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define TWO_PI 6.283185307179586
#define TINY 1e-300
enum { MAX_FRACTION_TERMS = 100000 };

/* log Gamma(x) less (x - 1/2) log x - x + log(2 pi) / 2. The C library's lgamma writes a global. */
static double stirling_error(double x) {
    double shift = 0;
    for (; x < 30; x++)
        shift += (x + 0.5) * log1p(1 / x) - 1;
    double r = 1 / (x * x);
    return shift +
           (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r * (1.0 / 1680 - r / 1188)))) / x;
}

/* x^a (1 - x)^b / B(a, b) over I_x(a, b): the continued fraction of DiDonato and Morris (1992), by
 * Lentz's method. It takes lambda = a - (a + b) x from the caller, who has it without cancellation.
 */
static double beta_fraction(double x, double a, double b, double lambda) {
    double value = a * (lambda + 1) / (a + 1), c = value, d = 0;
    for (int m = 1; m < MAX_FRACTION_TERMS; m++) {
        const double before = a + (2 * m - 1), shared = m * (b - m) * x / before;
        const double numerator = (a + (m - 1)) * (a + b + (m - 1)) * x / before * shared;
        const double denominator = m + shared + (a + m) * (lambda + 1 + m * (2 - x)) / (before + 2);
        d = denominator + numerator * d;
        c = denominator + numerator / c;
        d = 1 / (fabs(d) < TINY ? TINY : d);
        c = fabs(c) < TINY ? TINY : c;
        value *= c * d;
        if (fabs(c * d - 1) < 2 * DBL_EPSILON)
            break;
    }
    return value;
}

/* With the smaller half of the degrees of freedom as a; `inverted` if that makes it 1 / F. */
typedef struct {
    double a, b, log_scale; /* the part of log(x^a (1 - x)^b / B(a, b)) that does not depend on x */
    bool inverted;
} f_distribution;

static f_distribution f_with(double dfn, double dfd) {
    const double a = nl_least(dfn, dfd) / 2, b = nl_most(dfn, dfd) / 2;
    const double errors = stirling_error(a + b) - stirling_error(a) - stirling_error(b);
    return (f_distribution){a, b, log(a * (b / (a + b)) / TWO_PI) / 2 + errors, dfn > dfd};
}

/* The upper or the lower tail at f, each computed directly where it is the small one. */
static double f_tail(const f_distribution *d, double f, bool upper) {
    f = nl_least(1 / TINY, nl_most(TINY, f));
    if (d->inverted) {
        f = 1 / f;
        upper = !upper;
    }
    const double a = d->a, b = d->b, odds = a / b * f, lambda = a * ((1 - f) / (1 + odds));
    const double power = exp(d->log_scale + a * log(f) - (a + b) * log1p(a / (a + b) * (f - 1)));
    const bool lower_is_small = lambda > (a - b) / (a + b + 2);
    const double small = power / (lower_is_small ? beta_fraction(odds / (1 + odds), a, b, lambda)
                                                 : beta_fraction(1 / (1 + odds), b, a, -lambda));
    return lower_is_small == upper ? 1 - small : small;
}

double nl_f_upper_tail(double f, double dfn, double dfd) {
    if (!(dfn > 0 && dfd > 0 && isfinite(dfn) && isfinite(dfd) && f >= 0))
        return NAN;
    f_distribution d = f_with(dfn, dfd);
    return f == 0 ? 1 : isinf(f) ? 0 : f_tail(&d, f, true);
}

/* The t with P(|T| <= t) = coverage. T squared is F on 1 and df; positive doubles are ordered as
 * their bits, so 63 bisections find t to the last one. */
double nl_t_half_width(double coverage, double df) {
    if (!(df > 0))
        return NAN;
    const double largest = 1e150;
    f_distribution d = f_with(1, nl_least(df, 1e12));
    uint64_t low = 0, high;
    double t = largest;
    memcpy(&high, &t, sizeof high);
    while (high - low > 1) {
        uint64_t middle = low + (high - low) / 2;
        memcpy(&t, &middle, sizeof t);
        double f = t * t;
        bool too_small =
            coverage < 0.5 ? f_tail(&d, f, false) < coverage : f_tail(&d, f, true) > 1 - coverage;
        *(too_small ? &low : &high) = middle;
    }
    memcpy(&t, &high, sizeof t);
    return t < largest ? t : INFINITY;
}
