/* A group is parted at each cut, as quicksort parts its keys. */
#include "surface/groups.h"

#include <math.h>
#include <string.h>

/* Puts the points of a cell's low child first, and returns how many they are. */
static int part(nl_group points, const nl_cell *cell) {
    const double *z = points.z[cell->axis];
    const double cut = cell->cut;
    /* The last value that belongs to the low child. */
    const double last = points.tree->cut_belongs_high ? nextafter(cut, -INFINITY) : cut;
    uint16_t high[NL_MAX_GROUP];
    int lows = 0;
    for (int i = 0; i < points.count; i++) {
        /* Each point is written to both lists, as a branch would be mispredicted. */
        const uint16_t place = points.place[i];
        points.place[lows] = place;
        high[i - lows] = place;
        lows += z[place] <= last;
    }
    memcpy(points.place + lows, high, (size_t)(points.count - lows) * sizeof *high);
    return lows;
}

void nl_visit_leaves(nl_group points, int64_t cell, nl_visitor visit, const void *argument) {
    const nl_cell *cells = points.tree->cell;
    while (cells[cell].low_child) {
        nl_group side[2] = {points, points};
        side[0].count = part(points, cells + cell);
        side[1].place += side[0].count;
        side[1].count -= side[0].count;
        /* Only the smaller side recurs, which bounds the depth. */
        const int smaller = side[1].count < side[0].count;
        if (side[smaller].count)
            nl_visit_leaves(side[smaller], cells[cell].low_child + smaller, visit, argument);
        points = side[!smaller];
        cell = cells[cell].low_child + !smaller;
    }
    visit(points, cell, argument);
}
