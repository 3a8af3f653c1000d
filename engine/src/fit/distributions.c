/* Student's t and Snedecor's F, through the incomplete beta function. Every loop is bounded.
 * Long double makes up for the cancellation that comes with millions of degrees of freedom. */
#include "fit/distributions.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef long double wide;
enum { MAX_FRACTION_TERMS = 100000 };

/* log Gamma(x) less (x - 1/2) log x - x + log(2 pi) / 2. The C library's lgamma writes a global. */
static wide stirling_error(wide x) {
    wide shift = 0;
    for (; x < 30; x++)
        shift += (x + 0.5L) * log1pl(1 / x) - 1;
    wide r = 1 / (x * x);
    return shift +
           (1.0L / 12 - r * (1.0L / 360 - r * (1.0L / 1260 - r * (1.0L / 1680 - r / 1188)))) / x;
}

/* The continued fraction of Abramowitz and Stegun 26.5.8, by Lentz's method. */
static wide beta_fraction(wide x, wide a, wide b) {
    const wide tiny = 1e-300L;
    wide value = 1, c = 1, d = 0;
    for (int step = 1; step < MAX_FRACTION_TERMS; step++) {
        int m = step / 2;
        wide term =
            (step % 2 ? -(a + m) * (a + b + m) : m * (b - m)) * x / ((a + step - 1) * (a + step));
        d = 1 + term * d, c = 1 + term / c;
        d = 1 / (fabsl(d) < tiny ? tiny : d), c = fabsl(c) < tiny ? tiny : c;
        value *= c * d;
        if (fabsl(c * d - 1) < 4 * LDBL_EPSILON)
            break;
    }
    return 1 / value;
}

typedef struct {
    wide a, b, log_scale; /* the part of log(x^a (1 - x)^b / B(a, b)) that does not depend on x */
} f_distribution;

static f_distribution f_with(double dfn, double dfd) {
    wide a = dfn / 2.0L, b = dfd / 2.0L, two_pi = 8 * atanl(1);
    return (f_distribution){a, b,
                            logl(a * b / (a + b) / two_pi) / 2 + stirling_error(a + b) -
                                stirling_error(a) - stirling_error(b)};
}

/* The upper or the lower tail at f > 0, each computed directly where it is the small one. */
static wide f_tail(const f_distribution *d, wide f, bool upper) {
    wide a = d->a, b = d->b, x = a * f / (a * f + b), y = b / (a * f + b);
    wide power = expl(d->log_scale + a * logl(f) - (a + b) * log1pl(a * (f - 1) / (a + b)));
    bool lower_is_small = x < (a + 1) / (a + b + 2);
    wide small =
        lower_is_small ? power * beta_fraction(x, a, b) / a : power * beta_fraction(y, b, a) / b;
    return lower_is_small == upper ? 1 - small : small;
}

double nl_f_upper_tail(double f, double dfn, double dfd) {
    if (!(dfn > 0 && dfd > 0 && isfinite(dfn) && isfinite(dfd) && f >= 0))
        return NAN;
    f_distribution d = f_with(dfn, dfd);
    return f == 0 ? 1 : isinf(f) ? 0 : (double)f_tail(&d, f, true);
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
        wide f = (wide)t * t;
        bool too_small = coverage < 0.5 ? f_tail(&d, f, false) < coverage
                                        : f_tail(&d, f, true) > 1 - (wide)coverage;
        *(too_small ? &low : &high) = middle;
    }
    memcpy(&t, &high, sizeof t);
    return t < largest ? t : INFINITY;
}
