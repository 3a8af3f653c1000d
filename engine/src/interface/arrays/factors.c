/* The array-level routines for the factors H and V, on which comparisons of smoothers are built. */
#include <math.h>
#include <string.h>

#include "fit/predict.h"
#include "interface/arrays/problem.h"
#include "model/prepare.h"
#include "model/validate.h"
#include "operator/band.h"
#include "operator/rows.h"
#include "operator/tiles.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/run.h"
#include "surface/grow.h"
#include "surface/interpolate.h"

static int wrong_size(nl_problem *problem) {
    return nl_fail(&problem->run, LOESS_BAD_INPUT,
                   "The sizes passed are not those of this tree. Take them from the fit.");
}

/* The rows of H at the pass's points. */
static int write_h(nl_problem *problem, const nl_tree *tree, const nl_pass *pass, int64_t per_row,
                   int64_t *h_vertex, double *h) {
    const int p = problem->model.p;
    const size_t width = (size_t)p + 1, places = (size_t)(pass->points.count * per_row);
    memset(h_vertex, 0, places * sizeof *h_vertex);
    memset(h, 0, places * width * sizeof *h);
    for (int64_t i = 0; i < pass->points.count; i++) {
        double z[NL_MAX_P];
        nl_basis basis;
        nl_point_at(&pass->points, p, i, z);
        nl_slope_basis_at(tree, z, pass->slope, &basis);
        memcpy(h_vertex + i * per_row, basis.vertex, (size_t)basis.count * sizeof *h_vertex);
        memcpy(h + i * per_row * (p + 1), basis.weight, (size_t)basis.count * width * sizeof *h);
        if (i % NL_BLOCK == 0)
            NL_TRY(nl_poll(&problem->run, 0));
    }
    return LOESS_OK;
}

static int basis(nl_problem *problem, int64_t slope, int64_t per_row, int64_t m,
                 const double *points, int64_t *h_vertex, double *h) {
    const nl_model *model = &problem->model;
    nl_pass pass;
    nl_tree tree;
    NL_TRY(nl_check_pointers(&problem->run, NL_POINTERS(h_vertex, h)));
    if (per_row != nl_max_basis_count(model->p))
        return wrong_size(problem);
    NL_TRY(nl_open_pass(problem, slope, points, m, &pass));
    NL_TRY(nl_tree_grow(&problem->run, &tree, model, &problem->sample));
    NL_TRY(nl_check_covered(&problem->run, model, &tree, &pass.points));
    NL_TRY(write_h(problem, &tree, &pass, per_row, h_vertex, h));
    if (slope)
        for (int64_t i = 0; i < m * per_row * (model->p + 1); i++)
            h[i] /= model->divisor[slope - 1];
    return LOESS_OK;
}

int loess_array_basis(LOESS_PROBLEM, int64_t slope, int64_t per_row, int64_t m,
                      const double *points, int64_t *h_vertex, double *h) {
    NL_WITH_PROBLEM(false, basis(&problem, slope, per_row, m, points, h_vertex, h));
}

static int factors(nl_problem *problem, int64_t vertices, int64_t per_row, int64_t q,
                   int64_t *h_vertex, double *h, int64_t *v_row, double *v) {
    nl_tree tree;
    nl_operator op;
    NL_TRY(nl_check_pointers(&problem->run, NL_POINTERS(h_vertex, h, v_row, v)));
    NL_TRY(nl_build_operator(problem, &problem->model, &tree, &op));
    if (vertices != tree.vertex_count || per_row != nl_max_basis_count(tree.p) ||
        q != problem->model.q)
        return wrong_size(problem);
    const nl_pass at_data = {.points =
                                 nl_column_points(problem->model.x, tree.p, problem->model.n)};
    NL_TRY(write_h(problem, &tree, &at_data, per_row, h_vertex, h));
    return nl_write_v(&problem->run, &op, v_row, v);
}

