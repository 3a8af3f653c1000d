/* Fortran does not check the types of arguments. These tell from its bits when a share of n rows,
 * such as a span, was passed in the other precision. */
#ifndef NL_PRECISION_H
#define NL_PRECISION_H

#include <stdbool.h>
#include <string.h>

static inline float nl_as_single(const void *bytes, int place) {
    float value;
    return memcpy(&value, (const char *)bytes + (size_t)place * sizeof value, sizeof value), value;
}

static inline double nl_as_double(const void *bytes) {
    double value;
    return memcpy(&value, bytes, sizeof value), value;
}

static inline bool nl_is_usual_share(double share, int n) {
    return share * n >= 1 && share <= 10;
}

static inline bool nl_could_be_single_share(const void *share) {
    return nl_is_usual_share(nl_as_single(share, 0), 10000);
}

static inline bool nl_share_is_single(const void *share, int n) {
    return nl_could_be_single_share(share) && !nl_is_usual_share(nl_as_double(share), n);
}

static inline bool nl_share_is_double(const void *share, int n) {
    return !nl_could_be_single_share(share) && !nl_is_usual_share(nl_as_single(share, 0), n) &&
           nl_is_usual_share(nl_as_double(share), n);
}

/* The halves of ascending doubles do not, unless the first are all 0. */
static inline bool nl_ascends_as_single(const void *x, int n) {
    int rises = 0;
    for (int i = 1; i < n; i++) {
        if (!(nl_as_single(x, i - 1) <= nl_as_single(x, i)))
            return false;
        rises += nl_as_single(x, i - 1) < nl_as_single(x, i);
    }
    return rises >= 4;
}

#endif
