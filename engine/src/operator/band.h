/* Products of the operator's factors. */
#ifndef NL_BAND_H
#define NL_BAND_H

#include "operator/tiles.h"

/* A matrix that stores, of each row, only the columns from the first to the last in use. */
typedef struct {
    struct nl_band_row {
        int64_t first, end;
        double *value;
    } *row;
    int64_t rows, columns;
    const int64_t *place; /* of each vertex; NULL: its number */
} nl_band;

/* A new band is square over the vertices' values and slopes, placed along the first axis.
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

#endif
