/* The distinct values of a list of points, ascending, and the rows near each. */
#ifndef NL_STOPS_H
#define NL_STOPS_H

#include "sweep/moments.h"

typedef struct {
    int64_t count;
    const double *z; /* every point, ascending */
    int64_t *point;  /* the given point in each of those places; NULL if they came sorted */
    int64_t *start;  /* count + 1 places where a stop starts; NULL if there are no ties */
} nl_stops;

int nl_find_stops(nl_run *run, const double *z, int64_t count, nl_stops *stops);
void nl_stops_free(nl_run *run, nl_stops *stops);

static inline int64_t nl_stop_start(const nl_stops *stops, int64_t stop) {
    return stops->start ? stops->start[stop] : stop;
}
static inline int64_t nl_stop_point(const nl_stops *stops, int64_t place) {
    return stops->point ? stops->point[place] : place;
}

/* The first of the given points that lie at a stop. */
static inline int64_t nl_first_point(const nl_stops *stops, int64_t stop) {
    return nl_stop_point(stops, nl_stop_start(stops, stop));
}

/* The first place from `from` on, or `end`, where `holds` is false of `at`; it is true before it.
 * The answer is usually near, so four places are tried without a branch, and then steps double. */
#define NL_SEEK(at, from, end, holds)                                                              \
    do {                                                                                           \
        int64_t high_ = (end), low_ = (from), steps_ = 0;                                          \
        if (low_ + 4 <= high_) {                                                                   \
            NL_UNROLL(4)                                                                           \
            for (at = low_; at < low_ + 4; at++)                                                   \
                steps_ += (holds);                                                                 \
            low_ += steps_;                                                                        \
            high_ = steps_ < 4 ? low_ : high_;                                                     \
        }                                                                                          \
        for (steps_ = 1; low_ + steps_ < high_; steps_ *= 2) {                                     \
            at = low_ + steps_ - 1;                                                                \
            if (!(holds)) {                                                                        \
                high_ = at;                                                                        \
                break;                                                                             \
            }                                                                                      \
            low_ += steps_;                                                                        \
        }                                                                                          \
        while (low_ < high_) {                                                                     \
            at = low_ + (high_ - low_) / 2;                                                        \
            if (holds)                                                                             \
                low_ = at + 1;                                                                     \
            else                                                                                   \
                high_ = at;                                                                        \
        }                                                                                          \
        at = low_;                                                                                 \
    } while (0)

/* Moves `window`, zeros at first, on to the q rows nearest to a larger z. */
static inline void nl_slide(const double *x, int64_t n, int64_t q, double z, nl_window *window) {
    int64_t first, middle;
    NL_SEEK(first, window->edge[0], n - q, z - x[first] > x[first + q] - z);
    NL_SEEK(middle, nl_max(first, window->edge[1]), first + q, x[middle] < z);
    const double h = nl_most(z - x[first], x[first + q - 1] - z);
    *window = (nl_window){z, h, {first, middle, middle, first + q}};
}

#endif
