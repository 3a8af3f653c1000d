/* A local polynomial from the moments of a window, if their errors allow. */
#ifndef NL_LINE_FIT_H
#define NL_LINE_FIT_H

#include "sweep/power_tree.h"

typedef struct {
    double coefficient[NL_MAX_LINE_TERMS];                 /* of the powers of u */
    double inverse[NL_MAX_LINE_TERMS * NL_MAX_LINE_TERMS]; /* of X'WX, terms by terms */
} nl_line_fit;

/* False unless the first `wanted` coefficients, and those rows of the inverse, are sure to be
 * accurate. Both functions replace `moments` by better ones if that is what it takes. */
bool nl_fit_window(const nl_power_tree *tree, const nl_window *window, nl_moments *moments,
                   int wanted, nl_line_fit *fit);
/* The sum over the window of the weights, the kernel and the square of a polynomial in u. */
bool nl_sum_of_squares(const nl_power_tree *tree, const nl_window *window, nl_moments *moments,
                       const double *polynomial, double *sum);

#endif
