/* Fails each allocation of a call in turn. Every failure must be reported, and nothing leak. */
#include "check.h"

static long successes_left = -1;

void *__real_malloc(size_t size);
void *__wrap_malloc(size_t size) {
    return successes_left-- == 0 ? NULL : __real_malloc(size);
}

static int fit_and_predict(struct loess_struct *lo, struct loess_context *context) {
    struct loess_struct other;
    struct pred_struct pre = {.fit = new_values(lo->in.n), .se_fit = new_values(lo->in.n)};
    int status = loess_try_setup(lo->in.x, lo->in.y, lo->in.n, lo->in.p, &other, context);
    loess_free_mem(&other);
    if (!status)
        status = loess_try_fit(lo, context);
    if (!status)
        status = loess_try_predict(lo->in.x, lo->in.n, lo, &pre, LOESS_WITH_SE, context);
    pred_free_mem(&pre);
    return status;
}

int main(void) {
    for (uint64_t trial = 0; trial < 4; trial++) {
        struct loess_context context = {0};
        struct loess_struct lo;
        start_from(trial);
        set_up_random(&lo, trial < 3 ? 210 : 40, 1 + (long)trial % 2, 30);
        lo.model.family = "symmetric", lo.control.iterations = 1, lo.control.statistics = "exact";
        lo.control.surface = trial == 3 ? "direct" : "interpolate";
        lo.control.edition = trial == 2 ? "r" : "1992";
        lo.in.weights[0] = 2;
        long failures = 0;
        for (int status; successes_left = failures, (status = fit_and_predict(&lo, &context));
             failures++)
            CHECK(status == LOESS_NO_MEMORY && strstr(context.error.text, "Out of memory"));
        CHECK(successes_left >= 0 && failures > 30 && lo.out.s > 0);
        successes_left = -1;
        loess_free_mem(&lo);
    }
    return 0;
}
