/* LOCFIT's tree in arrays of exactly the documented sizes: its surface must keep a plane. */
#include "check.h"
#include "loess_arrays.h"

static int64_t *new_counts(long count) {
    int64_t *counts = calloc((size_t)count, sizeof *counts);
    CHECK(counts);
    return counts;
}

/* Returns whether `capacity` vertices were enough. */
static int keeps_a_plane(long n, long p, long capacity) {
    struct loess_context context = {0};
    const long width = p + 1, corner_count = 1 << p;
    const int64_t terms[] = {-1, -1, 0, 0, 0, 1, 0, 2};
    int64_t counts[2];
    double *x = new_values(n * p), *y = new_values(n), *ones = new_values(n);
    for (long i = 0; i < n * p; i++)
        x[i] = uniform(), y[i % n] += (double)(1 + i / n) * x[i], ones[i % n] = 1;
    int64_t *whole[] = {new_counts(2 * capacity), new_counts(4 * capacity),
                        new_counts(2 * capacity * corner_count), new_counts(capacity)};
    double *vertices = new_values(p * capacity), *values = new_values(capacity * width);
    double *h = new_values(capacity), *inverse = new_values(capacity * width * width);
    double *covariance = new_values(capacity * width * width), *blended = new_values(n);
    CHECK(!loess_array_local_tree(&context, LOESS_TRICUBE, LOESS_SPHERICAL, n / 3, 1, width, terms,
                                  n, p, x, ones, y, ones, 0, 0.8, capacity, corner_count, width, 0,
                                  counts, vertices, whole[0], whole[1], whole[2], values, h,
                                  whole[3], inverse, covariance, NULL));
    for (long j = 1; j < p; j++)
        memmove(vertices + j * counts[0], vertices + j * capacity, (size_t)counts[0] * sizeof *x);
    CHECK(!counts[0] || !loess_array_local_blend(&context, p, counts[0], vertices, whole[0], h,
                                                 counts[1], corner_count, whole[1], whole[2], width,
                                                 1, values, n, x, blended, ones));
    for (long i = 0; counts[0] && i < n; i++)
        CHECK(fabs(blended[i] - y[i]) < 1e-9);
    void *all[] = {x,          y,       ones,     vertices, values,   h,       inverse,
                   covariance, blended, whole[0], whole[1], whole[2], whole[3]};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        free(all[i]);
    return counts[0] > 0;
}

int main(void) {
    for (uint64_t round = 0; round < 24; round++) {
        start_from(round);
        const long p = 1 + below(3), n = 60 + below(200);
        CHECK(!keeps_a_plane(n, p, (1 << p) + 1));
        CHECK(keeps_a_plane(n, p, 2000));
    }
    return 0;
}
