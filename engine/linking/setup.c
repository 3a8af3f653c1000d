/* Linked before the library, these give their edition to C that was compiled without one. They are
 * hidden, as the library's own calls must not come back here; so loess.h is not included. */
struct loess_struct;
struct loess_context;

#define SETUP_ARGUMENTS const double *x, const double *y, long n, long p, struct loess_struct *lo

void EDITION_SETUP(SETUP_ARGUMENTS);
int EDITION_TRY_SETUP(SETUP_ARGUMENTS, struct loess_context *context);

void loess_setup(SETUP_ARGUMENTS) {
    EDITION_SETUP(x, y, n, p, lo);
}

int loess_try_setup(SETUP_ARGUMENTS, struct loess_context *context) {
    return EDITION_TRY_SETUP(x, y, n, p, lo, context);
}
