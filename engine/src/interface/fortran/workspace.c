/* Lays out the workspace, and reads a model and a tree back from it. */
#include "interface/fortran/workspace.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "model/prepare.h"
#include "model/validate.h"
#include "numeric/kernels.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "surface/tree.h"

enum { HEAD = 49, VERSION = 106 }; /* the places before the arrays */

/* Callers rely on dloess's sizes, and find a mistake in them here as they would there. */
static int check_sizes(nl_run *run, const nl_workspace_plan *plan, double q, int terms) {
    const double nvmax = plan->nvmax, kept = plan->keep * q * nvmax, d = plan->d, n = plan->n;
    const double liv = HEAD + ((1 << plan->d) + 4) * nvmax + 2 * n + kept;
    const double lv = HEAD + (3 * d + 3) * nvmax + n + (terms + 2) * q + (d + 1) * kept;
    if (plan->nvmax < 1 << plan->d)
        return nl_fail(run, LOESS_BAD_INPUT,
                       "nvmax is %d, less than a box's %d corners. Use max(200, n), or more.",
                       plan->nvmax, 1 << plan->d);
    if (plan->liv < liv)
        return nl_fail(run, LOESS_LIV_TOO_SMALL, "liv is %d. Make it %.0f.", plan->liv, liv + 1);
    if (plan->lv < lv)
        return nl_fail(run, LOESS_LV_TOO_SMALL, "lv is %d. Make it %.0f.", plan->lv, lv + 1);
    return LOESS_OK;
}

int nl_lay_out_workspace(nl_run *run, int *iv, double *v, const nl_workspace_plan *plan) {
    const int d = plan->d, nvmax = plan->nvmax;
    if (plan->version != VERSION || plan->edition < 0 || plan->edition >= NL_EDITION_COUNT)
        return nl_fail(run, LOESS_WRONG_VERSION,
                       "The first argument is %d. Pass %d; R's own routines have other arguments.",
                       plan->version, VERSION);
    const nl_model model = {
        {NL_EDITIONS + plan->edition, plan->span, .degree = plan->degree, .direct = true},
        .n = plan->n};
    NL_TRY(nl_check_size(run, plan->n, d));
    NL_TRY(nl_check_options(run, &model.options, d));
    const int q = (int)nl_neighbour_count(&model, plan->span),
              terms = nl_term_count(d, plan->degree);
    NL_TRY(check_sizes(run, plan, q, terms));
    memset(iv, 0, HEAD * sizeof *iv);
    nl_fill(v, HEAD, 0);
    iv[NL_IV_D] = iv[NL_IV_DIMS] = d;
    iv[NL_IV_N] = plan->n;
    iv[NL_IV_CORNERS] = 1 << d;
    iv[NL_IV_VERTEX_CAP] = iv[NL_IV_CELL_CAP] = nvmax;
    iv[NL_IV_Q] = q;
    iv[NL_IV_KERNEL] = 1;
    iv[NL_IV_TERMS] = terms;
    iv[NL_IV_DEGREE] = plan->degree;
    iv[NL_IV_EDITION] = plan->edition;
    for (int place = NL_IV_DEGREES; place < HEAD; place++)
        iv[place] = plan->degree;
    iv[NL_IV_AXES_START] = iv[NL_IV_VERTICES_START] = HEAD + 1;
    iv[NL_IV_KEPT_ROWS_START] = plan->keep ? HEAD + 1 + nvmax : 0;
    iv[NL_IV_VALUES_START] = iv[NL_IV_VERTICES_START] + d * nvmax;
    iv[NL_IV_CUTS_START] = iv[NL_IV_VALUES_START] + (d + 1) * nvmax;
    iv[NL_IV_KEPT_WEIGHTS_START] = iv[NL_IV_CUTS_START] + nvmax;
    iv[NL_IV_STATE] = NL_AFTER_LOWESD;
    v[NL_V_SPAN] = plan->span;
    v[NL_V_LEAF_SHARE] = 0.05;
    v[NL_V_RCOND] = 1;
    return LOESS_OK;
}

static bool is_prepared(const int *iv) {
    return iv[NL_IV_STATE] >= NL_AFTER_LOWESD && iv[NL_IV_STATE] <= NL_AFTER_LOWESB &&
           iv[NL_IV_D] >= 1 && iv[NL_IV_D] <= NL_MAX_P && iv[NL_IV_CORNERS] == 1 << iv[NL_IV_D] &&
           iv[NL_IV_EDITION] >= 0 && iv[NL_IV_EDITION] < NL_EDITION_COUNT;
}

/* Nothing is reordered at this level. */
static void read_edition(nl_workspace *self) {
    self->edition = NL_EDITIONS[self->iv[NL_IV_EDITION]];
    self->edition.parametric_reversed = false;
}

