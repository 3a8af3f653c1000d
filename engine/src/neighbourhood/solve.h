/* Small weighted least-squares problems. */
#ifndef NL_SOLVE_H
#define NL_SOLVE_H

#include "neighbourhood/neighbours.h"

/* One thread's workspace for k terms, and its last solution. */
typedef struct {
    const struct nl_kernels *kernels;
    int k, rank;
    double rcond;
    double *coefficient; /* k */
    double *inverse;     /* k by k: of X'WX, or its pseudoinverse after column scaling */
    double *normal;      /* k by k + 1: X'WX beside X'Wy; only the upper triangle is read */
    double *directions;  /* k rows of k: polynomials orthonormal on the rows, or zero if dropped */
    double *block;       /* k + 1 columns of NL_BLOCK */
    double *work, *triangles;
} nl_solver;

/* Writes up to NL_BLOCK rows of the k terms, then of y, each times the root of its weight. */
typedef void (*nl_design_source)(void *source, int64_t first, int64_t count, double *block);

int nl_solver_new(nl_run *run, nl_solver *solver, int k, int64_t n);
void nl_solver_free(nl_run *run, nl_solver *solver);
void nl_sum_normal(nl_solver *solver, const nl_finder *rows, nl_design_source fill, void *source);
/* Solves `normal` by Cholesky, or returns false unless that is sure to be accurate: each diagonal
 * element is above `floor`, and the scaled system is well conditioned. */
bool nl_solve_normal(nl_solver *solver, double floor);
/* Sets `rcond` from `normal`, as nl_solve_orthogonal does from the rows. It is accurate wherever
 * nl_solve_normal would succeed. */
void nl_find_rcond(nl_solver *solver);
/* The minimum-norm solution by QR and SVD. The rank is 0 if every weight is. */
void nl_solve_orthogonal(nl_solver *solver, const nl_finder *rows, nl_design_source fill,
                         void *source);

/* Weights times polynomials from `inverse` lose twice the digits that the condition number costs.
 * After nl_solve_orthogonal, given a source whose terms are the `directions`, this orthogonalises
 * once more and rewrites the rows of `inverse` in those terms, which wins half of them back.
 * `coefficient` is lost. */
void nl_refine_inverse(nl_solver *solver, const nl_finder *rows, nl_design_source fill,
                       void *source);

#endif
