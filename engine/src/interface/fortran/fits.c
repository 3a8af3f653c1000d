/* The routines that use a workspace. */
#include <string.h>

#include "fit/advice.h"
#include "fit/fit.h"
#include "fit/predict.h"
#include "interface/fortran/precision.h"
#include "interface/fortran/report.h"
#include "interface/fortran/workspace.h"
#include "model/prepare.h"
#include "model/validate.h"
#include "neighbourhood/local_fit.h"
#include "neighbourhood/sample.h"
#include "operator/diagonal.h"
#include "operator/rows.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "surface/grow.h"
#include "surface/interpolate.h"

/* Beyond this many rows, over all its neighbourhoods, lowesf would sooner take linear time. */
#define MOST_ROWS_FOR_RCOND 1e8

static int lay_out(nl_run *run, int *iv, double *v, const nl_workspace_plan *plan) {
    if (nl_share_is_single(&plan->span, plan->n))
        return nl_fail(
            run, LOESS_BAD_INPUT,
            "The span seems to be %g in single precision, but this library takes double. "
            "Declare all reals that you pass DOUBLE PRECISION, and write constants as "
            "0.5D0; or compile with gfortran -fdefault-real-8 -fdefault-double-8.",
            nl_as_single(&plan->span, 0));
    return nl_lay_out_workspace(run, iv, v, plan);
}

void loess_lowesd(int edition, const int *version, LOESS_WORKSPACE, const int *d, const int *n,
                  const double *span, const int *degree, const int *nvmax, const int *keep) {
    nl_need(NL_POINTERS(version, iv, liv, lv, v, d, n, span, degree, nvmax, keep));
    const nl_workspace_plan plan = {edition, *version, *liv,   *lv,   *d,
                                    *n,      *degree,  *nvmax, *span, *keep != 0};
    NL_AS_ROUTINE(lay_out(&run, iv, v, &plan));
}

void lowesd_(const int *version, LOESS_WORKSPACE, const int *d, const int *n, const double *span,
             const int *degree, const int *nvmax, const int *keep) {
    loess_lowesd(0, version, iv, liv, lv, v, d, n, span, degree, nvmax, keep);
}

/* lowesd has checked the sizes, and callers are known to pass anything for them afterwards. */
static nl_workspace workspace_of(LOESS_WORKSPACE) {
    (void)liv;
    (void)lv;
    return (nl_workspace){.iv = iv, .v = v};
}

static int start_pass(nl_run *run, nl_workspace *self, const double *x, const double *y,
                      const double *w, nl_sample *sample, nl_pass *pass) {
    const nl_model *model = &self->model;
    double least, most;
    NL_TRY(nl_read_workspace(run, self, x, w));
    NL_TRY(nl_check_values(run, "y", -1, y, model->n, &least, &most));
    NL_TRY(nl_arrange(run, sample, model->x, model->n, model->p, model->dims, model->q));
    pass->least_rcond = self->v + NL_V_RCOND;
    NL_TRY(nl_in_sample_order(run, sample, y, &pass->y));
    return nl_in_sample_order(run, sample, model->prior, &pass->weight);
}

/* Singular fits are counted over the life of a workspace, and only the first call to meet any
 * warns. */
static void end_pass(nl_run *run, nl_workspace *self, int state) {
    if (!self->iv[NL_IV_SINGULAR])
        nl_warn_singular(run, self->model.p);
    self->iv[NL_IV_SINGULAR] =
        (int)nl_min(INT32_MAX, self->iv[NL_IV_SINGULAR] + run->singular_total);
    self->iv[NL_IV_STATE] = state;
}

static int keep_operator(nl_run *run, const nl_workspace *self, const nl_operator *op) {
    const int64_t count = op->tree->vertex_count * self->model.q;
    int64_t *rows;
    NL_NEW(run, rows, count);
    NL_TRY(nl_write_v(run, op, rows, nl_in_v(self, NL_IV_KEPT_WEIGHTS_START)));
    for (int64_t i = 0; i < count; i++)
        nl_in_iv(self, NL_IV_KEPT_ROWS_START)[i] = (int)rows[i];
    return LOESS_OK;
}