static int read_options(nl_run *run, nl_workspace *self, nl_options *options) {
    const int *iv = self->iv, d = iv[NL_IV_D], dims = iv[NL_IV_DIMS], degree = iv[NL_IV_DEGREE];
    if (iv[NL_IV_KERNEL] != 1 || self->v[NL_V_LEAST_CELL] != 0)
        return nl_fail(run, LOESS_BAD_INPUT,
                       "iv(20) and v(3) choose another kernel and a least cell, which this library "
                       "lacks. Leave them as lowesd set them.");
    if (dims < 1 || dims > d)
        return nl_fail(run, LOESS_BAD_INPUT, "iv(33) is %d. Use 1 to d, which is %d.", dims, d);
    if (!(self->v[NL_V_LEAF_SHARE] >= 0))
        return nl_fail(run, LOESS_BAD_INPUT, "v(2) is %g. Use a share of the rows, such as 0.05.",
                       self->v[NL_V_LEAF_SHARE]);
    read_edition(self);
    *options = (nl_options){&self->edition, self->v[NL_V_SPAN], .cell = 1, .degree = degree,
                            .parametric = (1u << d) - (1u << dims)};
    for (int j = 0; j < d; j++) {
        if (degree > 0 && iv[NL_IV_DEGREES + j] < 1)
            return nl_fail(run, LOESS_BAD_INPUT, "iv(%d) is %d. Use 2, or 1 to drop the square.",
                           NL_IV_DEGREES + 1 + j, iv[NL_IV_DEGREES + j]);
        options->drop_square |= (unsigned)(degree == 2 && iv[NL_IV_DEGREES + j] == 1) << j;
    }
    if (d == 1 && options->drop_square) {
        options->degree = 1;
        options->drop_square = 0;
    }
    return LOESS_OK;
}

int nl_read_workspace(nl_run *run, nl_workspace *self, const double *x, const double *w) {
    const int *iv = self->iv;
    nl_options options;
    nl_model *model = &self->model;
    if (!is_prepared(iv))
        return nl_fail(run, LOESS_NO_LOWESD, "Call it with this iv and v.");
    NL_TRY(read_options(run, self, &options));
    NL_TRY(nl_describe(run, model, &options, iv[NL_IV_N], iv[NL_IV_D]));
    if (model->q != iv[NL_IV_Q])
        return nl_fail(run, LOESS_BAD_INPUT,
                       "v(1) or iv(19) was changed. Give the span to lowesd.");
    model->leaf_rows = floor((double)model->n * self->v[NL_V_LEAF_SHARE]);
    model->tree_limit = nl_min(iv[NL_IV_VERTEX_CAP], iv[NL_IV_CELL_CAP]);
    return nl_prepare(run, model, x, w, NULL);
}

void nl_store_tree(const nl_workspace *self, const nl_tree *tree) {
    const int64_t nvmax = self->iv[NL_IV_VERTEX_CAP];
    self->iv[NL_IV_CELLS] = (int)tree->cell_count;
    self->iv[NL_IV_VERTICES] = (int)tree->vertex_count;
    for (int64_t i = 0; i < tree->cell_count; i++) {
        nl_in_iv(self, NL_IV_AXES_START)[i] = nl_axis_number(tree->cell + i);
        nl_in_v(self, NL_IV_CUTS_START)[i] = tree->cell[i].cut;
    }
    for (int64_t i = 0; i < tree->vertex_count; i++)
        for (int j = 0; j < tree->p; j++)
            nl_in_v(self, NL_IV_VERTICES_START)[i + nvmax * j] = tree->vertex[i * tree->p + j];
}

int nl_restore_tree(nl_run *run, nl_workspace *self, nl_tree *tree) {
    const int *iv = self->iv, d = iv[NL_IV_D];
    if (is_prepared(iv) && iv[NL_IV_STATE] == NL_AFTER_LOWESF)
        return nl_fail(run, LOESS_AFTER_LOWESF, "Give lowesf a workspace of its own.");
    if (!is_prepared(iv) || iv[NL_IV_STATE] != NL_AFTER_LOWESB || iv[NL_IV_CELLS] < 1)
        return nl_fail(run, LOESS_NO_LOWESB, "Call it with this iv and v.");
    read_edition(self);
    nl_model *model = &self->model;
    *model = (nl_model){{.edition = &self->edition}, .n = iv[NL_IV_N], .q = iv[NL_IV_Q], .p = d};
    const long sizes[5] = {[3] = iv[NL_IV_CELLS], [4] = iv[NL_IV_VERTICES]};
    double box[2 * NL_MAX_P];
    for (int j = 0; j < d; j++) {
        const double *column =
            nl_in_v(self, NL_IV_VERTICES_START) + (int64_t)iv[NL_IV_VERTEX_CAP] * j;
        box[j] = model->least[j] = column[0];
        box[d + j] = model->most[j] = column[(1 << d) - 1];
        model->column[j] = j;
        model->divisor[j] = 1;
    }
    long *axes;
    NL_NEW(run, axes, sizes[3]);
    for (long i = 0; i < sizes[3]; i++)
        axes[i] = nl_in_iv(self, NL_IV_AXES_START)[i];
    return nl_tree_import(run, tree, model, sizes, axes, nl_in_v(self, NL_IV_CUTS_START), box);
}