int loess_array_factors(LOESS_PROBLEM, int64_t vertices, int64_t per_row, int64_t q,
                        int64_t *h_vertex, double *h, int64_t *v_row, double *v) {
    NL_WITH_PROBLEM(false, factors(&problem, vertices, per_row, q, h_vertex, h, v_row, v));
}

typedef struct {
    nl_model model;
    nl_tree tree;
    nl_operator op;
    nl_vertex_lists lists;
    nl_tile tile[2]; /* H, then V */
} smoother;

static int open_smoother(nl_problem *problem, smoother *self, double span, int64_t rank) {
    nl_run *run = &problem->run;
    self->model = problem->model;
    self->model.options.span = span;
    NL_TRY(nl_check_options(run, &self->model.options, self->model.p));
    nl_set_span(&self->model, span);
    if (!self->model.q)
        return wrong_size(problem);
    NL_TRY(nl_build_operator(problem, &self->model, &self->tree, &self->op));
    if (rank != self->tree.vertex_count * (self->model.p + 1))
        return wrong_size(problem);
    NL_TRY(nl_tile_new(run, self->tile, &self->tree));
    NL_TRY(nl_tile_new(run, self->tile + 1, &self->tree));
    return nl_vertex_lists_new(run, &self->lists, &self->op, NULL);
}

/* `root` holds the roots of the weights, or is NULL. */
static int load_standardized(nl_run *run, smoother *self, int64_t block, const double *root) {
    nl_rows rows = nl_block_rows(self->op.sample, block);
    nl_tile *h = self->tile;
    NL_TRY(nl_load_h(run, h, &self->tree, rows));
    for (int64_t column = 0; root && column < h->count * h->width; column++)
        for (int64_t i = 0; i < rows.count; i++)
            h->value[column * NL_BLOCK + i] *= root[rows.first + i];
    return nl_load_v(run, self->tile + 1, &self->op, &self->lists, block, root);
}

static int factor_products(nl_problem *problem, int64_t rank, double other_span, int64_t other_rank,
                           double *products) {
    nl_run *run = &problem->run;
    const int count = other_rank ? 2 : 1;
    const int64_t stride = 2 * rank + 2 * other_rank;
    const int64_t column[4] = {0, rank, 2 * rank, 2 * rank + other_rank};
    smoother both[2];
    nl_band part[2][4];
    NL_TRY(nl_check_pointers(run, NL_POINTERS(products)));
    NL_TRY(open_smoother(problem, both, problem->model.options.span, rank));
    if (other_rank)
        NL_TRY(open_smoother(problem, both + 1, other_span, other_rank));
    double *root = NULL;
    if (problem->weight)
        NL_NEW(run, root, problem->model.n);
    for (int64_t i = 0; root && i < problem->model.n; i++)
        root[i] = sqrt(problem->weight[i]);
    nl_fill(products, 2 * rank * stride, 0);
    for (int i = 0; i < 2; i++)
        for (int j = i; j < 2 * count; j++)
            NL_TRY(nl_band_over(run, &part[i][j], products + i * rank * stride + column[j], rank,
                                j < 2 ? rank : other_rank, stride));
    for (int64_t block = 0, blocks = nl_block_count(problem->model.n); block < blocks; block++) {
        for (int i = 0; i < count; i++)
            NL_TRY(load_standardized(run, both + i, block, root));
        for (int i = 0; i < 2; i++)
            for (int j = i; j < 2 * count; j++)
                NL_TRY(
                    nl_band_add_cross(run, &part[i][j], both->tile + i, both[j / 2].tile + j % 2));
        NL_TRY(nl_poll(run, (double)block / (double)blocks));
    }
    for (int64_t i = 0; i < rank; i++)
        for (int64_t j = 0; j < rank; j++)
            products[(rank + i) * stride + j] = products[j * stride + rank + i];
    return LOESS_OK;
}

int loess_array_factor_products(LOESS_PROBLEM, int64_t rank, double other_span, int64_t other_rank,
                                double *products) {
    NL_WITH_PROBLEM(true, factor_products(&problem, rank, other_span, other_rank, products));
}
