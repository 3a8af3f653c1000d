/* The Fortran level in workspaces of exactly the documented size, against the five calls. */
#include "check.h"
#include "loess_fortran.h"

enum { N = 70 };

static void compare(int d, int degree, int keep) {
    struct loess_struct lo;
    struct loess_context context = {0};
    set_up_random(&lo, N, d, 0);
    lo.model.degree = degree;
    lo.model.normalize = FALSE;
    CHECK(!loess_try_fit(&lo, &context));

    const int version = 106, n = N, nvmax = 200, q = (int)(N * lo.model.span), yes = 1;
    const int terms = degree == 1 ? d + 1 : (d + 1) * (d + 2) / 2;
    const int liv = 50 + ((1 << d) + 4) * nvmax + 2 * n + keep * q * nvmax;
    const int lv = 50 + (3 * d + 3) * nvmax + n + (terms + 2) * q + keep * (d + 1) * q * nvmax;
    int *iv = malloc((size_t)liv * sizeof *iv);
    double *v = malloc((size_t)lv * sizeof *v), diagonal[N], fitted[N];
    lowesd_(&version, iv, &liv, &lv, v, &d, &n, &lo.model.span, &degree, &nvmax, &keep);
    v[1] = lo.model.span * lo.control.cell;
    lowesb_(lo.in.x, lo.in.y, lo.in.weights, diagonal, &yes, iv, &liv, &lv, v);
    if (keep)
        lowesr_(lo.in.y, iv, &liv, &lv, v);
    lowese_(iv, &liv, &lv, v, &n, lo.in.x, fitted);
    for (int i = 0; i < N; i++)
        CHECK(fabs(fitted[i] - lo.out.fitted_values[i]) < 1e-10 &&
              fabs(diagonal[i] - lo.out.diagonal[i]) < 1e-10);
    if (keep) {
        static double l[N * N], scratch[N * N];
        double trace, delta1, delta2;
        lowesl_(iv, &liv, &lv, v, &n, lo.in.x, l);
        lowesc_(&n, l, scratch, &trace, &delta1, &delta2);
        lo.control.statistics = "exact";
        CHECK(!loess_try_fit(&lo, &context) && fabs(delta2 - lo.out.two_delta) < 1e-9);
    }
    free(iv);
    free(v);
    loess_free_mem(&lo);
}

int main(void) {
    for (int d = 1; d <= 3; d++)
        for (int degree = 1; degree <= 2; degree++)
            for (int keep = 0; keep <= 1; keep++)
                compare(d, degree, keep);
    return 0;
}
