/* The re-entrant calls that set up and fit a loess_struct. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fit/fit.h"
#include "interface/interface.h"
#include "interface/record.h"
#include "interface/remedies.h"
#include "interface/storage.h"
#include "interface/words.h"
#include "model/prepare.h"
#include "model/validate.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/run.h"
#include "surface/tree.h"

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
    if (x && y)
        return nl_new_storage(&run, lo, x, y);
    lo->record_.state = 0;
    return nl_fail(&run, LOESS_BAD_INPUT, "%s is NULL. Pass an array.", x ? "y" : "x");
}

static int set_edition(struct loess_struct *lo, loess_choice edition, int status) {
    if (!status)
        lo->control.edition = edition;
    return status;
}

int loess_try_setup_2006(const double *x, const double *y, long n, long p, struct loess_struct *lo,
                         struct loess_context *context) {
    return set_edition(lo, "2006", loess_try_setup(x, y, n, p, lo, context));
}

int loess_try_setup_r(const double *x, const double *y, long n, long p, struct loess_struct *lo,
                      struct loess_context *context) {
    return set_edition(lo, "r", loess_try_setup(x, y, n, p, lo, context));
}

/* A direct surface has no cells. */
static int store_tree(nl_run *run, struct loess_struct *lo, const nl_fit *fit) {
    const long cells = (long)fit->tree.cell_count, vertices = (long)fit->tree.vertex_count;
    NL_TRY(nl_new_tree_arrays(run, lo, cells, vertices));
    nl_fill(lo->kd_tree.vert, 2 * lo->in.p, NAN);
    if (cells) {
        nl_tree_export(&fit->tree, lo->kd_tree.a, lo->kd_tree.xi, lo->kd_tree.vert);
        memcpy(lo->kd_tree.vval, fit->vval, (size_t)(vertices * (lo->in.p + 1)) * sizeof(double));
    }
    return LOESS_OK;
}

/* Unless the struct `has_divisors`, they are computed. */
static int read_model(nl_run *run, const struct loess_struct *lo, bool has_divisors,
                      nl_model *model) {
    nl_options options;
    double least, most;
    NL_TRY(nl_read_options(run, lo, &options));
    NL_TRY(nl_describe(run, model, &options, lo->in.n, lo->in.p));
    NL_TRY(nl_check_values(run, "y", -1, lo->in.y, lo->in.n, &least, &most));
    if (!has_divisors)
        return nl_prepare(run, model, lo->in.x, lo->in.weights, NULL);
    double divisor[NL_MAX_P];
    NL_TRY(nl_copy_divisors(run, lo, divisor));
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
    NL_TRY(nl_replace_outputs(run, lo));
    NL_TRY(read_model(run, lo, false, &model));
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
        lo->out.pseudovalues = fit.pseudovalues;
        lo->out.diagonal = fit.diagonal;
    }
    memcpy(lo->out.divisor, model.divisor, (size_t)model.p * sizeof(double));
    lo->out.enp = fit.enp;
    lo->out.s = fit.s;
    lo->out.trace_hat = fit.deltas.trace;
    lo->out.one_delta = fit.deltas.one_delta;
    lo->out.two_delta = fit.deltas.two_delta;
    struct nl_words *words = lo->storage_ ? lo->storage_->words : NULL;
    lo->control.trace_hat = nl_word_of_trace(words, nl_trace_is_exact(&model));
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
    NL_TRY(read_model(run, lo, lo->out.divisor != NULL, &model));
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
