/* Arranges the rows: sorted for one distance column, else in the leaves of a tree of boxes. */
#include "neighbourhood/sample.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "numeric/kernels.h"
#include "numeric/select.h"
#include "numeric/sort.h"
#include "runtime/memory.h"
#include "runtime/run.h"

enum { MIN_LEAF = 48, LEAVES_PER_NEIGHBOURHOOD = 6, PIVOT_SAMPLE = 63, PREFETCH = 96 };

void nl_gather(const double *given, const int64_t *row, int64_t n, double *out) {
    for (int64_t i = 0; i < n; i++) {
        if (i + PREFETCH < n)
            NL_PREFETCH(given + row[i + PREFETCH], 0, 2);
        out[i] = given[row[i]];
    }
}

void nl_scatter(const nl_sample *sample, const double *arranged, double *given) {
    for (int64_t i = 0; i < sample->n; i++) {
        if (i + PREFETCH < sample->n)
            NL_PREFETCH(given + sample->row[i + PREFETCH], 1, 2);
        given[sample->row[i]] = arranged[i];
    }
}

int nl_in_sample_order(nl_run *run, const nl_sample *sample, const double *given,
                       const double **out) {
    double *arranged = NULL;
    if (given) {
        NL_NEW(run, arranged, sample->n);
        nl_gather(given, sample->row, sample->n, arranged);
    }
    *out = arranged;
    return nl_poll(run, 0);
}

/* Moves the rows below the pivot (or, with `equal_too`, not above it) to the front. */
static int64_t move_forward(int64_t *row, int64_t n, const double *key, double pivot,
                            bool equal_too, int64_t *spare) {
    int64_t low = 0, high = 0;
    pivot = equal_too ? nextafter(pivot, INFINITY) : pivot;
    for (int64_t i = 0; i < n; i++) {
        bool goes_low = key[row[i]] < pivot;
        row[low] = spare[high] = row[i];
        low += goes_low;
        high += !goes_low;
    }
    memcpy(row + low, spare, (size_t)high * sizeof *row);
    return low;
}

/* Halves the rows, roughly, along the axis on which a sample of them is widest. */
static int64_t halve(nl_run *run, const double *const *x, int dims, int64_t *row, int64_t n,
                     int64_t *spare) {
    double values[NL_MAX_P][PIVOT_SAMPLE], scratch[PIVOT_SAMPLE], widest = -1;
    int axis = 0;
    for (int j = 0; j < dims; j++) {
        double least = INFINITY, most = -INFINITY;
        for (int64_t i = 0; i < PIVOT_SAMPLE; i++)
            values[j][i] = x[j][row[(2 * i + 1) * n / (2 * PIVOT_SAMPLE)]];
        run->kernels->extent(values[j], PIVOT_SAMPLE, &least, &most);
        if (most - least > widest) {
            widest = most - least;
            axis = j;
        }
    }
    double pivot =
        nl_value_of_rank(run->kernels, values[axis], PIVOT_SAMPLE, PIVOT_SAMPLE / 2, scratch);
    int64_t low = move_forward(row, n, x[axis], pivot, false, spare);
    if (low < n / 4)
        low += move_forward(row + low, n - low, x[axis], pivot, true, spare);
    /* Any split is correct, as the boxes are measured afterwards; this one bounds the depth. */
    return low < n / 4 || low > n - n / 4 ? n / 2 : low;
}

static int split_nodes(nl_run *run, nl_sample *sample, const double *const *x, int64_t leaf_size) {
    int64_t *spare, count = 1;
    NL_NEW(run, spare, sample->n);
    NL_NEW(run, sample->node, 2 * (sample->n / (leaf_size / 4)) + 1);
    for (int64_t i = 0; i < sample->n; i++)
        sample->row[i] = i;
    sample->node[0] = (nl_node){.rows = {0, sample->n}};
    for (int64_t i = 0; i < count; i++) {
        nl_range rows = sample->node[i].rows;
        if (rows.end - rows.first <= leaf_size)
            continue;
        int64_t middle = rows.first + halve(run, x, sample->dims, sample->row + rows.first,
                                            rows.end - rows.first, spare);
        sample->node[i].low_child = count;
        sample->node[count++] = (nl_node){.rows = {rows.first, middle}};
        sample->node[count++] = (nl_node){.rows = {middle, rows.end}};
        NL_TRY(nl_poll(run, 0));
    }
    sample->leaves = (count + 1) / 2;
    nl_release(run, spare);
    return LOESS_OK;
}

static void measure_boxes(nl_run *run, nl_sample *sample) {
    for (nl_node *node = sample->node + 2 * sample->leaves - 1; node-- > sample->node;)
        for (int j = 0; j < sample->dims; j++) {
            const nl_node *child = sample->node + node->low_child;
            node->least[j] = INFINITY;
            node->most[j] = -INFINITY;
            if (node->low_child) {
                node->least[j] = nl_least(child[0].least[j], child[1].least[j]);
                node->most[j] = nl_most(child[0].most[j], child[1].most[j]);
            } else {
                run->kernels->extent(sample->x[j] + node->rows.first,
                                     node->rows.end - node->rows.first, node->least + j,
                                     node->most + j);
            }
        }
}

int nl_arrange(nl_run *run, nl_sample *sample, const double *const *x, int64_t n, int p, int dims,
               int64_t q) {
    *sample = (nl_sample){.n = n, .p = p, .dims = dims, .leaves = 1};
    NL_NEW(run, sample->row, n);
    if (dims == 1) {
        double *sorted;
        NL_NEW(run, sorted, n);
        NL_TRY(nl_sort(run, x[0], n, sorted, sample->row));
        sample->x[0] = sorted;
    } else {
        NL_TRY(split_nodes(run, sample, x, nl_max(MIN_LEAF, q / LEAVES_PER_NEIGHBOURHOOD)));
    }
    for (int j = dims == 1; j < p; j++)
        NL_TRY(nl_in_sample_order(run, sample, x[j], sample->x + j));
    if (dims > 1)
        measure_boxes(run, sample);
    return LOESS_OK;
}

int nl_arrange_pairs(nl_run *run, nl_sample *sample, const double *x, const double *y, int64_t n,
                     double *room) {
    *sample = (nl_sample){.n = n, .p = 1, .dims = 1, .x = {room}, .leaves = 1};
    nl_fill(room + 2 * n, NL_PAD, 0);
    return nl_sort_pairs(run, x, y, n, room, room + n);
}

int nl_drop_weightless(nl_run *run, nl_sample *sample, const double **const *vectors, int count,
                       double **room) {
    const double *weight = *vectors[0];
    int64_t kept = 0;
    assert(sample->p == 1 && !sample->node);
    *room = NULL;
    for (int64_t i = 0; weight && i < sample->n; i++)
        kept += weight[i] > 0;
    if (!kept || kept == sample->n)
        return LOESS_OK;
    NL_NEW(run, *room, (count + 1) * (kept + NL_PAD));
    for (int j = 0; j <= count; j++) {
        const double **vector = j < count ? vectors[j] : sample->x, *from = *vector;
        double *to = *room + j * (kept + NL_PAD);
        if (!from)
            continue;
        *vector = to;
        for (int64_t i = 0; i < sample->n; i++)
            if (weight[i] > 0)
                *to++ = from[i];
        nl_fill(to, NL_PAD, 0);
    }
    sample->n = kept;
    sample->row = NULL;
    return LOESS_OK;
}
