/* The handbook's analysis of the gas data, written as a program of 1992 would be.
 *
 *     cc -std=gnu89 examples/gas.c $(netlib-loess config --cflags --libs) && ./a.out
 */
#include <stdio.h>

#include "loess.h"

struct loess_struct gas, gas_null;
struct pred_struct gas_pred;
struct ci_struct gas_ci;
struct anova_struct gas_anova;

long n = 22, p = 1, m = 3, se_fit = TRUE;
double E[] = {0.831, 1.045, 1.021, 0.97,  0.825, 0.891, 0.71,  0.801, 1.074, 1.148, 1,
              0.928, 0.767, 0.701, 0.807, 0.902, 0.997, 1.224, 1.089, 0.973, 0.98,  0.665};
double NOx[] = {4.818, 2.849, 3.275, 4.691, 4.255, 5.064, 2.118, 4.602, 2.286, 0.97,  3.965,
                5.344, 3.834, 1.99,  5.199, 5.283, 3.752, 0.537, 1.64,  5.055, 4.937, 1.561};
double at[] = {0.665, 0.9445, 1.224};

int main() {
    int i;

    loess_setup(E, NOx, n, p, &gas);
    gas.model.span = 2.0 / 3.0;
    loess(&gas);
    loess_summary(&gas);

    predict(at, m, &gas, &gas_pred, se_fit);
    pointwise(&gas_pred, m, .99, &gas_ci);
    for (i = 0; i < m; i++)
        printf("%g %g %g\n", gas_ci.upper[i], gas_ci.fit[i], gas_ci.lower[i]);

    loess_setup(E, NOx, n, p, &gas_null);
    gas_null.model.span = 1;
    gas_null.model.family = "gaussian";
    loess(&gas_null);
    anova(&gas_null, &gas, &gas_anova);
    printf("%g %g %g %g\n", gas_anova.dfn, gas_anova.dfd, gas_anova.F_value, gas_anova.Pr_F);

    pw_free_mem(&gas_ci);
    pred_free_mem(&gas_pred);
    loess_free_mem(&gas);
    loess_free_mem(&gas_null);
    return 0;
}