static int build(nl_run *run, nl_workspace *self, const double *x, const double *y, const double *w,
                 double *diagonal) {
    const nl_model *model = &self->model;
    nl_sample sample;
    nl_pass pass = {0};
    nl_tree tree;
    nl_operator op;
    if (self->iv[NL_IV_STATE] == NL_AFTER_LOWESB)
        return nl_fail(run, LOESS_SECOND_LOWESB,
                       "Call lowesd again first, or use lowesr for a new y.");
    NL_TRY(start_pass(run, self, x, y, w, &sample, &pass));
    if (self->iv[NL_IV_KEPT_ROWS_START])
        NL_TRY(nl_check_influence(run, model));
    NL_TRY(nl_tree_grow(run, &tree, model, &sample));
    nl_warn_if_tree_is_full(run, &tree, model);
    NL_TRY(nl_operator_new(run, &op, model, &sample, &tree, &pass));
    pass.with_slopes = nl_in_v(self, NL_IV_VALUES_START);
    NL_TRY(nl_explained_pass(run, model, &sample, &pass, true));
    if (diagonal)
        NL_TRY(nl_owned_diagonal(run, &op, diagonal));
    if (self->iv[NL_IV_KEPT_ROWS_START])
        NL_TRY(keep_operator(run, self, &op));
    nl_store_tree(self, &tree);
    end_pass(run, self, NL_AFTER_LOWESB);
    return LOESS_OK;
}

void lowesb_(const double *x, const double *y, const double *w, double *diagonal,
             const int *want_diagonal, LOESS_WORKSPACE) {
    nl_need(NL_POINTERS(want_diagonal, iv, v));
    nl_workspace workspace = workspace_of(iv, liv, lv, v);
    NL_AS_ROUTINE(build(&run, &workspace, x, y, w, *want_diagonal ? diagonal : NULL));
}

/* Copies them, as a caller may put the results in their place. */
static int read_points(nl_run *run, const nl_model *model, const nl_tree *tree, int m,
                       const double *given, nl_points *points) {
    const double *z[NL_MAX_P];
    double *copy;
    NL_TRY(nl_prepare_points(run, model, given, m, z));
    NL_NEW(run, copy, (int64_t)m * model->p);
    for (int j = 0; j < model->p; j++)
        z[j] = memcpy(copy + (int64_t)m * j, z[j], (size_t)m * sizeof *copy);
    *points = nl_column_points(z, model->p, m);
    return tree ? nl_check_covered(run, model, tree, points) : LOESS_OK;
}

static int evaluate(nl_run *run, nl_workspace *self, int m, const double *z, double *s) {
    nl_tree tree;
    nl_points points;
    NL_TRY(nl_restore_tree(run, self, &tree));
    NL_TRY(read_points(run, &self->model, &tree, m, z, &points));
    return nl_interpolate(run, &tree, nl_in_v(self, NL_IV_VALUES_START), points.z, m, s);
}

void lowese_(LOESS_WORKSPACE, const int *m, const double *z, double *s) {
    nl_need(NL_POINTERS(iv, v, m, s));
    nl_workspace workspace = workspace_of(iv, liv, lv, v);
    NL_AS_ROUTINE(evaluate(&run, &workspace, *m, z, s));
}

static int restore_kept(nl_run *run, nl_workspace *self, nl_tree *tree) {
    NL_TRY(nl_restore_tree(run, self, tree));
    if (self->iv[NL_IV_KEPT_ROWS_START])
        return LOESS_OK;
    return nl_fail(run, LOESS_NOT_KEPT, "lowesr needs it too. Make lowesd's last argument true.");
}

static int refit(nl_run *run, nl_workspace *self, const double *y) {
    nl_tree tree;
    double least, most;
    NL_TRY(restore_kept(run, self, &tree));
    NL_TRY(nl_check_values(run, "y", -1, y, self->model.n, &least, &most));
    const int64_t q = self->model.q, width = tree.p + 1;
    for (int64_t r = 0; r < tree.vertex_count * width; r++) {
        const int *row = nl_in_iv(self, NL_IV_KEPT_ROWS_START) + r / width * q;
        const double *weight = nl_in_v(self, NL_IV_KEPT_WEIGHTS_START) + r * q;
        double sum = 0;
        for (int64_t k = 0; k < q; k++)
            sum += weight[k] * y[row[k]];
        nl_in_v(self, NL_IV_VALUES_START)[r] = sum;
    }
    return LOESS_OK;
}

