/* Grows the tree (method.md 3.1 and 3.2). Cuts are first found from the values alone, the fastest
 * way. If one turns out to depend on where selection leaves tied rows, growth starts again with the
 * references' selection. */
#include "surface/grow.h"

#include <math.h>
#include <string.h>

#include "numeric/floyd_rivest.h"
#include "numeric/kernels.h"
#include "numeric/select.h"
#include "numeric/sort.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/run.h"
#include "surface/tree.h"

#define LEAST_RANGE 1e-30    /* the references widen the root box as if no range were smaller */
enum { ORDER_MATTERS = -1 }; /* a status that never leaves this file */

typedef struct {
    nl_run *run;
    const nl_model *model;
    nl_tree *tree;
    const double *sorted; /* x, for one predictor */
    int64_t *order;       /* the permutation, for several */
    double *key;          /* the cut axis's value at each position */
    double *copy, *scratch;
} grower;

/* A cell about to be cut. */
typedef struct {
    int64_t first, last, middle;
    int axis;
    double low, high; /* its bounds on the axis */
    bool all_equal;   /* in every distance column */
    int64_t position; /* the result: the last position of the low child, and the value there */
    double value;
} cut;

static bool vertices_full(const nl_tree *tree, const nl_model *model) {
    return tree->vertex_count > model->tree_limit - (1 << (tree->p - 1));
}

static bool cells_full(const nl_tree *tree, const nl_model *model) {
    return tree->cell_count > model->tree_limit - 2;
}

void nl_warn_if_tree_is_full(nl_run *run, const nl_tree *tree, const nl_model *model) {
    if (vertices_full(tree, model) || cells_full(tree, model))
        nl_warn(run, LOESS_WARN_TREE_LIMIT,
                "Warning. k-d tree limited by memory%s= %lld\nThe tree stopped at its size limit, "
                "so interpolation is coarser than cell asks for. Use a larger span or cell, or a "
                "direct surface.",
                vertices_full(tree, model) ? "; nvmax" : ". ncmax", (long long)model->tree_limit);
}

/* Picks the widest axis, the first if tied, and loads its keys. */
static void choose_axis(grower *self, cut *c) {
    int64_t size = c->last - c->first + 1;
    double widest = -1;
    for (int j = 0; j < self->model->dims; j++) {
        double least = INFINITY, most = -INFINITY;
        nl_gather(self->model->x[j], self->order + c->first, size, self->copy + c->first);
        self->run->kernels->extent(self->copy + c->first, size, &least, &most);
        if (most - least > widest) {
            double *spare = self->key;
            self->key = self->copy;
            self->copy = spare;
            widest = most - least;
            c->axis = j;
        }
    }
    c->all_equal = widest == 0;
}

static bool on_bound(const cut *c) {
    return c->value == c->low || c->value == c->high;
}

/* Sets the position, given the sorted positions `from` to `to` of the median's ties. */
static int place_cut(const grower *self, cut *c, int64_t from, int64_t to) {
    bool several = self->model->p > 1;
    c->position = c->middle;
    if (self->model->options.edition->cut_steps_down) {
        bool tied = from < c->middle || (several && (to > c->middle || c->middle == c->first));
        return tied && !on_bound(c) ? ORDER_MATTERS : LOESS_OK;
    }
    /* The search alternates up and down from the middle, and gives up at the cell's end. */
    bool upward = to - c->middle <= c->middle - from + 1;
    if (upward ? to < c->last : from > c->first)
        c->position = upward ? to : from - 1;
    else if (several && !c->all_equal && !on_bound(c))
        return ORDER_MATTERS;
    return LOESS_OK;
}

static int cut_sorted(grower *self, cut *c) {
    c->value = self->sorted[c->middle];
    int64_t from = nl_search(self->sorted, c->first, c->middle, c->value, false);
    int64_t to = nl_search(self->sorted, c->middle, c->last + 1, c->value, true) - 1;
    NL_TRY(place_cut(self, c, from, to));
    c->value = self->sorted[c->position];
    return LOESS_OK;
}

static int cut_by_value(grower *self, cut *c) {
    const nl_kernels *kernels = self->run->kernels;
    const double *key = self->key + c->first;
    int64_t size = c->last - c->first + 1, below, *row = self->order + c->first;
    memcpy(self->copy, key, (size_t)size * sizeof *key);
    c->value = nl_value_of_rank(kernels, self->copy, size, c->middle - c->first, self->scratch);
    int64_t ties = kernels->bracket(key, size, c->value, c->value, self->copy, &below);
    NL_TRY(place_cut(self, c, c->first + below, c->first + below + ties - 1));
    if (c->position < c->first + below) {
        double median = c->value;
        c->value = -INFINITY;
        for (int64_t i = 0; i < size; i++)
            c->value = nl_most(c->value, key[i] < median ? key[i] : -INFINITY);
    }
    int64_t low = 0, high = 0;
    char *spare = (char *)self->scratch;
    for (int64_t i = 0; i < size; i++) {
        row[low] = row[i];
        memcpy(spare + (size_t)high * sizeof *row, row + i, sizeof *row);
        low += key[i] <= c->value;
        high += key[i] > c->value;
    }
    memcpy(row + low, spare, (size_t)high * sizeof *row);
    return LOESS_OK;
}

