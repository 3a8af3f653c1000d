/* delta_k = tr((I - L)(I - L)')^k (5), from the factors of L or from L itself
 * (method.md 5.2). */
#include "operator/deltas.h"

#include <assert.h>
#include <string.h>

#include "operator/band.h"
#include "operator/rows.h"
#include "operator/tiles.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/parallel.h"
#include "runtime/run.h"

enum { PANEL = 48, PANEL_COLUMNS = 1024, SMALL_DENSE_ROWS = 200 };

int nl_check_exact_size(nl_run *run, const nl_model *model) {
    if (!model->options.direct || model->n <= NL_MAX_DENSE_ROWS)
        return LOESS_OK;
    return nl_fail(run, LOESS_OVER_LIMIT,
                   "Exact statistics of a direct surface need an n by n matrix; n is %lld and the "
                   "limit is %d. Use statistics \"approximate\", or surface \"interpolate\", whose "
                   "exact statistics have no limit.",
                   (long long)model->n, NL_MAX_DENSE_ROWS);
}

/* The products (6), their traces (7), and the deltas (8). Its `b` is B, and so on. */
static int from_factors(nl_run *run, const nl_operator *op, nl_deltas *out) {
    nl_band a, b, c, p;
    nl_tile h, v;
    nl_vertex_lists lists;
    assert(op->tree && op->polynomials);
    NL_TRY(nl_band_new(run, &a, op->tree));
    NL_TRY(nl_band_new(run, &b, op->tree));
    NL_TRY(nl_band_new(run, &c, op->tree));
    NL_TRY(nl_tile_new(run, &h, op->tree));
    NL_TRY(nl_tile_new(run, &v, op->tree));
    NL_TRY(nl_vertex_lists_new(run, &lists, op, NULL));
    for (int64_t block = 0, blocks = nl_block_count(op->sample->n); block < blocks; block++) {
        NL_TRY(nl_load_h(run, &h, op->tree, nl_block_rows(op->sample, block)));
        NL_TRY(nl_load_v(run, &v, op, &lists, block, op->weight));
        NL_TRY(nl_band_add_cross(run, &a, &h, &h));
        NL_TRY(nl_band_add_cross(run, &b, &v, &v));
        NL_TRY(nl_band_add_cross(run, &c, &v, &h));
        NL_TRY(nl_poll(run, (double)block / (double)blocks));
    }
    NL_TRY(nl_band_multiply(run, &a, &b, &p));
    double tr_c = 0, tr_cc = 0, tr_p = 0, tr_cp = 0, tr_pp = 0, n = (double)op->model->n;
    for (int64_t i = 0; i < p.rows; i++) {
        tr_c += nl_band_at(&c, i, i);
        tr_p += nl_band_at(&p, i, i);
        for (int64_t j = c.row[i].first; j < c.row[i].end; j++) {
            tr_cc += nl_band_at(&c, i, j) * nl_band_at(&c, j, i);
            tr_cp += nl_band_at(&c, i, j) * nl_band_at(&p, i, j);
        }
        for (int64_t j = p.row[i].first; j < p.row[i].end; j++)
            tr_pp += nl_band_at(&p, i, j) * nl_band_at(&p, j, i);
        NL_TRY(nl_poll(run, 1));
    }
    *out = (nl_deltas){tr_c, n - 2 * tr_c + tr_p,
                       n - 4 * tr_c + 2 * tr_cc + 4 * tr_p - 4 * tr_cp + tr_pp};
    return LOESS_OK;
}

/* L - I in panels of rows; each task squares and sums one panel of (L - I)(L - I)'. */
typedef struct {
    const nl_kernels *kernels;
    double *matrix, *sum;
    int64_t n, stride, panels;
    nl_range *used; /* the columns of each panel that are not all zero */
} dense;

static int square_panels(void *argument, int worker, int64_t task) {
    (void)worker;
    const dense *d = argument;
    const int64_t i = task / d->panels, j = task % d->panels;
    const int64_t i_rows = nl_min(PANEL, d->n - i * PANEL),
                  j_rows = nl_min(PANEL, d->n - j * PANEL);
    int64_t first = nl_max(d->used[i].first, d->used[j].first) / NL_PAD * NL_PAD;
    int64_t end = nl_min(d->used[i].end, d->used[j].end);
    d->sum[task] = 0;
    if (j > i || first >= end)
        return LOESS_OK;
    double product[PANEL * PANEL] = {0}, part[PANEL * PANEL];
    for (; first < end; first += PANEL_COLUMNS) {
        d->kernels->cross(d->matrix + i * PANEL * d->stride + first, i_rows,
                          d->matrix + j * PANEL * d->stride + first, j_rows, d->stride,
                          nl_min(PANEL_COLUMNS, end - first), part);
        d->kernels->add_scaled(product, 1, part, i_rows * j_rows);
    }
    d->sum[task] = (i == j ? 1 : 2) * d->kernels->dot(product, product, i_rows * j_rows);
    return LOESS_OK;
}

