/* Rows of the interpolated operator, and their sums of squares for standard errors
 * (method.md 7). */
#include "operator/rows.h"

#include <assert.h>
#include <string.h>

#include "neighbourhood/neighbours.h"
#include "operator/band.h"
#include "operator/tiles.h"
#include "runtime/memory.h"
#include "runtime/run.h"
#include "surface/interpolate.h"
#include "surface/tree.h"

static void basis_of_point(const nl_tree *tree, const nl_pass *pass, int64_t i, nl_basis *basis) {
    double z[NL_MAX_P];
    nl_point_at(&pass->points, tree->p, i, z);
    nl_slope_basis_at(tree, z, pass->slope, basis);
}

/* Adds one block's part of the row at one point. */
static void add_row_part(const nl_run *run, const nl_operator *op, const nl_pass *pass,
                         const nl_tile *v, int64_t first, int64_t point) {
    double part[NL_BLOCK];
    nl_basis basis;
    basis_of_point(op->tree, pass, point, &basis);
    nl_fill(part, v->rows, 0);
    for (int b = 0; b < basis.count; b++) {
        int64_t slot = v->slot[basis.vertex[b]];
        for (int t = 0; slot >= 0 && t < v->width; t++)
            run->kernels->add_scaled(part, basis.weight[b * v->width + t],
                                     nl_tile_rows(v, slot) + t * NL_BLOCK, v->rows);
    }
    if (pass->spread)
        pass->spread[point] += run->kernels->dot(part, part, v->rows);
    for (int64_t i = 0; pass->rows && i < v->rows; i++) {
        int64_t place = pass->rows_as_given ? op->sample->row[first + i] : first + i;
        pass->rows[point * pass->row_stride + place] = part[i];
    }
}

/* h' (V V') h (4). */
static double quadratic_form(const nl_band *gram, const nl_basis *basis, int width) {
    double sum = 0;
    for (int a = 0; a < basis->count; a++)
        for (int s = 0; s < width; s++) {
            const struct nl_band_row *row = gram->row + gram->place[basis->vertex[a]] * width + s;
            double inner = 0;
            for (int b = 0; b <= a; b++) {
                int64_t column = gram->place[basis->vertex[b]] * width;
                double part = 0;
                for (int t = 0; t < width; t++)
                    if (column + t >= row->first && column + t < row->end)
                        part += row->value[column + t - row->first] * basis->weight[b * width + t];
                inner += b == a ? part : 2 * part;
            }
            sum += basis->weight[a * width + s] * inner;
        }
    return nl_most(sum, 0);
}

/* The same for one predictor, from each segment's own 4 by 4 part of V V'. */
static int spread_on_line(nl_run *run, const nl_tree *tree, const nl_band *gram,
                          const nl_pass *pass) {
    double (*form)[10];
    NL_NEW(run, form, tree->segment_count);
    for (int64_t s = 0; s < tree->segment_count; s++) {
        int64_t first = 2 * gram->place[tree->segment[s].vertex[0]];
        for (int a = 0, e = 0; a < 4; a++)
            for (int b = 0; b <= a; b++)
                form[s][e++] = nl_band_at(gram, first + a, first + b) * (a == b ? 1 : 2);
    }
    for (int64_t first = 0; first < pass->points.count; first += NL_BLOCK) {
        const double *z = pass->points.z[0] + first;
        int64_t count = nl_min(NL_BLOCK, pass->points.count - first), found[NL_BLOCK];
        double u[NL_BLOCK];
        for (int64_t i = 0; i < count; i++)
            found[i] = nl_find_segment(tree, z[i]);
        for (int64_t i = 0; i < count; i++)
            u[i] = (z[i] - tree->segment[found[i]].low) / tree->segment[found[i]].width;
        for (int64_t i = 0; i < count; i++) {
            const double *m = form[found[i]];
            double h[4];
            nl_hermite_or_slope(u[i], tree->segment[found[i]].width, pass->slope, h);
            pass->spread[first + i] =
                nl_most(0, h[0] * h[0] * m[0] + h[1] * (h[0] * m[1] + h[1] * m[2]) +
                               h[2] * (h[0] * m[3] + h[1] * m[4] + h[2] * m[5]) +
                               h[3] * (h[0] * m[6] + h[1] * m[7] + h[2] * m[8] + h[3] * m[9]));
        }
        NL_TRY(nl_poll(run, 1));
    }
    return LOESS_OK;
}

/* Adds V V' to a band, with `factor` in place of the weights. */
static int add_gram(nl_run *run, const nl_operator *op, const double *factor,
                    const nl_vertex_lists *lists, nl_tile *v, nl_band *gram) {
    for (int64_t block = 0, blocks = nl_block_count(op->sample->n); block < blocks; block++) {
        NL_TRY(nl_load_v(run, v, op, lists, block, factor));
        NL_TRY(nl_band_add_cross(run, gram, v, v));
        NL_TRY(nl_poll(run, (double)block / (double)blocks));
    }
    return LOESS_OK;
}

static int spread_from_gram(nl_run *run, const nl_tree *tree, const nl_band *gram,
                            const nl_pass *pass) {
    if (tree->p == 1)
        return spread_on_line(run, tree, gram, pass);
    for (int64_t i = 0; i < pass->points.count; i++) {
        nl_basis basis;
        basis_of_point(tree, pass, i, &basis);
        pass->spread[i] = quadratic_form(gram, &basis, tree->p + 1);
        if (i % 16 == 0)
            NL_TRY(nl_poll(run, 1));
    }
    return LOESS_OK;
}

