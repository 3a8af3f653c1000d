/* Programs call lowess by one name in both precisions, so the small library that they link chooses.
 * That of no precision, for pkg-config's default, leaves the name to the program. */
#include "loess_fortran.h"

#ifdef LOWESS_REAL
void lowess_(LOESS_LOWESS_ARGUMENTS(LOWESS_REAL)) {
    LOWESS_ROUTINE(x, y, n, f, nsteps, delta, ys, rw, res);
}
#else
const int loess_has_no_lowess = 1; /* some linkers refuse an empty library */
#endif
