/* A node's powers are of its own x, centred and scaled to [-1, 1]. A range of rows is a few nodes
 * and the loose rows at its ends. */
#include "sweep/power_tree.h"

#include <math.h>
#include <string.h>

#include "numeric/kernels.h"
#include "numeric/select.h"
#include "runtime/memory.h"
#include "runtime/run.h"

enum { SAMPLE = 31, MAX_NODES = 128, LARGE_FROM = 50000 };

typedef struct {
    double centre, radius;
    nl_pair *sums;
} node;

/* Rows [first, loose_end) and [loose_first, end) are in no node. */
typedef struct {
    int64_t loose_end, loose_first;
    int count;
    node nodes[MAX_NODES];
} cover;

static node node_at(const nl_power_tree *tree, int height, int64_t index) {
    const int64_t rows = tree->leaf_rows << height;
    const double low = tree->x[index * rows], high = tree->x[(index + 1) * rows - 1];
    const double centre = low + (high - low) / 2;
    return (node){centre, nl_most(centre - low, high - centre),
                  tree->sums + (tree->start[height] + index) * (nl_power_count(tree->shape) + 1)};
}

static double scale_of(node self) {
    return self.radius > DBL_MIN ? 1 / self.radius : 0;
}

NL_INLINE void add_node(int count, node from, double centre, double scale, double sign,
                        nl_pair *sums, nl_pair *size) {
    nl_pair moved[NL_MAX_POWERS];
    for (int m = 0; m < count; m++)
        moved[m] = from.sums[m];
    nl_shift_powers(moved, count, (from.centre - centre) * scale, from.radius * scale);
    for (int m = 0; m < count; m++)
        sums[m] = nl_plus(sums[m], sign, moved[m]);
    *size = nl_plus(*size, 1, from.sums[count]);
}

static void fill_leaf(const nl_kernels *kernels, const nl_power_tree *tree, int64_t index) {
    const node self = node_at(tree, 0, index);
    const int count = nl_power_count(tree->shape);
    const int64_t first = index * tree->leaf_rows;
    double sums[2 * (NL_MAX_POWERS + 1)];
    kernels->powers((nl_rows){&tree->x, first, tree->leaf_rows}, self.centre, scale_of(self),
                    tree->y, tree->level, tree->weight, count, sums);
    for (int m = 0; m <= count; m++)
        self.sums[m] = (nl_pair){sums[2 * m], sums[2 * m + 1]};
}

NL_INLINE void fill_parent(const nl_power_tree *tree, int count, int height, int64_t index) {
    const node self = node_at(tree, height, index);
    memset(self.sums, 0, (size_t)(count + 1) * sizeof *self.sums);
    for (int child = 0; child < 2; child++)
        add_node(count, node_at(tree, height - 1, 2 * index + child), self.centre, scale_of(self),
                 1, self.sums, self.sums + count);
}

static void measure(const nl_kernels *kernels, nl_power_tree *tree) {
    double least = INFINITY, most = -INFINITY, size[SAMPLE], scratch[SAMPLE];
    tree->heaviest = tree->weight ? 0 : 1, tree->level = tree->typical_y = 0;
    if (tree->weight)
        kernels->extent(tree->weight, tree->n, &least, &tree->heaviest);
    if (!tree->y)
        return;
    least = INFINITY;
    kernels->extent(tree->y, tree->n, &least, &most);
    tree->level = least > 0 ? least : most < 0 ? most : 0;
    for (int i = 0; i < SAMPLE; i++)
        size[i] = fabs(tree->y[(2 * i + 1) * tree->n / (2 * SAMPLE)] - tree->level);
    tree->typical_y = nl_value_of_rank(kernels, size, SAMPLE, SAMPLE / 2, scratch);
}

int nl_power_tree_grow(nl_run *run, nl_power_tree *tree) {
    tree->leaf_rows = tree->n < LARGE_FROM ? 32 : 128;
    const int64_t leaves = tree->n / tree->leaf_rows;
    NL_NEW(run, tree->sums, 2 * leaves * (nl_power_count(tree->shape) + 1));
    measure(run->kernels, tree);
    tree->start[0] = 0;
    for (int height = 0; leaves >> height; height++) {
        tree->start[height + 1] = tree->start[height] + (leaves >> height);
        for (int64_t index = 0; index < leaves >> height; index++)
            if (height)
                NL_FOR_SHAPE(tree->shape, fill_parent(tree, nl_power_count(shape), height, index));
            else
                fill_leaf(run->kernels, tree, index);
        NL_TRY(nl_poll(run, 0));
    }
    return LOESS_OK;
}

void nl_power_tree_free(nl_run *run, nl_power_tree *tree) {
    nl_release(run, tree->sums);
    tree->sums = NULL;
}

static void find_cover(const nl_power_tree *tree, int64_t first, int64_t end, cover *found) {
    int64_t low = (first + tree->leaf_rows - 1) / tree->leaf_rows, high = end / tree->leaf_rows;
    found->count = 0;
    found->loose_end = low < high ? low * tree->leaf_rows : end;
    found->loose_first = low < high ? high * tree->leaf_rows : end;
    for (int height = 0; low < high; height++, low /= 2, high /= 2) {
        if (low % 2)
            found->nodes[found->count++] = node_at(tree, height, low++);
        if (high % 2)
            found->nodes[found->count++] = node_at(tree, height, --high);
    }
}

