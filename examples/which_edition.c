/* Prints the edition of the loess that it is linked with. Build it in the old program's directory,
 * with the old loess.h and the old objects; docs/migration.md has the steps.
 *
 * The editions treat the ties in these data differently, and the last has one more neighbour. */
#include <stdio.h>

#include "loess.h"

#define N 60

static struct loess_struct lo;
static double x[N], y[N];
static const char *names[] = {"1992", "2006", "r"};
static const double sums[] = {2102.538139, 2102.854381, 2322.628328}; /* of squared residuals */

int main(void) {
    long n = N, p = 1;
    double sum = 0;
    int i;

    for (i = 1; i <= N; i++) {
        int level = i * i % 17;
        x[i - 1] = level;
        y[i - 1] = 7 * i % 11 + 4 * (level * level % 7);
    }
    loess_setup(x, y, n, p, &lo);
    lo.model.span = 0.4999999;
    lo.model.degree = 1;
    loess(&lo);
    for (i = 0; i < N; i++)
        sum += (y[i] - lo.out.fitted_values[i]) * (y[i] - lo.out.fitted_values[i]);

    for (i = 0; i < 3; i++)
        if (sum > sums[i] - 1e-4 && sum < sums[i] + 1e-4) {
            printf("edition %s\n", names[i]);
            return 0;
        }
    printf("no known edition, as the sum is %.6f: this copy was modified\n", sum);
    return 1;
}
