/* Arguments that only a C program can get wrong. */
#include "check.h"
#include "loess_arrays.h"

enum { N = 40, ROOM = 64 };

static struct loess_context context;
static struct loess_struct lo;
static double out[N];

static int refuses(int status, const char *words) {
    return status == LOESS_BAD_INPUT && strstr(context.error.text, words);
}

static int lowess(int64_t n, const double *y) {
    return loess_array_lowess(&context, n, lo.in.x, y, 0.5, 0, 0, out);
}

static void wrong_calls(void) {
    CHECK(!lowess(N, lo.in.y));
    CHECK(refuses(lowess(N, NULL), "y is NULL"));
    CHECK(lowess(INT64_MAX, lo.in.y) == LOESS_OVER_LIMIT);
    CHECK(strstr(context.error.text, "over the limit of 1000000000000 rows"));
    context.threads = -2;
    CHECK(refuses(lowess(N, lo.in.y), "threads is -2"));
    context.threads = 0;
}

static void no_room_for_the_outputs(void) {
    struct loess_struct own;
    CHECK(!loess_try_defaults(N, 1, &own, &context));
    own.in.x = lo.in.x, own.in.y = lo.in.y;
    CHECK(refuses(loess_try_fit(&own, &context), "An array of out is NULL"));
}

#define PROBLEM &context, settings, N, 1, lo.in.x, lo.in.weights

static void another_span_without_rows(void) {
    enum { TREE_ROOM = 202 };
    static int64_t a[TREE_ROOM];
    static double xi[TREE_ROOM], vertex[TREE_ROOM], radius[TREE_ROOM];
    double settings[LOESS_SETTING_COUNT];
    int64_t sizes[3], column;
    CHECK(!loess_array_settings(&context, &lo, settings));
    CHECK(!loess_array_tree(PROBLEM, TREE_ROOM, sizes, &column, a, xi, vertex, radius));
    const int64_t rank = 2 * sizes[2];
    double *products = new_values((long)(8 * rank * rank));
    CHECK(!loess_array_factor_products(PROBLEM, rank, lo.model.span, rank, products));
    CHECK(loess_array_factor_products(PROBLEM, rank, 0.001, rank, products) == LOESS_BAD_INPUT);
    free(products);
}

static int64_t counts[2], parents[2 * ROOM], cells[4 * ROOM], corners[4 * ROOM];
static double vertices[ROOM], values[ROOM], h[ROOM];

static int grow(double cut, int64_t capacity, int64_t corner_count) {
    static const int64_t terms[] = {-1, -1};
    static int64_t deficiency[ROOM];
    static double inverse[ROOM], covariance[ROOM];
    return loess_array_local_tree(&context, LOESS_TRICUBE, LOESS_SPHERICAL, N / 2, 1, 1, terms, N,
                                  1, lo.in.x, lo.in.weights, lo.in.y, lo.in.weights, 0, cut,
                                  capacity, corner_count, 1, 0, counts, vertices, parents, cells,
                                  corners, values, h, deficiency, inverse, covariance, NULL);
}

static int blend(int64_t corner_count) {
    double bandwidth[N];
    return loess_array_local_blend(&context, 1, counts[0], vertices, parents, h, counts[1],
                                   corner_count, cells, corners, 1, 1, values, N, lo.in.x, out,
                                   bandwidth);
}

static void wrong_trees(void) {
    CHECK(refuses(grow(0.8, ROOM, 3), "The tree's model is not as"));
    CHECK(refuses(grow(0, ROOM, 2), "cut must be positive"));
    CHECK(refuses(grow(0.8, 1, 2), "no room for its first cell"));
    CHECK(!grow(0.8, ROOM, 2) && counts[0] > 2 && !blend(2));
    CHECK(refuses(blend(3), "corner_count must be 2^p"));
    corners[0] = counts[0];
    CHECK(refuses(blend(2), "The tree is not as"));
}

int main(void) {
    start_from(1);
    set_up_random(&lo, N, 1, 0);
    wrong_calls();
    no_room_for_the_outputs();
    another_span_without_rows();
    wrong_trees();
    loess_free_mem(&lo);
    return 0;
}
