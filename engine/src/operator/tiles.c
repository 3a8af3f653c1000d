/* Blocks of H and V. */
#include "operator/tiles.h"

#include <assert.h>
#include <string.h>

#include "neighbourhood/neighbours.h"
#include "numeric/sort.h"
#include "runtime/memory.h"
#include "runtime/run.h"
#include "surface/interpolate.h"
#include "surface/tree.h"

int nl_tile_new(nl_run *run, nl_tile *tile, const nl_tree *tree) {
    *tile = (nl_tile){.width = tree->p + 1};
    NL_NEW(run, tile->vertex, tree->vertex_count);
    NL_NEW(run, tile->slot, tree->vertex_count);
    memset(tile->slot, -1, (size_t)tree->vertex_count * sizeof *tile->slot);
    return LOESS_OK;
}

static void clear(nl_tile *tile, int64_t rows) {
    while (tile->count)
        tile->slot[tile->vertex[--tile->count]] = -1;
    tile->rows = rows;
}

static int add_vertex(nl_run *run, nl_tile *tile, int64_t vertex) {
    if (tile->count == tile->room) {
        double *old = tile->value;
        tile->room = 2 * tile->room + 4;
        NL_NEW(run, tile->value, tile->room * tile->width * NL_BLOCK);
        if (old)
            memcpy(tile->value, old, (size_t)(tile->count * tile->width) * NL_BLOCK * sizeof *old);
        nl_release(run, old);
    }
    tile->slot[vertex] = tile->count;
    tile->vertex[tile->count++] = vertex;
    return LOESS_OK;
}

static int include_zeroed(nl_run *run, nl_tile *tile, int64_t vertex) {
    if (tile->slot[vertex] >= 0)
        return LOESS_OK;
    NL_TRY(add_vertex(run, tile, vertex));
    for (int t = 0; t < tile->width; t++)
        memset(nl_tile_rows(tile, tile->count - 1) + t * NL_BLOCK, 0,
               (size_t)nl_min(NL_BLOCK, tile->rows + NL_PAD) * sizeof(double));
    return LOESS_OK;
}

static int load_sorted(nl_run *run, nl_tile *tile, const nl_tree *tree, const double *z) {
    for (int64_t i = 0; i < tile->rows;) {
        const int64_t found = nl_find_segment(tree, z[i]);
        const nl_segment segment = tree->segment[found];
        NL_TRY(include_zeroed(run, tile, segment.vertex[0]));
        NL_TRY(include_zeroed(run, tile, segment.vertex[1]));
        double *restrict from = nl_tile_rows(tile, tile->slot[segment.vertex[0]]);
        double *restrict to = nl_tile_rows(tile, tile->slot[segment.vertex[1]]);
        for (int64_t end = nl_search(z, i, tile->rows, tree->segment_end[found], true); i < end;
             i++) {
            double h[4];
            nl_hermite((z[i] - segment.low) / segment.width, segment.width, h);
            from[i] = h[0];
            from[NL_BLOCK + i] = h[1];
            to[i] = h[2];
            to[NL_BLOCK + i] = h[3];
        }
    }
    return LOESS_OK;
}

int nl_load_h(nl_run *run, nl_tile *tile, const nl_tree *tree, nl_rows rows) {
    assert(rows.count <= NL_BLOCK && tile->width == tree->p + 1);
    clear(tile, rows.count);
    if (tree->p == 1)
        return load_sorted(run, tile, tree, rows.x[0] + rows.first);
    for (int64_t i = 0; i < rows.count; i++) {
        nl_basis basis;
        double z[NL_MAX_P];
        for (int j = 0; j < tree->p; j++)
            z[j] = rows.x[j][rows.first + i];
        nl_basis_at(tree, z, &basis);
        for (int b = 0; b < basis.count; b++) {
            NL_TRY(include_zeroed(run, tile, basis.vertex[b]));
            double *column = nl_tile_rows(tile, tile->slot[basis.vertex[b]]) + i;
            for (int t = 0; t < tile->width; t++)
                column[t * NL_BLOCK] += basis.weight[b * tile->width + t];
        }
    }
    return LOESS_OK;
}

void nl_vertex_rows(const nl_run *run, const nl_operator *op, int64_t vertex, nl_rows rows,
                    const double *factor, double *out) {
    const int p = op->model->p;
    nl_frame frame;
    assert(rows.count <= NL_BLOCK && vertex < op->tree->vertex_count && op->rho[vertex] > 0);
    nl_make_frame(op->model, op->tree->vertex + vertex * p, op->rho[vertex], &frame);
    frame.precise = op->precise[vertex];
    frame.basis = op->bases + vertex * op->model->full_terms * op->model->full_terms;
    run->kernels->influence(&frame, rows, factor,
                            op->polynomials + vertex * (p + 1) * op->model->full_terms, p + 1, out);
}

/* Counts each vertex into the blocks it reaches and, once there is a list, writes it there. */
static int visit_blocks(nl_run *run, nl_vertex_lists *lists, const nl_operator *op,
                        const bool *wanted, nl_finder *finder, int64_t *next) {
    for (int64_t v = 0; v < op->tree->vertex_count; v++) {
        if (wanted && !wanted[v])
            continue;
        nl_find_ranges(op->sample, finder, op->tree->vertex + v * op->tree->p, op->rho[v]);
        int64_t block = 0;
        for (const nl_range *r = finder->range; r < finder->range + finder->range_count; r++)
            for (block = nl_max(block, r->first / NL_BLOCK); block * NL_BLOCK < r->end; block++) {
                if (lists->vertex)
                    lists->vertex[next[block]] = v;
                next[block]++;
            }
        NL_TRY(nl_poll(run, 0));
    }
    return LOESS_OK;
}

int nl_vertex_lists_new(nl_run *run, nl_vertex_lists *lists, const nl_operator *op,
                        const bool *wanted) {
    int64_t blocks = nl_block_count(op->sample->n);
    nl_finder finder;
    NL_TRY(nl_finder_new(run, op->sample, &finder));
    *lists = (nl_vertex_lists){0};
    NL_NEW(run, lists->start, blocks + 2);
    memset(lists->start, 0, (size_t)(blocks + 2) * sizeof *lists->start);
    NL_TRY(visit_blocks(run, lists, op, wanted, &finder, lists->start + 2));
    for (int64_t block = 2; block < blocks + 2; block++)
        lists->start[block] += lists->start[block - 1];
    NL_NEW(run, lists->vertex, lists->start[blocks + 1]);
    NL_TRY(visit_blocks(run, lists, op, wanted, &finder, lists->start + 1));
    nl_finder_free(run, &finder);
    return LOESS_OK;
}

int nl_load_v(nl_run *run, nl_tile *tile, const nl_operator *op, const nl_vertex_lists *lists,
              int64_t block, const double *factor) {
    nl_rows rows = nl_block_rows(op->sample, block);
    clear(tile, rows.count);
    for (int64_t i = lists->start[block]; i < lists->start[block + 1]; i++) {
        NL_TRY(add_vertex(run, tile, lists->vertex[i]));
        nl_vertex_rows(run, op, lists->vertex[i], rows, factor,
                       nl_tile_rows(tile, tile->count - 1));
    }
    return LOESS_OK;
}

double nl_active_rank(const nl_operator *op) {
    double reached = (double)(op->model->p * (op->model->q + NL_BLOCK)) / (double)op->model->n;
    return nl_least(1, reached) * (double)op->tree->vertex_count * (op->model->p + 1);
}
