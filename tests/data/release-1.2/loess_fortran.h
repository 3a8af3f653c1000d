/* The Fortran level of dloess, declared for C. docs/fortran.md describes each routine.
 *
 * Every argument goes by address. Integers and logicals have 32 bits, and matrices are stored
 * column by column. All state lives in the caller's iv and v. */
#ifndef NETLIB_LOESS_FORTRAN_H
#define NETLIB_LOESS_FORTRAN_H

#include "loess.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The errors that only this level has. */
enum loess_fortran_status {
    LOESS_WRONG_VERSION = 100,
    LOESS_LIV_TOO_SMALL = 102,
    LOESS_LV_TOO_SMALL = 103,
    LOESS_DIAGONAL_ELSEWHERE = 123,
    LOESS_NO_LOWESD = 171,
    LOESS_AFTER_LOWESF = 172,
    LOESS_NO_LOWESB = 173,
    LOESS_SECOND_LOWESB = 174,
    LOESS_NOT_KEPT = 175
};

#define LOESS_WORKSPACE int *iv, const int *liv, const int *lv, double *v

LOESS_API void lowesd_(const int *version, LOESS_WORKSPACE, const int *d, const int *n,
                       const double *span, const int *degree, const int *nvmax, const int *keep);
LOESS_API void lowesb_(const double *x, const double *y, const double *w, double *diagonal,
                       const int *want_diagonal, LOESS_WORKSPACE);
LOESS_API void lowese_(LOESS_WORKSPACE, const int *m, const double *z, double *s);
LOESS_API void lowesr_(const double *y, LOESS_WORKSPACE);
LOESS_API void lowesl_(LOESS_WORKSPACE, const int *m, const double *z, double *l);
LOESS_API void lowesf_(const double *x, const double *y, const double *w, LOESS_WORKSPACE,
                       const int *m, const double *z, double *l, const int *mode, double *s);

LOESS_API void lowesw_(const double *residuals, const int *n, double *weights, void *scratch);
LOESS_API void lowesp_(const int *n, const double *y, const double *fitted, const double *prior,
                       const double *robust, void *scratch, double *pseudovalues);
LOESS_API void lowesa_(const double *trace, const int *n, const int *d, const int *tau,
                       const int *singular_count, double *delta1, double *delta2);
LOESS_API void lowesc_(const int *n, const double *l, double *scratch, double *trace,
                       double *delta1, double *delta2);
LOESS_API void ehg196_(const int *tau, const int *d, const double *span, double *trace);

/* The largest integer that is at most x, within the range of an int. */
LOESS_API int ifloor_(const double *x);

/* netlib's lowess. The small libraries that `netlib-loess config --lowess` links give one of these
 * the name lowess_, which is not declared here as programs have their own declaration. */
#define LOESS_LOWESS_ARGUMENTS(real)                                                               \
    const real *x, const real *y, const int *n, const real *f, const int *nsteps,                  \
        const real *delta, real *ys, real *rw, real *res
LOESS_API void loess_lowess_single(LOESS_LOWESS_ARGUMENTS(float));
LOESS_API void loess_lowess_double(LOESS_LOWESS_ARGUMENTS(double));

/* Called on an error, and must not return. Ours exits with status 1. */
LOESS_API void ehg182_(const int *code);

/* lowesd_ for an edition: 0 is 1992, 1 is 2006 and 2 is r. The small libraries that
 * `netlib-loess config --edition` links put this in the place of lowesd_. */
LOESS_API void loess_lowesd(int edition, const int *version, LOESS_WORKSPACE, const int *d,
                            const int *n, const double *span, const int *degree, const int *nvmax,
                            const int *keep);

#ifdef __cplusplus
}
#endif
#endif
