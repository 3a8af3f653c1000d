/* A distribution sort: split into buckets that fit the cache, spread each over as many bins as it
 * has values, and finish by insertion. Bins are equal steps of the value; where that leaves one
 * crowded, they are equal steps of the bit pattern, which bounds the depth for any input. */
#include "numeric/sort.h"

#include <math.h>
#include <string.h>

#include "numeric/kernels.h"
#include "runtime/memory.h"
#include "runtime/run.h"

enum { INSERTION_LIMIT = 24, CACHE_LIMIT = 16384, BUCKET_SIZE = 2048, MAX_BUCKETS = 1024 };

/* What travels with a key: its row, or the bits of another double. */
typedef int64_t NL_MAY_ALIAS cargo;

typedef struct {
    double *key;
    cargo *row; /* NULL in a source: 0, 1, 2, ... */
} items;

typedef struct {
    bool by_bits;
    double least, scale;
    uint64_t least_bits;
    int shift;
    int64_t last;
} binning;

typedef struct {
    nl_run *run;
    int64_t *place; /* one per bin, for a range that fits the cache */
    items spare;
    int64_t spare_size;
} sorter;

static items shifted(items list, int64_t by) {
    return (items){list.key + by, list.row + by};
}

static uint64_t ordered_bits(double value) {
    uint64_t bits;
    value += 0.0; /* -0 becomes 0 */
    memcpy(&bits, &value, sizeof bits);
    return bits >> 63 ? ~bits : bits | UINT64_C(1) << 63;
}

static binning make_binning(double least, double most, int64_t bins, bool by_bits) {
    binning map = {.least = least, .scale = (double)bins / (most - least), .last = bins - 1};
    map.by_bits = by_bits || !isfinite(map.scale);
    map.least_bits = ordered_bits(least);
    while (map.by_bits && (ordered_bits(most) - map.least_bits) >> map.shift >= (uint64_t)bins)
        map.shift++;
    return map;
}

NL_INLINE int64_t bin_of(const binning *map, double value) {
    uint64_t bin = map->by_bits ? (ordered_bits(value) - map->least_bits) >> map->shift
                                : (uint64_t)(int64_t)((value - map->least) * map->scale);
    return bin < (uint64_t)map->last ? (int64_t)bin : map->last;
}

/* Leaves the end of each bin in `place`, and returns the size of the fullest. */
static int64_t distribute(binning map, items from, int64_t n, items to, int64_t *restrict place) {
    memset(place, 0, (size_t)(map.last + 1) * sizeof *place);
    for (int64_t i = 0; i < n; i++)
        place[bin_of(&map, from.key[i])]++;
    int64_t start = 0, fullest = 0;
    for (int64_t bin = 0; bin <= map.last; bin++) {
        int64_t size = place[bin];
        place[bin] = start;
        start += size;
        fullest = nl_max(fullest, size);
    }
    for (int64_t i = 0; i < n; i++) {
        int64_t at = place[bin_of(&map, from.key[i])]++;
        if (n > CACHE_LIMIT) { /* too many streams for the processor to foresee */
            NL_PREFETCH(to.key + at + NL_PAD, 1, 3);
            NL_PREFETCH(to.row + at + NL_PAD, 1, 3);
        }
        to.key[at] = from.key[i];
        to.row[at] = from.row ? from.row[i] : i;
    }
    return fullest;
}

static void insertion_sort(items list, int64_t n) {
    for (int64_t i = 1; i < n; i++) {
        double key = list.key[i];
        if (key >= list.key[i - 1])
            continue;
        int64_t row = list.row[i], at = i;
        for (; at > 0 && key < list.key[at - 1]; at--) {
            list.key[at] = list.key[at - 1];
            list.row[at] = list.row[at - 1];
        }
        list.key[at] = key;
        list.row[at] = row;
    }
}

/* One pass of bubble sort without branches: it settles the bins of two, which are most of those
 * out of order, and so spares insertion_sort its mispredictions. */
static void bubble_once(items list, int64_t n) {
    double carried = list.key[0];
    int64_t carried_row = list.row[0];
    for (int64_t i = 1; i < n; i++) {
        double key = list.key[i];
        int64_t row = list.row[i], change = (row ^ carried_row) & -(int64_t)(key < carried);
        list.key[i - 1] = nl_least(key, carried);
        list.row[i - 1] = carried_row ^ change;
        carried = nl_most(carried, key);
        carried_row = row ^ change;
    }
    list.key[n - 1] = carried;
    list.row[n - 1] = carried_row;
}

