/* The re-entrant calls that set up, fit and free a loess_struct. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fit/fit.h"
#include "interface/interface.h"
#include "interface/record.h"
#include "interface/remedies.h"
#include "model/prepare.h"
#include "model/validate.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/run.h"
#include "surface/tree.h"

enum { PARAMETER_COUNT = 7, VECTORS_BESIDE_X = 7 };

static int no_memory(nl_run *run, double bytes) {
    return nl_fail(run, LOESS_NO_MEMORY,
                   "Out of memory: could not allocate %.3g MB for the struct. Free some memory, or "
                   "use fewer rows.",
                   bytes / 1e6);
}

static void forget_fit(struct loess_struct *lo) {
    lo->record_.state = NL_SET_UP;
    lo->out.enp = lo->out.s = lo->out.one_delta = lo->out.two_delta = lo->out.trace_hat = NAN;
}

static int set_defaults(nl_run *run, long n, long p, struct loess_struct *lo) {
    if (!lo)
        return nl_fail(run, LOESS_BAD_INPUT, "lo is NULL. Pass the address of a loess_struct.");
    *lo = (struct loess_struct){
        .in = {.n = n, .p = p},
        .model = {.span = 0.75, .degree = 2, .normalize = TRUE, .family = "gaussian"},
        .control = {"interpolate", "approximate", 0.2, "wait.to.decide", 4, "1992"}};
    NL_TRY(nl_check_size(run, n, p));
    forget_fit(lo);
    return LOESS_OK;
}

int loess_try_defaults(long n, long p, struct loess_struct *lo, struct loess_context *context) {
    nl_run run;
    NL_TRY(nl_open_call(&run, context));
    return set_defaults(&run, n, p, lo);
}

int loess_try_setup(const double *x, const double *y, long n, long p, struct loess_struct *lo,
                    struct loess_context *context) {
    nl_run run;
    NL_TRY(nl_open_call(&run, context));
    NL_TRY(set_defaults(&run, n, p, lo));
    lo->record_.state = 0;
    if (!x || !y)
        return nl_fail(&run, LOESS_BAD_INPUT, "%s is NULL. Pass an array.", x ? "y" : "x");
    int64_t count = (int64_t)n * (p + VECTORS_BESIDE_X) + NL_MAX_P;
    struct loess_storage *storage = NULL;
    if ((uint64_t)count < SIZE_MAX / 16)
        storage = malloc(sizeof *storage + (size_t)count * sizeof(double));
    if (!storage)
        return no_memory(&run, 8.0 * (double)count);
    *storage = (struct loess_storage){n, p, 0, NULL};
    double *next = storage->values;
    double **vectors[VECTORS_BESIDE_X] = {&lo->in.y,
                                          &lo->in.weights,
                                          &lo->out.fitted_values,
                                          &lo->out.fitted_residuals,
                                          &lo->out.pseudovalues,
                                          &lo->out.diagonal,
                                          &lo->out.robust};
    lo->in.x = memcpy(next, x, (size_t)(n * p) * sizeof *x);
    next += n * p;
    nl_fill(next, count - n * p, NAN);
    for (int i = 0; i < VECTORS_BESIDE_X; i++, next += n)
        *vectors[i] = next;
    lo->out.divisor = next;
    memcpy(lo->in.y, y, (size_t)n * sizeof *y);
    nl_fill(lo->in.weights, n, 1);
    lo->storage_ = storage;
    lo->record_.state = NL_SET_UP;
    return LOESS_OK;
}

void loess_free_tree(struct loess_struct *lo) {
    free(lo->storage_ ? lo->storage_->tree : lo->kd_tree.parameter);
    if (lo->storage_)
        lo->storage_->tree = NULL;
    memset(&lo->kd_tree, 0, sizeof lo->kd_tree);
}

void loess_free_mem(struct loess_struct *lo) {
    if (!lo || (lo->record_.state != NL_SET_UP && lo->record_.state != NL_FITTED))
        return;
    if (lo->storage_)
        loess_free_tree(lo);
    free(lo->storage_);
    lo->storage_ = NULL;
    lo->record_.state = 0;
    lo->in.x = lo->in.y = lo->in.weights = lo->out.fitted_values = lo->out.fitted_residuals = NULL;
    lo->out.pseudovalues = lo->out.diagonal = lo->out.robust = lo->out.divisor = NULL;
}

/* One block: parameter, a, then xi, vert and vval. A direct surface has no cells. */
static int store_tree(nl_run *run, struct loess_struct *lo, const nl_fit *fit) {
    const long p = lo->in.p, cells = fit->tree.cell_count, vertices = fit->tree.vertex_count;
    const size_t integers = (size_t)(PARAMETER_COUNT + cells + 1) / 2 * 2;
    const size_t values = (size_t)(vertices * (p + 1));
    const size_t bytes =
        integers * sizeof(long) + ((size_t)(cells + 2 * p) + values) * sizeof(double);
    long *block = malloc(bytes);
    if (!block)
        return no_memory(run, (double)bytes);
    if (lo->storage_)
        lo->storage_->tree = block;
    const long parameter[PARAMETER_COUNT] = {p, lo->in.n, 1L << p, cells, vertices};
    lo->kd_tree.parameter = memcpy(block, parameter, sizeof parameter);
    lo->kd_tree.a = block + PARAMETER_COUNT;
    lo->kd_tree.xi = (double *)(block + integers);
    lo->kd_tree.vert = lo->kd_tree.xi + cells;
    lo->kd_tree.vval = lo->kd_tree.vert + 2 * p;
    nl_fill(lo->kd_tree.vert, 2 * p, NAN);
    if (cells) {
        nl_tree_export(&fit->tree, lo->kd_tree.a, lo->kd_tree.xi, lo->kd_tree.vert);
        memcpy(lo->kd_tree.vval, fit->vval, values * sizeof(double));
    }
    return LOESS_OK;
}