NL_INLINE void add_range(const nl_power_tree *tree, int count, int64_t first, int64_t end,
                         double centre, double scale, double sign, nl_pair *sums, nl_pair *size) {
    cover parts;
    nl_pair own[NL_MAX_POWERS] = {{0}}; /* small terms are summed before they meet large ones */
    find_cover(tree, first, end, &parts);
    for (int64_t i = first; i < end; i++) {
        if (i == parts.loose_end && (i = parts.loose_first) == end)
            break;
        const double t = (tree->x[i] - centre) * scale;
        nl_pair term = nl_row_pair(tree, i);
        *size = nl_plus(*size, 1, (nl_pair){term.w, fabs(term.y)});
        for (int m = 0; m < count; m++, term = nl_times(t, term))
            own[m] = nl_plus(own[m], 1, term);
    }
    for (int i = 0; i < parts.count; i++)
        add_node(count, parts.nodes[i], centre, scale, 1, own, size);
    for (int m = 0; m < count; m++)
        sums[m] = nl_plus(sums[m], sign, own[m]);
}

void nl_add_powers(const nl_power_tree *tree, int64_t first, int64_t end, double centre,
                   double scale, double sign, nl_pair *sums, nl_pair *size) {
    NL_FOR_SHAPE(tree->shape, add_range(tree, nl_power_count(shape), first, end, centre, scale,
                                        sign, sums, size));
}

/* The kernel as a polynomial in t, where |u| = at + step t. Returns a bound on the sum of its
 * coefficients' sizes. */
NL_INLINE double expand_kernel(nl_shape shape, double at, double step, double *kernel) {
    double base[4] = {1}, size = 0, bound = 1;
    for (int done = 0; done < shape.power; done++)
        for (int j = done + 1; j >= 0; j--)
            base[j] = base[j] * at + (j ? base[j - 1] * step : 0);
    for (int j = 0; j <= shape.power; j++)
        base[j] = (j == 0) - base[j], size += fabs(base[j]);
    kernel[0] = 1;
    for (int degree = 0; degree < shape.power * shape.exponent; degree += shape.power) {
        for (int j = degree + shape.power; j >= 0; j--) {
            double sum = 0;
            for (int i = 0; i <= shape.power; i++)
                sum += j - i >= 0 && j - i <= degree ? base[i] * kernel[j - i] : 0;
            kernel[j] = sum;
        }
        bound *= size;
    }
    return bound;
}

/* `side` is -1 left of z and 1 right of it; 0 gives the rows a kernel weight of 1. */
NL_INLINE void add_side(const nl_power_tree *tree, nl_shape shape, const nl_window *window,
                        int64_t first, int64_t end, double side, nl_moments *out) {
    const int moments = 2 * shape.terms - 1, powers = nl_power_count(shape);
    const double scale = 1 / window->h;
    nl_moments sum = {0};
    cover parts;
    find_cover(tree, first, end, &parts);
    for (int64_t i = first; i < end; i++) {
        if (i == parts.loose_end && (i = parts.loose_first) == end)
            break;
        const double u = (tree->x[i] - window->z) * scale;
        double inner = 1, kernel = 1;
        for (int j = 0; j < shape.power; j++)
            inner *= side * u;
        for (int j = 0; j < shape.exponent; j++)
            kernel *= 1 - inner;
        nl_pair term = nl_row_pair(tree, i);
        sum.error = nl_plus(sum.error, fabs(kernel), (nl_pair){term.w, fabs(term.y)});
        for (int k = 0; k < moments; k++, kernel *= u)
            sum.of[k] = nl_plus(sum.of[k], kernel, term);
    }
    for (const node *each = parts.nodes; each < parts.nodes + parts.count; each++) {
        const double at = (each->centre - window->z) * scale, step = each->radius * scale;
        double kernel[NL_MAX_KERNEL_DEGREE + 1];
        const double bound = expand_kernel(shape, side * at, side * step, kernel);
        nl_pair own[NL_MAX_MOMENTS] = {{0}};
        for (int j = 0; j <= shape.power * shape.exponent; j++)
            for (int k = 0; k < moments; k++)
                own[k] = nl_plus(own[k], kernel[j], each->sums[j + k]);
        nl_shift_powers(own, moments, at, step);
        for (int k = 0; k < moments; k++)
            sum.of[k] = nl_plus(sum.of[k], 1, own[k]);
        sum.error = nl_plus(sum.error, bound, each->sums[powers]);
    }
    for (int k = 0; k < moments; k++)
        out->of[k] = nl_plus(out->of[k], 1, sum.of[k]);
    out->error = nl_plus(out->error, NL_SUM_ERROR, sum.error);
}

void nl_moments_of_window(const nl_power_tree *tree, const nl_window *window, nl_moments *out) {
    const int64_t edge[] = {window->first, window->left_end, window->right_first, window->end};
    *out = (nl_moments){0};
    if (window->first == window->end || !(window->h > 0))
        return;
    out->reach = nl_most(window->z - tree->x[window->first], tree->x[window->end - 1] - window->z) /
                 window->h;
    for (int part = 0; part < 3; part++)
        NL_FOR_SHAPE(tree->shape,
                     add_side(tree, shape, window, edge[part], edge[part + 1], part - 1, out));
}
