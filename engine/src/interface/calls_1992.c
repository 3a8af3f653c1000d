/* The calls of 1992: the only place where the library prints or exits. */
#include <stdio.h>
#include <stdlib.h>

#include "interface/storage.h"
#include "interface/words.h"
#include "loess.h"

static void stop(const char *text) {
    fprintf(stderr, "%s\n", text);
    exit(1);
}

static void report(int status, const struct loess_context *context) {
    for (long i = 0; i < context->warning_count; i++)
        fprintf(stderr, "%s\n", context->warnings[i].text);
    if (status)
        stop(context->error.text);
}

static double *new_vector(long m) {
    double *vector = calloc(m > 0 ? (size_t)m : 1, sizeof *vector);
    if (!vector)
        stop("Out of memory for the results. Free some memory, or use fewer points.");
    return vector;
}

static void set_up(const double *x, const double *y, long n, long p, struct loess_struct *lo,
                   char *edition) {
    struct loess_context context = {0};
    report(loess_try_setup(x, y, n, p, lo, &context), &context);
    lo->control.edition = edition;
    lo->storage_->caller_may_take = true;
    lo->storage_->words = nl_take_words(lo);
    if (!lo->storage_->words)
        stop("Out of memory for the struct. Free some memory.");
}

void loess_setup(const double *x, const double *y, long n, long p, struct loess_struct *lo) {
    set_up(x, y, n, p, lo, "1992");
}

void loess_setup_2006(const double *x, const double *y, long n, long p, struct loess_struct *lo) {
    set_up(x, y, n, p, lo, "2006");
}

void loess_setup_r(const double *x, const double *y, long n, long p, struct loess_struct *lo) {
    set_up(x, y, n, p, lo, "r");
}

void loess(struct loess_struct *lo) {
    struct loess_context context = {0};
    report(loess_try_fit(lo, &context), &context);
}

void loess_summary(const struct loess_struct *lo) {
    struct loess_context context = {0};
    struct loess_message summary;
    report(loess_try_summary(lo, &summary, &context), &context);
    fputs(summary.text, stdout);
}

void predict(const double *eval, long m, const struct loess_struct *lo, struct pred_struct *pre,
             long se) {
    struct loess_context context = {0};
    if (pre) {
        pre->fit = new_vector(m);
        pre->se_fit = new_vector(m);
    }
    report(loess_try_predict(eval, m, lo, pre, se ? LOESS_WITH_SE : 0, &context), &context);
}

void pointwise(const struct pred_struct *pre, long m, double coverage, struct ci_struct *ci) {
    struct loess_context context = {0};
    if (ci)
        *ci = (struct ci_struct){new_vector(m), new_vector(m), new_vector(m)};
    report(loess_try_pointwise(pre, m, coverage, ci, &context), &context);
}

void anova(const struct loess_struct *one, const struct loess_struct *two,
           struct anova_struct *out) {
    struct loess_context context = {0};
    report(loess_try_anova(one, two, out, &context), &context);
}

void pred_free_mem(struct pred_struct *pre) {
    if (!pre)
        return;
    free(pre->fit);
    free(pre->se_fit);
    pre->fit = pre->se_fit = NULL;
}

void pw_free_mem(struct ci_struct *ci) {
    if (!ci)
        return;
    free(ci->fit);
    free(ci->upper);
    free(ci->lower);
    *ci = (struct ci_struct){NULL, NULL, NULL};
}
