/* Floyd and Rivest's partition (CACM Algorithm 489) without its sampling step (method.md 3.3). With
 * ties, the tree depends on where this leaves each row, so the exchanges must be exactly these.
 *
 * On inputs such as an organ pipe the pivots are extreme, and each pass scans the whole range to
 * exchange a few rows. Once that shows, a tournament tree of block bounds lets the scans skip
 * blocks where they cannot stop: the same exchanges, without the quadratic time. */
#include "numeric/floyd_rivest.h"

#include <math.h>

#include "runtime/memory.h"
#include "runtime/run.h"

enum { SKIP_BLOCK = 32, SKIP_AFTER_PASSES = 12, POLL_AFTER_ROWS = 1 << 16 };

typedef struct {
    double *key;
    int64_t *row;
    /* bound[side][node]: at least the largest of -key (side 0) or key (side 1) under the node.
     * Node `leaves + b` is block b, counted from `origin`. */
    double *bound[2];
    int64_t origin, end, leaves;
} partition;

static void widen(const partition *self, int64_t at) {
    for (int side = 0; side < 2; side++) {
        double value = side ? self->key[at] : -self->key[at], *bound = self->bound[side];
        for (int64_t node = self->leaves + (at - self->origin) / SKIP_BLOCK;
             node && bound[node] < value; node /= 2)
            bound[node] = value;
    }
}

static int start_skipping(nl_run *run, partition *self, int64_t first, int64_t last) {
    self->origin = first;
    self->end = last + 1;
    for (self->leaves = 1; self->leaves * SKIP_BLOCK <= last - first;)
        self->leaves *= 2;
    for (int side = 0; side < 2; side++) {
        NL_NEW(run, self->bound[side], 2 * self->leaves);
        nl_fill(self->bound[side], 2 * self->leaves, -INFINITY);
    }
    for (int64_t at = first; at <= last; at++)
        widen(self, at);
    return LOESS_OK;
}

static void tighten(const partition *self, int side, int64_t block) {
    double *bound = self->bound[side], largest = -INFINITY;
    int64_t start = self->origin + block * SKIP_BLOCK, node = self->leaves + block;
    for (int64_t at = start; at < nl_min(start + SKIP_BLOCK, self->end); at++)
        largest = nl_most(largest, side ? self->key[at] : -self->key[at]);
    for (; node && bound[node] != largest; node /= 2) {
        bound[node] = largest;
        largest = nl_most(largest, bound[node ^ 1]);
    }
}

/* The first position from `at`, upward (side 1) or downward, whose key is not on that side's wrong
 * side of the pivot. The partition guarantees that there is one. */
static int64_t skip_to_stop(const partition *self, int side, int64_t at, double pivot) {
    const double sign = side ? 1 : -1, *bound = self->bound[side];
    const int64_t step = side ? 1 : -1;
    for (;;) {
        int64_t block = (at - self->origin) / SKIP_BLOCK, node = self->leaves + block;
        int64_t start = self->origin + block * SKIP_BLOCK;
        for (; at >= start && at < start + SKIP_BLOCK; at += step)
            if (sign * self->key[at] >= sign * pivot)
                return at;
        tighten(self, side, block);
        while ((node & 1) == side || bound[node + step] < sign * pivot)
            node /= 2;
        for (node += step; node < self->leaves;) {
            node = 2 * node + !side;
            node += bound[node] < sign * pivot ? step : 0;
        }
        at = self->origin + (node - self->leaves) * SKIP_BLOCK + (side ? 0 : SKIP_BLOCK - 1);
    }
}

NL_INLINE void exchange(const partition *self, bool skipping, int64_t a, int64_t b) {
    double key = self->key[a];
    self->key[a] = self->key[b];
    self->key[b] = key;
    if (self->row) {
        int64_t row = self->row[a];
        self->row[a] = self->row[b];
        self->row[b] = row;
    }
    if (skipping) {
        widen(self, a);
        widen(self, b);
    }
}

/* One pass; returns where the pivot ends. */
NL_INLINE int64_t pass(const partition *self, bool skipping, int64_t first, int64_t last,
                       int64_t rank) {
    const double *key = self->key, pivot = key[rank];
    exchange(self, skipping, first, rank);
    if (pivot < key[last])
        exchange(self, skipping, first, last);
    int64_t up = first, down = last;
    while (up < down) {
        exchange(self, skipping, up++, down--);
        while (key[up] < pivot)
            up = skipping ? skip_to_stop(self, 1, up, pivot) : up + 1;
        while (key[down] > pivot)
            down = skipping ? skip_to_stop(self, 0, down, pivot) : down - 1;
    }
    if (key[first] == pivot)
        exchange(self, skipping, first, down);
    else
        exchange(self, skipping, ++down, last);
    return down;
}

int nl_floyd_rivest(nl_run *run, double *key, int64_t *row, int64_t first, int64_t last,
                    int64_t rank) {
    partition self = {.key = key, .row = row};
    int64_t budget = SKIP_AFTER_PASSES * (last - first + SKIP_BLOCK), since_poll = 0;
    while (first < last) {
        if (budget < 0 && !self.leaves)
            NL_TRY(start_skipping(run, &self, first, last));
        int64_t settled = self.leaves ? pass(&self, true, first, last, rank)
                                      : pass(&self, false, first, last, rank);
        budget -= last - first;
        if ((since_poll += last - first) > POLL_AFTER_ROWS) {
            since_poll = 0;
            NL_TRY(nl_poll(run, 0));
        }
        if (settled <= rank)
            first = settled + 1;
        if (settled >= rank)
            last = settled - 1;
    }
    nl_release(run, self.bound[0]);
    nl_release(run, self.bound[1]);
    return LOESS_OK;
}
