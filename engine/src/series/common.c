/* Applies the tiles of one operator to many series. */
#include "series/common.h"

#include "fit/advice.h"
#include "operator/tiles.h"
#include "runtime/memory.h"
#include "runtime/run.h"
#include "surface/grow.h"

int nl_find_common(nl_run *run, nl_common *self) {
    const nl_model *model = &self->model;
    nl_pass pass = {0};
    self->is_linear = false;
    NL_TRY(nl_arrange(run, &self->sample, model->x, model->n, model->p, model->dims, model->q));
    if (model->options.direct)
        return LOESS_OK;
    NL_TRY(nl_tree_grow(run, &self->tree, model, &self->sample));
    nl_warn_if_tree_is_full(run, &self->tree, model);
    if (model->options.symmetric)
        return LOESS_OK;
    NL_TRY(nl_in_sample_order(run, &self->sample, model->prior, &pass.weight));
    NL_TRY(nl_operator_new(run, &self->op, model, &self->sample, &self->tree, &pass));
    NL_TRY(nl_explained_pass(run, model, &self->sample, &pass, true));
    self->is_linear = true;
    for (int64_t v = 0; v < self->tree.vertex_count; v++)
        self->is_linear &= !self->op.precise[v];
    return LOESS_OK;
}

int nl_apply_v(nl_run *run, const nl_common *self, const double *const *y, int count,
               double *vval) {
    const int width = self->model.p + 1;
    const int64_t rank = self->tree.vertex_count * width;
    nl_tile tile;
    nl_reach reach;
    double *block, *product;
    NL_TRY(nl_tile_new(run, &tile, &self->tree));
    NL_TRY(nl_reach_new(run, &reach, &self->op, NULL));
    NL_NEW(run, block, count * NL_BLOCK);
    NL_NEW(run, product, count * rank);
    nl_fill(vval, count * rank, 0);
    for (int64_t b = 0; b < nl_block_count(self->model.n); b++) {
        const nl_rows rows = nl_block_rows(&self->sample, b);
        NL_TRY(nl_load_v(run, &tile, &self->op, &reach, b, self->op.weight));
        for (int s = 0; s < count; s++) {
            for (int64_t i = 0; i < rows.count; i++)
                block[s * NL_BLOCK + i] = y[s][self->sample.row[rows.first + i]];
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

int nl_apply_h(nl_run *run, const nl_common *self, const double *vval, int count,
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
