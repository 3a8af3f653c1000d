/* Blocks of H and V. */
#ifndef NL_TILES_H
#define NL_TILES_H

#include "neighbourhood/sample.h"
#include "operator/operator.h"

/* Columns of H, or rows of V, over one block of the data: `width` for each of `count` vertices. */
typedef struct {
    int width;
    int64_t count, room, rows;
    int64_t *vertex; /* in each slot */
    int64_t *slot;   /* of each vertex, or -1 */
    double *value;   /* NL_BLOCK apart */
    double *product; /* workspace for nl_band_add_cross */
    int64_t product_room;
} nl_tile;

/* For each block of a sample, the vertices whose neighbourhoods may reach it. */
typedef struct {
    int64_t *start, *vertex;
} nl_vertex_lists;

static inline int64_t nl_block_count(int64_t n) {
    return (n + NL_BLOCK - 1) / NL_BLOCK;
}
static inline nl_rows nl_block_rows(const nl_sample *sample, int64_t block) {
    return (nl_rows){sample->x, block * NL_BLOCK, nl_min(NL_BLOCK, sample->n - block * NL_BLOCK)};
}
static inline double *nl_tile_rows(const nl_tile *tile, int64_t slot) {
    return tile->value + slot * tile->width * NL_BLOCK;
}

int nl_tile_new(nl_run *run, nl_tile *tile, const nl_tree *tree);
/* The rows of one predictor must be sorted. */
int nl_load_h(nl_run *run, nl_tile *tile, const nl_tree *tree, nl_rows rows);
/* The vertex's p + 1 rows of V (2), with `factor` in place of the prior weights. */
void nl_vertex_rows(const nl_run *run, const nl_operator *op, int64_t vertex, nl_rows rows,
                    const double *factor, double *out);
/* `wanted`, unless NULL, marks the vertices to list. */
int nl_vertex_lists_new(nl_run *run, nl_vertex_lists *lists, const nl_operator *op,
                        const bool *wanted);
int nl_load_v(nl_run *run, nl_tile *tile, const nl_operator *op, const nl_vertex_lists *lists,
              int64_t block, const double *factor);
/* About how many rows of V are not zero in a block. */
double nl_active_rank(const nl_operator *op);

#endif
