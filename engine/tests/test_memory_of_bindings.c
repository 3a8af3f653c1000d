/* Fails each allocation in turn, in the calls whose arrays belong to the caller. */
#include "check.h"
#include "loess_arrays.h"

enum { N = 60 };

static long successes_left = -1;
static struct loess_context context = {.threads = 1};
static struct loess_struct lo;
static double out[5][N];

void *__real_malloc(size_t size);
void *__wrap_malloc(size_t size) {
    return successes_left-- == 0 ? NULL : __real_malloc(size);
}

static int fit_into_own_arrays(void) {
    struct loess_struct own;
    CHECK(!loess_try_defaults(N, 1, &own, &context));
    own.in.x = lo.in.x, own.in.y = lo.in.y;
    own.out.fitted_values = out[0], own.out.fitted_residuals = out[1], own.out.robust = out[2];
    own.out.pseudovalues = out[3], own.out.diagonal = out[4];
    double divisor;
    own.out.divisor = &divisor;
    const int status = loess_try_fit(&own, &context);
    loess_free_tree(&own);
    return status;
}

static int fit_many(void) {
    const int64_t start[] = {0, N};
    int32_t status, warnings;
    return loess_array_fit_many(&context, &lo, 0, N, 1, lo.in.x, 1, lo.in.y, 1, lo.in.weights, 1,
                                start, 0, 0, NULL, 0, N, out[0], &status, &warnings);
}

static void fail_in_turn(int (*call)(void)) {
    long failures = 0;
    for (int status; successes_left = failures, (status = call()); failures++)
        CHECK(status == LOESS_NO_MEMORY && strstr(context.error.text, "Out of memory"));
    CHECK(successes_left >= 0 && failures > 3);
    successes_left = -1;
    for (int i = 0; i < N; i++)
        CHECK(fabs(out[0][i] - lo.out.fitted_values[i]) < 1e-10);
    memset(out, 0, sizeof out);
}

int main(void) {
    start_from(1);
    set_up_random(&lo, N, 1, 0);
    CHECK(!loess_try_fit(&lo, &context));
    fail_in_turn(fit_into_own_arrays);
    fail_in_turn(fit_many);
    loess_free_mem(&lo);
    return 0;
}