static int new_dense(nl_run *run, int64_t n, dense *d) {
    *d = (dense){run->kernels, .n = n, .stride = (n + NL_PAD - 1) / NL_PAD * NL_PAD,
                 .panels = (n + PANEL - 1) / PANEL};
    NL_NEW(run, d->matrix, n * d->stride);
    for (int64_t i = 0; i < n; i++) {
        nl_fill(d->matrix + i * d->stride, d->stride, 0);
        NL_TRY(nl_poll(run, 0));
    }
    return LOESS_OK;
}

static int form_operator(nl_run *run, const nl_operator *op, dense *d) {
    NL_TRY(new_dense(run, op->model->n, d));
    nl_pass pass = {.points = nl_column_points(op->sample->x, op->model->p, d->n),
                    .weight = op->weight,
                    .factor = op->weight,
                    .rows = d->matrix,
                    .row_stride = d->stride};
    if (op->tree)
        return nl_operator_rows(run, op, &pass);
    int reported = run->singular_count; /* the fit has met these singularities already */
    NL_TRY(nl_run_pass(run, op->model, op->sample, &pass));
    run->singular_count = reported;
    return LOESS_OK;
}

/* About `filled` values in a row are not zero. */
static int square_and_sum(nl_run *run, dense d, int64_t filled, nl_deltas *out) {
    const int64_t n = d.n;
    NL_NEW(run, d.used, d.panels);
    NL_NEW(run, d.sum, d.panels * d.panels);
    *out = (nl_deltas){0};
    for (int64_t i = 0; i < n; i++) {
        double *row = d.matrix + i * d.stride;
        out->trace += row[i];
        row[i] -= 1;
        out->one_delta += run->kernels->dot(row, row, n);
        nl_range *used = d.used + i / PANEL, mine = {0, n};
        while (mine.first < i && row[mine.first] == 0)
            mine.first++;
        while (mine.end > i + 1 && row[mine.end - 1] == 0)
            mine.end--;
        *used = i % PANEL ? (nl_range){nl_min(used->first, mine.first), nl_max(used->end, mine.end)}
                          : mine;
        NL_TRY(nl_poll(run, 0));
    }
    int64_t tasks = d.panels * d.panels;
    double nanoseconds = 0.03 * (double)n * (double)n * (double)filled;
    NL_TRY(nl_parallel(run, nl_workers(run, tasks, nanoseconds), tasks, square_panels, &d));
    for (int64_t task = 0; task < tasks; task++)
        out->two_delta += d.sum[task];
    nl_release(run, d.matrix);
    return LOESS_OK;
}

static int from_matrix(nl_run *run, const nl_operator *op, nl_deltas *out) {
    const double start = run->stage_start, end = run->stage_end;
    dense d;
    run->stage_end = start + 0.1 * (end - start);
    NL_TRY(form_operator(run, op, &d));
    nl_stage(run, end);
    return square_and_sum(run, d, op->model->q, out);
}

int nl_deltas_of_matrix(nl_run *run, const double *matrix, int64_t n, nl_deltas *out) {
    dense d;
    NL_TRY(new_dense(run, n, &d));
    for (int64_t i = 0; i < n; i++)
        memcpy(d.matrix + i * d.stride, matrix + i * n, (size_t)n * sizeof *matrix);
    return square_and_sum(run, d, n, out);
}

int nl_exact_deltas(nl_run *run, const nl_operator *op, nl_deltas *out) {
    /* Small fits can come close to L = I, where the expansion in traces would cancel. */
    int64_t n = op->model->n;
    bool use_matrix = !op->tree || n <= SMALL_DENSE_ROWS ||
                      (n <= NL_MAX_DENSE_ROWS && (double)n <= 1.5 * nl_active_rank(op));
    return use_matrix ? from_matrix(run, op, out) : from_factors(run, op, out);
}
