/* Sorts points, and finds their ties. */
#include "sweep/stops.h"

#include "numeric/sort.h"
#include "runtime/memory.h"

int nl_find_stops(nl_run *run, const double *z, int64_t count, nl_stops *stops) {
    int64_t descents = 0, ties = 0;
    for (int64_t i = 1; i < count; i++)
        descents += z[i] < z[i - 1];
    *stops = (nl_stops){.z = z};
    if (descents) {
        double *sorted;
        NL_NEW(run, sorted, count);
        NL_NEW(run, stops->point, count);
        NL_TRY(nl_sort(run, z, count, sorted, stops->point));
        stops->z = z = sorted;
    }
    for (int64_t i = 1; i < count; i++)
        ties += z[i] == z[i - 1];
    stops->count = count - ties;
    if (!ties)
        return LOESS_OK;
    NL_NEW(run, stops->start, stops->count + 1);
    for (int64_t i = 0, stop = 0; i <= count; i++)
        if (i == 0 || i == count || z[i] != z[i - 1])
            stops->start[stop++] = i;
    return LOESS_OK;
}

void nl_stops_free(nl_run *run, nl_stops *stops) {
    nl_release(run, stops->point ? (void *)stops->z : NULL);
    nl_release(run, stops->point);
    nl_release(run, stops->start);
}
