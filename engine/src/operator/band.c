/* Products of the operator's factors. Vertices far apart share no rows, so with many vertices these
 * matrices are narrow bands. */
#include "operator/band.h"

#include <string.h>

#include "numeric/sort.h"
#include "runtime/memory.h"
#include "runtime/run.h"

enum { PANEL_VERTICES = 48 };

static int empty_rows(nl_run *run, nl_band *band) {
    NL_NEW(run, band->row, band->rows);
    memset(band->row, 0, (size_t)band->rows * sizeof *band->row);
    return LOESS_OK;
}

int nl_band_new(nl_run *run, nl_band *band, const nl_tree *tree) {
    int64_t count = tree->vertex_count, *place, *order;
    double *along;
    NL_NEW(run, along, 2 * count);
    NL_NEW(run, order, count);
    NL_NEW(run, place, count);
    for (int64_t v = 0; v < count; v++)
        along[v] = tree->vertex[v * tree->p];
    NL_TRY(nl_sort(run, along, count, along + count, order));
    for (int64_t i = 0; i < count; i++)
        place[order[i]] = i;
    nl_release(run, along);
    nl_release(run, order);
    *band = (nl_band){NULL, count * (tree->p + 1), count * (tree->p + 1), place};
    return empty_rows(run, band);
}

int nl_band_over(nl_run *run, nl_band *band, double *dense, int64_t rows, int64_t columns,
                 int64_t stride) {
    *band = (nl_band){NULL, rows, columns, NULL};
    NL_NEW(run, band->row, rows);
    for (int64_t i = 0; i < rows; i++)
        band->row[i] = (struct nl_band_row){0, columns, dense + i * stride};
    return LOESS_OK;
}

/* Makes row i hold the columns from first to end, and some more to spare later copies. */
static int cover(nl_run *run, nl_band *band, int64_t i, int64_t first, int64_t end) {
    struct nl_band_row old = band->row[i], *row = band->row + i;
    if (first >= old.first && end <= old.end)
        return LOESS_OK;
    if (old.value) {
        first = nl_min(first, old.first);
        end = nl_max(end, old.end);
    }
    int64_t spare = 8 + (end - first) / 8;
    row->first = nl_max(0, first - spare);
    row->end = nl_min(band->columns, end + spare);
    NL_NEW(run, row->value, row->end - row->first);
    nl_fill(row->value, row->end - row->first, 0);
    if (old.value)
        memcpy(row->value + (old.first - row->first), old.value,
               (size_t)(old.end - old.first) * sizeof *old.value);
    nl_release(run, old.value);
    return LOESS_OK;
}

static int64_t index_of(const nl_band *band, const nl_tile *tile, int64_t slot) {
    return tile->width * (band->place ? band->place[tile->vertex[slot]] : tile->vertex[slot]);
}

/* Adds one row of products with the tile `b`. Zeros at its ends do not widen the band. */
static int add_row(nl_run *run, nl_band *band, int64_t i, const nl_tile *b, const double *product) {
    int64_t first = INT64_MAX, end = 0;
    if (band->row[i].end - band->row[i].first < band->columns) {
        for (int64_t slot = 0; slot < b->count; slot++) {
            bool used = false;
            for (int t = 0; t < b->width; t++)
                used |= product[slot * b->width + t] != 0;
            first = used ? nl_min(first, index_of(band, b, slot)) : first;
            end = used ? nl_max(end, index_of(band, b, slot) + b->width) : end;
        }
        if (!end)
            return LOESS_OK;
        NL_TRY(cover(run, band, i, first, end));
    }
    const struct nl_band_row row = band->row[i];
    for (int64_t slot = 0; slot < b->count; slot++, product += b->width) {
        int64_t column = index_of(band, b, slot);
        if (column >= row.first && column + b->width <= row.end)
            for (int t = 0; t < b->width; t++)
                row.value[column - row.first + t] += product[t];
    }
    return LOESS_OK;
}

/* Large tiles go a panel of vertices at a time, which bounds the workspace and the wait for Ctrl-C.
 */
int nl_band_add_cross(nl_run *run, nl_band *band, nl_tile *a, const nl_tile *b) {
    const int64_t b_rows = b->count * b->width;
    for (int64_t first = 0; b_rows && first < a->count; first += PANEL_VERTICES) {
        const int64_t count = nl_min(PANEL_VERTICES, a->count - first), a_rows = count * a->width;
        if (a_rows * b_rows > a->product_room) {
            nl_release(run, a->product);
            NL_NEW(run, a->product, a->product_room = a_rows * b_rows * 5 / 4);
        }
        run->kernels->cross(nl_tile_rows(a, first), a_rows, b->value, b_rows, NL_BLOCK, a->rows,
                            a->product);
        const double *product = a->product;
        for (int64_t slot = first; slot < first + count; slot++)
            for (int s = 0; s < a->width; s++, product += b_rows)
                NL_TRY(add_row(run, band, index_of(band, a, slot) + s, b, product));
        if (a->count > PANEL_VERTICES)
            NL_TRY(nl_poll(run, 0));
    }
    return LOESS_OK;
}

int nl_band_multiply(nl_run *run, const nl_band *sparse, const nl_band *other, nl_band *product) {
    *product = *sparse;
    NL_TRY(empty_rows(run, product));
    for (int64_t i = 0; i < sparse->rows; i++) {
        for (int64_t k = sparse->row[i].first; k < sparse->row[i].end; k++) {
            const struct nl_band_row *from = other->row + k, *to = product->row + i;
            double factor = nl_band_at(sparse, i, k);
            if (factor == 0 || !from->value)
                continue;
            NL_TRY(cover(run, product, i, from->first, from->end));
            run->kernels->add_scaled(to->value + (from->first - to->first), factor, from->value,
                                     from->end - from->first);
        }
        NL_TRY(nl_poll(run, (double)i / (double)sparse->rows));
    }
    return LOESS_OK;
}