void lowesr_(const double *y, LOESS_WORKSPACE) {
    nl_need(NL_POINTERS(iv, v));
    nl_workspace workspace = workspace_of(iv, liv, lv, v);
    NL_AS_ROUTINE(refit(&run, &workspace, y));
}

static int interpolated_operator(nl_run *run, nl_workspace *self, int m, const double *z,
                                 double *l) {
    nl_tree tree;
    nl_points points;
    NL_TRY(restore_kept(run, self, &tree));
    NL_TRY(read_points(run, &self->model, &tree, m, z, &points));
    const int64_t q = self->model.q, width = tree.p + 1;
    nl_fill(l, m * self->model.n, 0);
    for (int64_t i = 0; i < m; i++) {
        double at[NL_MAX_P];
        nl_basis basis;
        nl_point_at(&points, tree.p, i, at);
        nl_basis_at(&tree, at, &basis);
        for (int b = 0; b < basis.count * width; b++) {
            const int64_t vertex = basis.vertex[b / width];
            const int *row = nl_in_iv(self, NL_IV_KEPT_ROWS_START) + vertex * q;
            const double *weight =
                nl_in_v(self, NL_IV_KEPT_WEIGHTS_START) + (vertex * width + b % width) * q;
            for (int64_t k = 0; k < q; k++)
                l[i + (int64_t)m * row[k]] += basis.weight[b] * weight[k];
        }
    }
    return LOESS_OK;
}

void lowesl_(LOESS_WORKSPACE, const int *m, const double *z, double *l) {
    nl_need(NL_POINTERS(iv, v, m, l));
    nl_workspace workspace = workspace_of(iv, liv, lv, v);
    NL_AS_ROUTINE(interpolated_operator(&run, &workspace, *m, z, l));
}

static bool are_the_data(const nl_model *model, const nl_points *points) {
    bool same = points->count == model->n;
    for (int j = 0; j < model->p; j++)
        for (int64_t i = 0; same && i < model->n; i++)
            same = points->z[j][i] == model->x[j][i];
    return same;
}

static int fit_directly(nl_run *run, nl_workspace *self, const double *x, const double *y,
                        const double *w, int m, const double *z, double *l, int mode, double *s) {
    const nl_model *model = &self->model;
    nl_sample sample;
    nl_pass pass = {.value = s, .leverage = mode == 1 ? l : NULL};
    NL_TRY(start_pass(run, self, x, y, w, &sample, &pass));
    NL_TRY(read_points(run, model, NULL, m, z, &pass.points));
    if (mode == 1 && !are_the_data(model, &pass.points))
        return nl_fail(run, LOESS_DIAGONAL_ELSEWHERE, "Pass x for z, or use mode 2.");
    if (model->p == 1 && mode != 2 && (double)m * (double)model->q > MOST_ROWS_FOR_RCOND) {
        pass.least_rcond = NULL;
        self->v[NL_V_RCOND] = 0;
    }
    if (mode == 2) {
        NL_NEW(run, pass.rows, m * model->n);
        nl_fill(pass.rows, m * model->n, 0);
        pass.factor = pass.weight;
        pass.row_stride = model->n;
        pass.rows_as_given = true;
    }
    NL_TRY(nl_explained_pass(run, model, &sample, &pass, false));
    for (int64_t i = 0; mode == 1 && model->prior && i < m; i++)
        l[i] *= model->prior[i];
    for (int64_t i = 0; mode == 2 && i < m; i++)
        for (int64_t row = 0; row < model->n; row++)
            l[i + m * row] = pass.rows[i * model->n + row];
    end_pass(run, self, NL_AFTER_LOWESF);
    return LOESS_OK;
}

void lowesf_(const double *x, const double *y, const double *w, LOESS_WORKSPACE, const int *m,
             const double *z, double *l, const int *mode, double *s) {
    nl_need(NL_POINTERS(iv, v, m, mode));
    if (*mode == 1 || *mode == 2)
        nl_need(NL_POINTERS(l));
    nl_workspace workspace = workspace_of(iv, liv, lv, v);
    NL_AS_ROUTINE(fit_directly(&run, &workspace, x, y, w, *m, z, l, *mode, s));
}