/* `divisor` is NULL to compute them. */
static int read_model(nl_run *run, const struct loess_struct *lo, const double *divisor,
                      nl_model *model) {
    nl_options options;
    double least, most;
    NL_TRY(nl_read_options(run, lo, &options));
    NL_TRY(nl_describe(run, model, &options, lo->in.n, lo->in.p));
    NL_TRY(nl_check_values(run, "y", -1, lo->in.y, lo->in.n, &least, &most));
    if (divisor)
        NL_TRY(nl_check_divisors(run, lo));
    return nl_prepare(run, model, lo->in.x, lo->in.weights, divisor);
}

static int fit_struct(nl_run *run, struct loess_struct *lo) {
    nl_model model;
    NL_TRY(nl_check_set_up(run, lo));
    forget_fit(lo);
    if (lo->storage_) {
        lo->storage_->generation++;
        loess_free_tree(lo);
    }
    if (!lo->out.fitted_values || !lo->out.fitted_residuals || !lo->out.robust ||
        !lo->out.pseudovalues || !lo->out.diagonal || !lo->out.divisor)
        return nl_fail(run, LOESS_BAD_INPUT, "An array of out is NULL. Call loess_setup() again.");
    NL_TRY(read_model(run, lo, NULL, &model));
    nl_fit fit = {lo->out.fitted_values, lo->out.fitted_residuals, lo->out.robust,
                  lo->out.pseudovalues,  lo->out.diagonal,         .enp = NAN};
    int status = nl_fit_model(run, &model, lo->in.y, &fit);
    NL_TRY(fit.round_was_empty ? nl_add_remedies(run, lo, &model) : status);
    NL_TRY(store_tree(run, lo, &fit));
    if (lo->storage_) {
        nl_fill(fit.robust ? NULL : lo->out.robust, model.n, 1);
        nl_fill(fit.pseudovalues ? NULL : lo->out.pseudovalues, model.n, NAN);
        nl_fill(fit.diagonal ? NULL : lo->out.diagonal, model.n, NAN);
    } else {
        lo->out.robust = fit.robust;
        lo->out.pseudovalues = fit.pseudovalues, lo->out.diagonal = fit.diagonal;
    }
    memcpy(lo->out.divisor, model.divisor, (size_t)model.p * sizeof(double));
    lo->out.enp = fit.enp, lo->out.s = fit.s, lo->out.trace_hat = fit.deltas.trace;
    lo->out.one_delta = fit.deltas.one_delta, lo->out.two_delta = fit.deltas.two_delta;
    lo->control.trace_hat = nl_trace_is_exact(&model) ? "exact" : "approximate";
    nl_write_record(lo, &model);
    return LOESS_OK;
}

int loess_try_fit(struct loess_struct *lo, struct loess_context *context) {
    nl_run run;
    NL_TRY(nl_open_call(&run, context));
    return nl_end(&run, fit_struct(&run, lo));
}

static int adopt(nl_run *run, struct loess_struct *lo) {
    nl_model model;
    nl_tree tree;
    NL_TRY(nl_check_set_up(run, lo));
    NL_TRY(read_model(run, lo, lo->out.divisor, &model));
    if (lo->kd_tree.parameter && lo->kd_tree.parameter[3] > 0)
        NL_TRY(nl_tree_import(run, &tree, &model, lo->kd_tree.parameter, lo->kd_tree.a,
                              lo->kd_tree.xi, lo->kd_tree.vert));
    nl_write_record(lo, &model);
    run->context->warning_count = 0; /* the fit gave them */
    return LOESS_OK;
}

int loess_try_adopt(struct loess_struct *lo, struct loess_context *context) {
    nl_run run;
    NL_TRY(nl_open_call(&run, context));
    return nl_end(&run, adopt(&run, lo));
}