/* A square band over the vertices, whose values are those of a dense matrix. */
static int band_of_dense(nl_run *run, const nl_tree *tree, double *dense, nl_band *band) {
    NL_TRY(nl_band_new(run, band, tree));
    for (int64_t i = 0; i < band->rows; i++)
        band->row[i] = (struct nl_band_row){0, band->columns, dense + i * band->columns};
    return LOESS_OK;
}

int nl_write_gram(nl_run *run, const nl_operator *op, const double *factor, double *dense) {
    nl_vertex_lists lists;
    nl_tile v;
    nl_band gram;
    NL_TRY(nl_vertex_lists_new(run, &lists, op, NULL));
    NL_TRY(nl_tile_new(run, &v, op->tree));
    NL_TRY(band_of_dense(run, op->tree, dense, &gram));
    nl_fill(dense, gram.rows * gram.columns, 0);
    return add_gram(run, op, factor, &lists, &v, &gram);
}

int nl_spread_from_dense(nl_run *run, const nl_tree *tree, const double *dense,
                         const nl_pass *pass) {
    nl_band gram;
    NL_TRY(band_of_dense(run, tree, (double *)dense, &gram)); /* it is only read */
    return spread_from_gram(run, tree, &gram, pass);
}

/* A few points need few vertices. With more points than vertices, *wanted is NULL, meaning all. */
static int mark_vertices(nl_run *run, const nl_operator *op, const nl_pass *pass, bool **wanted) {
    *wanted = NULL;
    if (pass->points.count >= op->tree->vertex_count)
        return LOESS_OK;
    NL_NEW(run, *wanted, op->tree->vertex_count);
    memset(*wanted, 0, (size_t)op->tree->vertex_count * sizeof **wanted);
    for (int64_t i = 0; i < pass->points.count; i++) {
        nl_basis basis;
        basis_of_point(op->tree, pass, i, &basis);
        for (int b = 0; b < basis.count; b++)
            (*wanted)[basis.vertex[b]] = true;
    }
    return LOESS_OK;
}

/* Compares multiplications: forming every row, against forming V V' once. */
static bool gram_is_cheaper(const nl_operator *op, double m) {
    double per_point = (op->tree->p + 1) << op->tree->p, n = (double)op->sample->n;
    double active = nl_least(nl_active_rank(op), m * per_point);
    return n * active * active / 4 + 4 * m * per_point * per_point < n * m * per_point;
}

int nl_operator_rows(nl_run *run, const nl_operator *op, const nl_pass *pass) {
    const int64_t m = pass->points.count;
    bool *wanted;
    nl_vertex_lists lists;
    nl_tile v;
    assert(op->tree && (pass->rows || pass->spread));
    NL_TRY(mark_vertices(run, op, pass, &wanted));
    NL_TRY(nl_vertex_lists_new(run, &lists, op, wanted));
    NL_TRY(nl_tile_new(run, &v, op->tree));
    if (!pass->rows && gram_is_cheaper(op, (double)m)) {
        nl_band gram;
        NL_TRY(nl_band_new(run, &gram, op->tree));
        NL_TRY(add_gram(run, op, pass->factor, &lists, &v, &gram));
        return spread_from_gram(run, op->tree, &gram, pass);
    }
    nl_fill(pass->spread, m, 0);
    for (int64_t block = 0, blocks = nl_block_count(op->sample->n); block < blocks; block++) {
        NL_TRY(nl_load_v(run, &v, op, &lists, block, pass->factor));
        for (int64_t i = 0; v.count && i < m; i++) {
            add_row_part(run, op, pass, &v, block * NL_BLOCK, i);
            if (i % 64 == 0)
                NL_TRY(nl_poll(run, ((double)block + (double)i / (double)m) / (double)blocks));
        }
    }
    return LOESS_OK;
}

int nl_write_v(nl_run *run, const nl_operator *op, int64_t *v_row, double *v) {
    const int64_t q = op->model->q, width = op->model->p + 1, vertices = op->tree->vertex_count;
    nl_finder finder;
    double *block, distance[NL_BLOCK];
    NL_TRY(nl_finder_new(run, op->sample, &finder));
    NL_NEW(run, block, width * NL_BLOCK);
    memset(v_row, 0, (size_t)(vertices * q) * sizeof *v_row);
    nl_fill(v, vertices * width * q, 0);
    for (int64_t vertex = 0; vertex < vertices; vertex++, v_row += q, v += width * q) {
        const double *z = op->tree->vertex + vertex * op->model->p;
        int64_t used = 0;
        nl_find_ranges(op->sample, &finder, z, op->rho[vertex]);
        for (const nl_range *r = finder.range; r < finder.range + finder.range_count; r++)
            for (int64_t first = r->first; first < r->end; first += NL_BLOCK) {
                nl_rows rows = {op->sample->x, first, nl_min(NL_BLOCK, r->end - first)};
                run->kernels->distances(rows, op->model->dims, z, false, distance);
                nl_vertex_rows(run, op, vertex, rows, op->weight, block);
                for (int64_t i = 0; i < rows.count && used < q; i++) {
                    if (distance[i] >= op->rho[vertex])
                        continue;
                    for (int t = 0; t < width; t++)
                        v[t * q + used] = block[t * NL_BLOCK + i];
                    v_row[used++] = op->sample->row[first + i];
                }
            }
        NL_TRY(nl_poll(run, (double)vertex / (double)vertices));
    }
    return LOESS_OK;
}
