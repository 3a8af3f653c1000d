/* The diagonal as the references form it: each vertex adds its share of L_ii (3) to the rows owned
 * by the leaves that touch it (method.md 5.1). That is the diagonal of L unless a row is evaluated
 * in another leaf. */
#include "operator/diagonal.h"

#include <assert.h>

#include "operator/tiles.h"
#include "runtime/memory.h"
#include "runtime/run.h"

static bool touches(const nl_tree *tree, int64_t leaf, int64_t vertex) {
    const double *z = tree->vertex + vertex * tree->p;
    for (int64_t cell = leaf; cell; cell = tree->cell[cell].parent) {
        const nl_cell *parent = &tree->cell[tree->cell[cell].parent];
        if (cell == parent->low_child ? z[parent->axis] > parent->cut
                                      : z[parent->axis] < parent->cut)
            return false;
    }
    return true;
}

typedef struct {
    nl_tile h;
    double *v; /* one vertex's rows of V */
    double
        *copies; /* the block's columns and weights, where the sample has them in another order */
} workspace;

static int add_block(nl_run *run, const nl_operator *op, workspace *work, int64_t leaf,
                     int64_t first, int64_t count, double *diagonal) {
    const nl_model *model = op->model;
    const int64_t *row = op->tree->order + first;
    const double *columns[NL_MAX_P], *weight = op->weight;
    nl_rows rows = {op->sample->x, first, count};
    if (op->tree->order != op->sample->row) {
        rows = (nl_rows){columns, 0, count};
        for (int j = 0; j < model->p; j++) {
            columns[j] = work->copies + j * NL_BLOCK;
            nl_gather(model->x[j], row, count, work->copies + j * NL_BLOCK);
        }
        if (weight) {
            weight = work->copies + model->p * NL_BLOCK;
            nl_gather(model->prior, row, count, work->copies + model->p * NL_BLOCK);
        }
    }
    for (int64_t i = 0; i < count; i++) /* they arrive while the block is computed */
        NL_PREFETCH(diagonal + row[i], 1, 2);
    double sum[NL_BLOCK];
    nl_fill(sum, count, 0);
    NL_TRY(nl_load_h(run, &work->h, op->tree, rows));
    for (int64_t slot = 0; slot < work->h.count; slot++) {
        if (!touches(op->tree, leaf, work->h.vertex[slot]))
            continue;
        nl_vertex_rows(run, op, work->h.vertex[slot], rows, weight, work->v);
        for (int t = 0; t <= model->p; t++)
            run->kernels->add_products(sum, nl_tile_rows(&work->h, slot) + t * NL_BLOCK,
                                       work->v + t * NL_BLOCK, count);
    }
    for (int64_t i = 0; i < count; i++)
        diagonal[row[i]] += sum[i];
    return nl_poll(run, 0);
}

int nl_owned_diagonal(nl_run *run, const nl_operator *op, double *diagonal) {
    const nl_tree *tree = op->tree;
    workspace work;
    assert(tree && op->polynomials);
    NL_TRY(nl_tile_new(run, &work.h, tree));
    NL_NEW(run, work.v, (tree->p + 1) * NL_BLOCK);
    NL_NEW(run, work.copies, (tree->p + 1) * NL_BLOCK);
    nl_fill(work.copies, (tree->p + 1) * NL_BLOCK, 0);
    nl_fill(diagonal, op->model->n, 0);
    for (int64_t leaf = 0; leaf < tree->cell_count; leaf++) {
        const nl_cell *cell = tree->cell + leaf;
        for (int64_t first = cell->first; !cell->low_child && first <= cell->last;
             first += NL_BLOCK)
            NL_TRY(add_block(run, op, &work, leaf, first, nl_min(NL_BLOCK, cell->last + 1 - first),
                             diagonal));
    }
    return LOESS_OK;
}
