/* Applies the tiles of one operator to many series. */
#include "series/shared.h"

#include <math.h>

#include "fit/advice.h"
#include "fit/fit.h"
#include "operator/tiles.h"
#include "runtime/memory.h"
#include "runtime/run.h"
#include "series/single.h"
#include "surface/grow.h"

/* vval (count by the rank) gets V y for each part. */
static int apply_v(nl_run *run, const nl_common *self, const nl_operator *op, const nl_part *parts,
                   int count, double *vval) {
    const int width = self->model.p + 1;
    const int64_t rank = self->tree.vertex_count * width;
    nl_tile tile;
    nl_vertex_lists lists;
    double *block, *product;
    NL_TRY(nl_tile_new(run, &tile, &self->tree));
    NL_TRY(nl_vertex_lists_new(run, &lists, op, NULL));
    NL_NEW(run, block, count * NL_BLOCK);
    NL_NEW(run, product, count * rank);
    nl_fill(vval, count * rank, 0);
    for (int64_t b = 0; b < nl_block_count(self->model.n); b++) {
        const nl_rows rows = nl_block_rows(&self->sample, b);
        NL_TRY(nl_load_v(run, &tile, op, &lists, b, op->weight));
        for (int s = 0; s < count; s++) {
            for (int64_t i = 0; i < rows.count; i++)
                block[s * NL_BLOCK + i] = parts[s].y[self->sample.row[rows.first + i]];
            nl_fill(block + s * NL_BLOCK + rows.count, NL_BLOCK - rows.count, 0);
        }
        const int64_t active = tile.count * width;
        run->kernels->cross(block, count, tile.value, active, NL_BLOCK, rows.count, product);
        for (int s = 0; s < count; s++)
            for (int64_t slot = 0; slot < tile.count; slot++)
                for (int t = 0; t < width; t++)
                    vval[s * rank + tile.vertex[slot] * width + t] +=
                        product[s * active + slot * width + t];
        NL_TRY(nl_poll(run, 0));
    }
    return LOESS_OK;
}

/* Each of `fitted` gets H times its row of vval. */
static int apply_h(nl_run *run, const nl_common *self, const double *vval, int count,
                   double *const *fitted) {
    const int width = self->model.p + 1;
    nl_tile tile;
    NL_TRY(nl_tile_new(run, &tile, &self->tree));
    for (int64_t b = 0; b < nl_block_count(self->model.n); b++) {
        const nl_rows rows = nl_block_rows(&self->sample, b);
        NL_TRY(nl_load_h(run, &tile, &self->tree, rows));
        for (int s = 0; s < count; s++) {
            const double *own = vval + s * self->tree.vertex_count * width;
            double sum[NL_BLOCK] = {0};
            for (int64_t slot = 0; slot < tile.count; slot++)
                for (int t = 0; t < width; t++)
                    run->kernels->add_scaled(sum, own[tile.vertex[slot] * width + t],
                                             nl_tile_rows(&tile, slot) + t * NL_BLOCK, rows.count);
            for (int64_t i = 0; i < rows.count; i++)
                fitted[s][self->sample.row[rows.first + i]] = sum[i];
        }
        NL_TRY(nl_poll(run, 0));
    }
    return LOESS_OK;
}

static int64_t rank_of(const nl_common *common) {
    return common->tree.vertex_count * (common->model.p + 1);
}

/* Leaves is_linear false if some vertex is so near to singular that each series needs its own fit.
 */
static int apply_operator(nl_run *run, const nl_part *parts, int count, nl_shared *self) {
    const nl_common *common = &self->common;
    const nl_model *model = &common->model;
    nl_pass pass = {0};
    nl_operator op;
    NL_TRY(nl_in_sample_order(run, &common->sample, model->prior, &pass.weight));
    NL_TRY(nl_operator_new(run, &op, model, &common->sample, &common->tree, &pass));
    NL_TRY(nl_explained_pass(run, model, &common->sample, &pass, true));
    for (int64_t v = 0; v < common->tree.vertex_count; v++)
        if (op.precise[v])
            return LOESS_OK;
    self->is_linear = true;
    NL_NEW(run, self->vval, count * rank_of(common));
    for (int s = 0; s < count; s++) {
        self->fitted[s] = parts[s].out;
        if (parts->many->points)
            NL_NEW(run, self->fitted[s], model->n);
    }
    NL_TRY(apply_v(run, common, &op, parts, count, self->vval));
    return apply_h(run, common, self->vval, count, self->fitted);
}

int nl_share(nl_run *run, const nl_part *parts, int count, nl_shared *self) {
    nl_common *common = &self->common;
    const nl_model *model = &common->model;
    nl_part first = parts[0];
    self->is_linear = false;
    NL_TRY(nl_prepare_part(run, &first, &common->model));
    common->x = first.x;
    NL_TRY(nl_arrange(run, &common->sample, model->x, model->n, model->p, model->dims, model->q));
    if (model->options.direct)
        return LOESS_OK;
    NL_TRY(nl_tree_grow(run, &common->tree, model, &common->sample));
    nl_warn_if_tree_is_full(run, &common->tree, model);
    if (model->options.symmetric || !model->options.no_statistics)
        return LOESS_OK;
    return apply_operator(run, parts, count, self);
}

int nl_finish_shared(nl_run *run, const nl_shared *self, const nl_part *part, int s) {
    const nl_common *common = &self->common;
    const nl_model *model = &common->model;
    if (!self->is_linear)
        return nl_fit_part(run, *part, common);
    double *residuals;
    NL_NEW(run, residuals, model->n);
    for (int64_t i = 0; i < model->n; i++)
        residuals[i] = part->y[i] - self->fitted[s][i];
    nl_warn_if_poor(run, model, part->y, residuals, nl_weighted_norm(run, model, residuals), NAN);
    if (!part->many->points)
        return LOESS_OK;
    const nl_surface surface = {.x = common->x,
                                .y = part->y,
                                .weights = part->weights,
                                .divisor = model->divisor,
                                .tree = &common->tree,
                                .vval = self->vval + s * rank_of(common)};
    return nl_predict_part(run, part, *model, &surface);
}