static int sort_in_place(sorter *self, items list, int64_t n, bool by_bits);

static int sort_into(sorter *self, items from, int64_t n, binning map, items to) {
    if (n > CACHE_LIMIT) {
        int64_t end[MAX_BUCKETS];
        NL_TRY(nl_poll(self->run, 0));
        distribute(map, from, n, to, end);
        for (int64_t bin = 0, start = 0; bin <= map.last; start = end[bin++]) {
            int64_t size = end[bin] - start;
            NL_TRY(sort_in_place(self, shifted(to, start), size, !map.by_bits && size > n / 4));
            NL_TRY(nl_poll(self->run, 0));
        }
        return LOESS_OK;
    }
    if (distribute(map, from, n, to, self->place) > INSERTION_LIMIT)
        for (int64_t start = 0, end = 1; start < n; start = end++) {
            while (end < n && bin_of(&map, to.key[end]) == bin_of(&map, to.key[start]))
                end++;
            if (end - start > INSERTION_LIMIT)
                NL_TRY(sort_in_place(self, shifted(to, start), end - start,
                                     !map.by_bits && end - start > n / 4));
        }
    bubble_once(to, n);
    insertion_sort(to, n);
    return LOESS_OK;
}

static binning bins_for(const sorter *self, const double *key, int64_t n, bool by_bits) {
    double least = key[0], most = key[0];
    self->run->kernels->extent(key, n, &least, &most);
    return make_binning(least, most, n > CACHE_LIMIT ? nl_min(n / BUCKET_SIZE, MAX_BUCKETS) : n,
                        by_bits);
}

static bool ascending(const double *key, int64_t n) {
    int64_t i = 1;
    while (i < n && key[i - 1] <= key[i])
        i++;
    return i >= n;
}

static int sort_in_place(sorter *self, items list, int64_t n, bool by_bits) {
    if (n <= INSERTION_LIMIT) {
        insertion_sort(list, n);
        return LOESS_OK;
    }
    if (ascending(list.key, n))
        return LOESS_OK;
    if (n > self->spare_size) {
        nl_release(self->run, self->spare.key);
        nl_release(self->run, self->spare.row);
        self->spare_size = n + n / 4;
        NL_NEW(self->run, self->spare.key, self->spare_size);
        NL_NEW(self->run, self->spare.row, self->spare_size);
    }
    memcpy(self->spare.key, list.key, (size_t)n * sizeof *list.key);
    memcpy(self->spare.row, list.row, (size_t)n * sizeof *list.row);
    return sort_into(self, self->spare, n, bins_for(self, list.key, n, by_bits), list);
}

static int sort_items(nl_run *run, items from, int64_t n, items to) {
    if (ascending(from.key, n)) {
        for (int64_t i = 0; i < n; i++) {
            to.key[i] = from.key[i];
            to.row[i] = from.row ? from.row[i] : i;
        }
        return LOESS_OK;
    }
    sorter self = {.run = run};
    NL_NEW(run, self.place, nl_min(n, CACHE_LIMIT));
    NL_TRY(sort_into(&self, from, n, bins_for(&self, from.key, n, false), to));
    nl_release(run, self.place);
    nl_release(run, self.spare.key);
    nl_release(run, self.spare.row);
    return LOESS_OK;
}

int nl_sort(nl_run *run, const double *values, int64_t n, double *sorted, int64_t *row) {
    return sort_items(run, (items){(double *)values, NULL}, n, (items){sorted, row});
}

int nl_sort_pairs(nl_run *run, const double *x, const double *y, int64_t n, double *sorted_x,
                  double *sorted_y) {
    return sort_items(run, (items){(double *)x, (cargo *)y}, n,
                      (items){sorted_x, (cargo *)sorted_y});
}

int64_t nl_search(const double *sorted, int64_t first, int64_t end, double value, bool after) {
    while (first < end) {
        int64_t middle = first + (end - first) / 2;
        if (after ? sorted[middle] <= value : sorted[middle] < value)
            first = middle + 1;
        else
            end = middle;
    }
    return first;
}
