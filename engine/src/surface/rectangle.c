/* The blended surface is the two cubics joining opposite edges, less the tensor cubic. With whole
 * edges each of the three is the tensor cubic; so each shortened edge just replaces the whole. */
#include "surface/rectangle.h"

#include "surface/hermite.h"

enum { BATCH = 64 };

/* A stretch of an edge: its place, and the value and the two slopes at each end. */
typedef struct {
    double low, width, value[2], along[2], across[2];
} stretch;

static stretch stretch_between(nl_group points, nl_edge edge, int64_t low, int64_t high) {
    const double *at = points.tree->vertex + edge.along;
    const double *first = points.vval + 3 * low, *second = points.vval + 3 * high;
    return (stretch){.low = at[2 * low],
                     .width = at[2 * high] - at[2 * low],
                     .value = {first[0], second[0]},
                     .along = {first[1 + edge.along], second[1 + edge.along]},
                     .across = {first[1 + edge.across], second[1 + edge.across]}};
}

static stretch whole_edge(nl_group points, int64_t leaf, int number) {
    const nl_edge edge = nl_edge_of(number);
    const int64_t *corner = points.tree->corner + 4 * leaf;
    return stretch_between(points, edge, corner[edge.corner[0]], corner[edge.corner[1]]);
}

/* The Hermite weights of a place along a stretch. */
NL_INLINE void weigh_place(const stretch *s, double at, double *h) {
    nl_hermite((at - s->low) / s->width, s->width, h);
}

/* The value and the slope across, at the place along a stretch that has the weights h. */
NL_INLINE void evaluate_stretch(const stretch *s, const double *h, double *value, double *slope) {
    *value = h[0] * s->value[0] + h[1] * s->along[0] + h[2] * s->value[1] + h[3] * s->along[1];
    *slope = h[0] * s->across[0] + h[2] * s->across[1];
}

/* Copies the coordinates of a batch of points from `first` on, and returns how many they are. */
static int load_batch(nl_group points, int first, nl_edge edge, double *along, double *across) {
    const int count = (int)nl_min(BATCH, points.count - first);
    for (int i = 0; i < count; i++) {
        along[i] = points.z[edge.along][points.place[first + i]];
        across[i] = points.z[edge.across][points.place[first + i]];
    }
    return count;
}

typedef struct {
    int64_t leaf;
    int number;
} edge_of_leaf;

/* Replaces a whole edge by its piece beside a neighbour, in the points' values. */
static void blend(nl_group points, int64_t neighbour, const void *argument) {
    const edge_of_leaf *own = argument;
    const nl_edge edge = nl_edge_of(own->number);
    int64_t end[2];
    nl_find_ends(points.tree, own->leaf, edge, neighbour, end);
    const stretch whole = whole_edge(points, own->leaf, own->number);
    const stretch piece = stretch_between(points, edge, end[0], end[1]);
    const stretch crossing = whole_edge(points, own->leaf, 2 * edge.along);
    /* Seen from the edge, the opposite one is at 1. */
    const double start = points.tree->vertex[2 * end[0] + edge.across];
    const double reach = edge.side ? -crossing.width : crossing.width;
    for (int first = 0; first < points.count; first += BATCH) {
        double along[BATCH], across[BATCH], change[BATCH];
        const int count = load_batch(points, first, edge, along, across);
        for (int i = 0; i < count; i++) {
            double h[4], value[2], slope[2];
            weigh_place(&whole, along[i], h);
            evaluate_stretch(&whole, h, value, slope);
            weigh_place(&piece, along[i], h);
            evaluate_stretch(&piece, h, value + 1, slope + 1);
            nl_hermite((across[i] - start) / reach, reach, h);
            change[i] = h[0] * (value[1] - value[0]) + h[1] * (slope[1] - slope[0]);
        }
        for (int i = 0; i < count; i++)
            points.out[points.place[first + i]] += change[i];
    }
}

void nl_fill_rectangle(nl_group points, int64_t leaf, const void *unused) {
    (void)unused;
    /* The tensor cubic joins two opposite edges. */
    const stretch low = whole_edge(points, leaf, 0), high = whole_edge(points, leaf, 1);
    const stretch crossing = whole_edge(points, leaf, 2);
    for (int first = 0; first < points.count; first += BATCH) {
        double along[BATCH], across[BATCH], tensor[BATCH];
        const int count = load_batch(points, first, nl_edge_of(0), along, across);
        for (int i = 0; i < count; i++) {
            double h[4], value[2], slope[2];
            weigh_place(&low, along[i], h); /* the opposite edge has the same weights */
            evaluate_stretch(&low, h, value, slope);
            evaluate_stretch(&high, h, value + 1, slope + 1);
            weigh_place(&crossing, across[i], h);
            tensor[i] = h[0] * value[0] + h[1] * slope[0] + h[2] * value[1] + h[3] * slope[1];
        }
        for (int i = 0; i < count; i++)
            points.out[points.place[first + i]] = tensor[i];
    }
    for (int number = 0; number < 4; number++) {
        const int64_t beyond = points.tree->beyond[4 * leaf + number];
        if (beyond)
            nl_visit_leaves(points, beyond, blend, &(edge_of_leaf){leaf, number});
    }
}