static int select_rank(grower *self, int64_t first, int64_t last, int64_t rank) {
    return nl_floyd_rivest(self->run, self->key, self->order, first, last, rank);
}

static int cut_exactly(grower *self, cut *c) {
    const double *key = self->key, *column = self->model->x[c->axis];
    NL_TRY(select_rank(self, c->first, c->last, c->middle));
    c->position = c->middle;
    c->value = key[c->middle];
    if (self->model->options.edition->cut_steps_down) {
        /* This stops only at the start of the whole permutation, not of the cell. */
        while (c->position > 0 && (self->order ? column[self->order[c->position - 1]]
                                               : key[c->position - 1]) == c->value)
            c->position--;
        return LOESS_OK;
    }
    for (int64_t step = 0;; step++) {
        int64_t m = c->middle + (step % 2 ? (step + 1) / 2 : -(step / 2));
        if (m < c->first || m >= c->last)
            return LOESS_OK;
        NL_TRY(m < c->middle ? select_rank(self, c->first, m, m)
                             : select_rank(self, m + 1, c->last, m + 1));
        if (key[m] != key[m + 1]) {
            c->position = m;
            c->value = key[m];
            return LOESS_OK;
        }
        NL_TRY(nl_poll(self->run, 0));
    }
}

static int grow_with(grower *self, int (*find_cut)(grower *, cut *)) {
    const nl_model *model = self->model;
    nl_tree *tree = self->tree;
    const int64_t n = model->n;
    double box[2 * NL_MAX_P];
    for (int j = 0; j < model->p; j++) {
        double least = model->least[j], most = model->most[j];
        double margin = 0.005 * nl_most(most - least, 1e-10 * nl_most(-least, most) + LEAST_RANGE);
        box[j] = least - margin;
        box[model->p + j] = most + margin;
    }
    NL_TRY(nl_tree_start(self->run, tree, model, box));
    for (int64_t i = 0; self->order && i < n; i++)
        self->order[i] = i;
    for (int64_t i = 0;
         i < tree->cell_count && !vertices_full(tree, model) && !cells_full(tree, model); i++) {
        cut c = {.first = tree->cell[i].first, .last = tree->cell[i].last};
        if ((double)(c.last - c.first + 1) <= model->leaf_rows)
            continue;
        c.middle = (c.first + c.last) / 2;
        if (self->order)
            choose_axis(self, &c);
        c.low = nl_cell_low(tree, i)[c.axis];
        c.high = nl_cell_high(tree, i)[c.axis];
        NL_TRY(find_cut(self, &c));
        NL_TRY(nl_poll(self->run, 0));
        if (on_bound(&c))
            continue;
        NL_TRY(nl_tree_split(self->run, tree, i, c.axis, c.value));
        nl_cell *child = tree->cell + tree->cell[i].low_child;
        child[0].first = c.first;
        child[0].last = c.position;
        child[1].first = c.position + 1;
        child[1].last = c.last;
    }
    return LOESS_OK;
}

int nl_tree_grow(nl_run *run, nl_tree *tree, const nl_model *model, const nl_sample *sample) {
    grower self = {run, model, tree, .sorted = sample->x[0]};
    for (int j = 0; j < model->p; j++)
        if (model->most[j] - model->least[j] < LEAST_RANGE)
            return nl_fail(run, LOESS_OVER_LIMIT,
                           "x spans %g in column %d (counting from 0), less than the limit of %g "
                           "for an interpolated surface, whose box has a least margin that would "
                           "dwarf the data. Rescale it, or use surface \"direct\".",
                           model->most[j] - model->least[j], model->column[j], LEAST_RANGE);
    if (model->p > 1) {
        NL_NEW(run, self.order, model->n);
        NL_NEW(run, self.key, model->n);
        NL_NEW(run, self.copy, model->n);
        NL_NEW(run, self.scratch, model->n);
    }
    int status = grow_with(&self, model->p > 1 ? cut_by_value : cut_sorted);
    if (status == ORDER_MATTERS) {
        nl_tree_free(run, tree);
        if (model->p == 1) { /* tied rows are then alike, so the values alone are permuted */
            NL_NEW(run, self.key, model->n);
            memcpy(self.key, model->x[0], (size_t)model->n * sizeof *self.key);
        }
        status = grow_with(&self, cut_exactly);
    }
    NL_TRY(status);
    tree->order = self.order ? self.order : sample->row;
    nl_release(run, self.key);
    nl_release(run, self.copy);
    nl_release(run, self.scratch);
    return nl_tree_finish(run, tree);
}
