/* Growth needs bandwidths alone, so the vertices are fitted afterwards, side by side
 * (method.md 10). */
#include "local/tree.h"

#include <math.h>

#include "local/fits.h"
#include "neighbourhood/neighbours.h"
#include "neighbourhood/sample.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/run.h"

enum { MAX_HALVINGS = 50 }; /* of each axis */

typedef struct {
    nl_run *run;
    const nl_local_model *model;
    const nl_sample *sample;
    nl_finder finder;
    nl_local_tree tree;
    double radius, cut, *h;
    int64_t vertices, cells, fitted, *to_fit;
    /* Midpoints are listed under the low end of their edge: the latest, and the one before each. */
    int64_t *latest, *earlier, *high_end;
    bool full;
} grower;

static double *coordinate(const grower *self, int64_t vertex, int axis) {
    return self->tree.vertices + axis * self->tree.capacity + vertex;
}

static int fail_on_ties(const grower *self) {
    return nl_fail(self->run, LOESS_BAD_INPUT,
                   "The tree's bandwidth shrinks to nothing, as it does where a neighbourhood's "
                   "rows all tie. Use a larger fraction, radius or cut.");
}

static int add_fitted(grower *self, int64_t vertex) {
    double at[NL_MAX_P], rho = self->radius * self->radius;
    for (int j = 0; j < self->sample->p; j++)
        at[j] = *coordinate(self, vertex, j);
    if (self->model->q)
        rho = nl_most(rho, self->model->stretch * self->model->stretch *
                               nl_squared_radius(self->run->kernels, self->sample, &self->finder,
                                                 at, self->model->q));
    self->h[vertex] = sqrt(rho);
    self->tree.parents[2 * vertex] = self->tree.parents[2 * vertex + 1] = -1;
    self->to_fit[self->fitted++] = vertex;
    return rho > 0 ? nl_poll(self->run, 0) : fail_on_ties(self);
}

static int find_midpoint(grower *self, int64_t low, int64_t high, int axis, int64_t *found) {
    for (*found = self->latest[low]; *found >= 0; *found = self->earlier[*found])
        if (self->high_end[*found] == high)
            return LOESS_OK;
    if ((self->full = self->vertices == self->tree.capacity))
        return LOESS_OK;
    const int64_t vertex = *found = self->vertices++;
    const double from = *coordinate(self, low, axis), to = *coordinate(self, high, axis);
    const double middle = (from + to) / 2;
    if (!(from < middle && middle < to))
        return fail_on_ties(self);
    for (int j = 0; j < self->sample->p; j++)
        *coordinate(self, vertex, j) = j == axis ? middle : *coordinate(self, low, j);
    self->earlier[vertex] = self->latest[low];
    self->high_end[vertex] = high;
    self->latest[low] = vertex;
    if (to - from >= self->cut * nl_least(self->h[low], self->h[high]))
        return add_fitted(self, vertex);
    self->tree.parents[2 * vertex] = low;
    self->tree.parents[2 * vertex + 1] = high;
    self->h[vertex] = (self->h[low] + self->h[high]) / 2;
    return LOESS_OK;
}

static int split(grower *self, int64_t cell, int depth) {
    const int p = self->sample->p, count = 1 << p;
    const int64_t *corner = self->tree.corners + cell * count;
    double widest = 0, least = INFINITY;
    int axis = 0;
    for (int j = 0; j < p; j++) {
        const double width =
            *coordinate(self, corner[count - 1], j) - *coordinate(self, corner[0], j);
        if (width > widest) {
            widest = width;
            axis = j;
        }
    }
    for (int c = 0; c < count; c++)
        least = nl_least(least, self->h[corner[c]]);
    self->tree.cells[2 * cell] = self->tree.cells[2 * cell + 1] = -1;
    if (!(widest > self->cut * least))
        return LOESS_OK;
    if (depth == MAX_HALVINGS * p)
        return fail_on_ties(self);
    if ((self->full = self->cells + 2 > 2 * self->tree.capacity))
        return LOESS_OK;
    const int64_t child = self->cells;
    int64_t *low = self->tree.corners + child * count, *high = low + count;
    self->cells += 2;
    self->tree.cells[2 * cell] = axis;
    self->tree.cells[2 * cell + 1] = child;
    for (int c = 0, bit = 1 << axis; c < count && !self->full; c++)
        if (!(c & bit)) {
            NL_TRY(find_midpoint(self, corner[c], corner[c | bit], axis, high + c));
            low[c] = corner[c];
            low[c | bit] = high[c];
            high[c | bit] = corner[c | bit];
        }
    for (int half = 0; half < 2 && !self->full; half++)
        NL_TRY(split(self, child + half, depth + 1));
    return LOESS_OK;
}

static int grow(void *argument, const nl_sample *sample, const double *least, const double *most,
                nl_chosen_points *chosen) {
    grower *self = argument;
    const int64_t capacity = self->tree.capacity;
    self->sample = sample;
    self->vertices = (int64_t)1 << sample->p;
    self->cells = 1;
    if (capacity < self->vertices)
        return nl_fail(self->run, LOESS_BAD_INPUT, "The tree has no room for its first cell.");
    NL_TRY(nl_finder_new(self->run, sample, &self->finder));
    NL_NEW(self->run, self->to_fit, capacity);
    NL_NEW(self->run, self->latest, capacity);
    NL_NEW(self->run, self->earlier, capacity);
    NL_NEW(self->run, self->high_end, capacity);
    for (int64_t vertex = 0; vertex < capacity; vertex++)
        self->latest[vertex] = -1;
    nl_stage(self->run, 0.1);
    for (int64_t c = 0; c < self->vertices; c++) {
        for (int j = 0; j < sample->p; j++)
            *coordinate(self, c, j) = c >> j & 1 ? most[j] : least[j];
        self->tree.corners[c] = c;
        NL_TRY(add_fitted(self, c));
    }
    NL_TRY(split(self, 0, 0));
    self->tree.counts[0] = self->full ? 0 : self->vertices;
    self->tree.counts[1] = self->full ? 0 : self->cells;
    double *radius;
    NL_NEW(self->run, radius, capacity);
    nl_fill(radius, capacity, self->radius);
    *chosen = (nl_chosen_points){
        {capacity, self->tree.vertices, radius, NULL}, self->full ? 0 : self->fitted, self->to_fit};
    return LOESS_OK;
}

int nl_grow_local_tree(nl_run *run, const nl_local_model *model, const nl_local_data *data,
                       double radius, double cut, const nl_local_tree *tree,
                       const nl_local_results *out) {
    if (!(cut > 0 && radius >= 0 && isfinite(radius)))
        return nl_fail(run, LOESS_BAD_INPUT, "cut must be positive, and radius at least 0.");
    grower self = {.run = run,
                   .model = model,
                   .tree = *tree,
                   .radius = radius,
                   .cut = cut,
                   .h = out->bandwidth};
    return nl_fit_local_slopes(run, model, data, grow, &self, out);
}
