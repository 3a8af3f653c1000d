/* Fortran has no header to choose an edition in. Linked before the library, this does it. */
#include "loess_fortran.h"

void lowesd_(const int *version, LOESS_WORKSPACE, const int *d, const int *n, const double *span,
             const int *degree, const int *nvmax, const int *keep) {
    loess_lowesd(EDITION_NUMBER, version, iv, liv, lv, v, d, n, span, degree, nvmax, keep);
}
