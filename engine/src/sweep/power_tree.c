/* Node i of height k holds the rows from i * 2^k leaves on. Rows after the last whole leaf are in
 * no node. */
#include "sweep/power_tree.h"

#include <assert.h>
#include <math.h>

#include "numeric/kernels.h"
#include "runtime/memory.h"
#include "runtime/run.h"

extern const nl_lanes NL_EVERY_TABLE(NL_NAME_OF_TABLE, nl_lanes_);

nl_axis nl_axis_of(const nl_power_tree *tree, nl_range rows) {
    assert(rows.first < rows.end);
    const double low = tree->series.x[rows.first], high = tree->series.x[rows.end - 1];
    const double centre = low + (high - low) / 2;
    assert(low <= high);
    return (nl_axis){centre, nl_most(centre - low, high - centre)};
}

static bool is_node(nl_range rows) {
    const int64_t count = rows.end - rows.first;
    return count >= NL_LEAF_ROWS && !(count & (count - 1)) && !(rows.first & (count - 1));
}

bool nl_is_piece(nl_range rows) {
    return rows.end - rows.first < NL_LEAF_ROWS || is_node(rows);
}

int64_t nl_middle_of(nl_range rows) {
    assert(rows.end - rows.first >= 2);
    /* The place with the most trailing zero bits, found by clearing those of the last place. */
    int64_t middle = rows.end - 1;
    while ((middle & (middle - 1)) > rows.first)
        middle &= middle - 1;
    return middle;
}

static int64_t place_of(const nl_power_tree *tree, nl_range node) {
    int height = 0;
    int64_t index = node.first / NL_LEAF_ROWS;
    for (int64_t leaves = (node.end - node.first) / NL_LEAF_ROWS; leaves > 1; leaves /= 2) {
        height++;
        index /= 2;
    }
    return tree->start[height] + index;
}

nl_piece nl_piece_of(const nl_power_tree *tree, nl_range rows, double **room) {
    assert(nl_is_piece(rows));
    const nl_axis axis = nl_axis_of(tree, rows);
    if (is_node(rows)) {
        const int64_t place = place_of(tree, rows);
        const double *sums = tree->sums + place * 2 * tree->width;
        return (nl_piece){rows, axis, sums, sums[0], tree->sizes[place]};
    }
    double *sums = *room;
    *room += 2 * tree->width;
    const double size = tree->lanes->sum_rows(&tree->series, rows, axis, tree->width, sums, false);
    return (nl_piece){rows, axis, sums, sums[0], size};
}

static void fill_node(nl_power_tree *tree, nl_range rows) {
    const int width = tree->width;
    const int64_t place = place_of(tree, rows), middle = (rows.first + rows.end) / 2;
    const nl_axis axis = nl_axis_of(tree, rows);
    double *sums = tree->sums + place * 2 * width;
    if (rows.end - rows.first == NL_LEAF_ROWS) {
        tree->sizes[place] = tree->lanes->sum_rows(&tree->series, rows, axis, width, sums, false);
        return;
    }
    const nl_piece halves[] = {nl_piece_of(tree, (nl_range){rows.first, middle}, NULL),
                               nl_piece_of(tree, (nl_range){middle, rows.end}, NULL)};
    nl_fill(sums, 2 * width, 0);
    tree->lanes->add_pieces(halves, 2, width, axis, nl_power_count(tree->shape), sums);
    tree->sizes[place] = halves[0].size + halves[1].size;
}

static double level_of(const nl_run *run, const double *y, int64_t n) {
    double least = INFINITY, most = -INFINITY;
    if (!y)
        return 0;
    run->kernels->extent(y, n, &least, &most);
    return least > 0 ? least : most < 0 ? most : 0;
}

int nl_power_tree_grow(nl_run *run, nl_power_tree *tree, nl_shape shape, nl_series series,
                       int64_t n) {
    static const nl_lanes *const LANES_BY_SET[] = {NL_EVERY_TABLE(NL_ENTRY_OF_TABLE, nl_lanes_)};
    const int64_t leaves = n / NL_LEAF_ROWS;
    assert(shape.terms >= 1 && shape.terms <= NL_MAX_CURVE_TERMS && shape.power <= 3);
    assert(shape.power * shape.exponent <= NL_MAX_KERNEL_DEGREE);
    series.level = level_of(run, series.y, n);
    *tree = (nl_power_tree){LANES_BY_SET[run->kernels->instruction_set], shape, series,
                            .width = nl_width_of(shape)};
    NL_NEW(run, tree->sums, 2 * leaves * 2 * tree->width);
    NL_NEW(run, tree->sizes, 2 * leaves);
    for (int height = 0; leaves >> height; height++) {
        const int64_t size = (int64_t)NL_LEAF_ROWS << height;
        tree->start[height + 1] = tree->start[height] + (leaves >> height);
        for (int64_t first = 0; first + size <= n; first += size)
            fill_node(tree, (nl_range){first, first + size});
        NL_TRY(nl_poll(run, 0));
    }
    return LOESS_OK;
}

void nl_power_tree_free(nl_run *run, nl_power_tree *tree) {
    nl_release(run, tree->sizes);
    nl_release(run, tree->sums);
}
