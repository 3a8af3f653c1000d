/* The interpolated operator has low rank: L = H V. V maps y to the values and slopes at the
 * vertices, and H maps those to the surface. Neither is stored; both are made a block of rows at a
 * time, as tiles. */
#ifndef NL_OPERATOR_H
#define NL_OPERATOR_H

#include "surface/tree.h"

typedef struct {
    const nl_model *model;
    const nl_sample *sample;
    const nl_tree *tree;
    const double *weight; /* in the sample's order; NULL: ones */
    double *rho, *polynomials, *bases;
    bool *precise;
} nl_operator;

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
} nl_reach;

/* A matrix that stores, of each row, only the columns from the first to the last in use. */
typedef struct {
    struct nl_band_row {
        int64_t first, end;
        double *value;
    } *row;
    int64_t rows, columns;
    const int64_t *place; /* of each vertex; NULL: its number */
} nl_band;

typedef struct {
    double trace, one_delta, two_delta;
} nl_deltas;

static inline int64_t nl_block_count(int64_t n) {
    return (n + NL_BLOCK - 1) / NL_BLOCK;
}
static inline nl_rows nl_block_rows(const nl_sample *sample, int64_t block) {
    return (nl_rows){sample->x, block * NL_BLOCK, nl_min(NL_BLOCK, sample->n - block * NL_BLOCK)};
}
static inline double *nl_tile_rows(const nl_tile *tile, int64_t slot) {
    return tile->value + slot * tile->width * NL_BLOCK;
}

/* tiles.c */
int nl_tile_new(nl_run *run, nl_tile *tile, const nl_tree *tree);
/* The rows of one predictor must be sorted. */
int nl_load_h(nl_run *run, nl_tile *tile, const nl_tree *tree, nl_rows rows);
/* The vertex's p + 1 rows of V, with `factor` in place of the prior weights. */
void nl_vertex_rows(const nl_run *run, const nl_operator *op, int64_t vertex, nl_rows rows,
                    const double *factor, double *out);
/* `wanted`, unless NULL, marks the vertices to list. */
int nl_reach_new(nl_run *run, nl_reach *reach, const nl_operator *op, const bool *wanted);
int nl_load_v(nl_run *run, nl_tile *tile, const nl_operator *op, const nl_reach *reach,
              int64_t block, const double *factor);
/* About how many rows of V are not zero in a block. */
double nl_active_rank(const nl_operator *op);

/* band.c. A new band is square over the vertices' values and slopes, placed along the first axis.
 */
int nl_band_new(nl_run *run, nl_band *band, const nl_tree *tree);
int nl_band_over(nl_run *run, nl_band *band, double *dense, int64_t rows, int64_t columns,
                 int64_t stride);
int nl_band_add_cross(nl_run *run, nl_band *band, nl_tile *a, const nl_tile *b);
int nl_band_multiply(nl_run *run, const nl_band *sparse, const nl_band *other, nl_band *product);
static inline double nl_band_at(const nl_band *band, int64_t i, int64_t j) {
    const struct nl_band_row *row = band->row + i;
    return j >= row->first && j < row->end ? row->value[j - row->first] : 0;
}

/* operator.c. nl_operator_new points the outputs of `pass` at the operator; run the pass next. */
int nl_operator_new(nl_run *run, nl_operator *op, const nl_model *model, const nl_sample *sample,
                    const nl_tree *tree, nl_pass *pass);
/* The rows of L at pass->points, into pass->rows or pass->spread as a direct pass writes them. */
int nl_operator_rows(nl_run *run, const nl_operator *op, const nl_pass *pass);

/* diagonal.c. Zeroes and fills `diagonal`, in the given order of the rows. */
int nl_owned_diagonal(nl_run *run, const nl_operator *op, double *diagonal);

/* deltas_exact.c. Without a tree in `op`, the surface is direct. */
enum { NL_MAX_DENSE_ROWS = 10000 };
int nl_check_exact_size(nl_run *run, const nl_model *model);
int nl_exact_deltas(nl_run *run, const nl_operator *op, nl_deltas *out);

/* deltas_approximate.c. nl_approximate_deltas reads out->trace, and returns zeta unclamped. */
double nl_approximate_trace(const nl_model *model);
double nl_approximate_deltas(int64_t n, int p, int tau, nl_deltas *out);

#endif
