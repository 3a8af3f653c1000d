/* The tree's geometry: cells, their shared vertices, and the tables that interpolation reads
 * (method.md 3.4). */
#include "surface/tree.h"

#include <math.h>
#include <string.h>

#include "runtime/memory.h"
#include "runtime/messages.h"

enum { GRID_STEPS_PER_SEGMENT = 8 };

static int enlarge(nl_run *run, void *pointer, int64_t used, int64_t room, size_t size) {
    void *old, *larger = nl_alloc(run, room, size);
    if (!larger)
        return LOESS_NO_MEMORY;
    memcpy(&old, pointer, sizeof old);
    if (old)
        memcpy(larger, old, (size_t)used * size);
    nl_release(run, old);
    memcpy(pointer, &larger, sizeof larger);
    return LOESS_OK;
}

/* The slot that holds the vertex at z, or the empty one (-1) where it belongs. */
static int64_t *find_slot(const nl_tree *tree, const double *z) {
    uint64_t hash = 0;
    for (int j = 0; j < tree->p; j++) {
        uint64_t bits;
        double value = z[j] + 0.0; /* -0 becomes 0 */
        memcpy(&bits, &value, sizeof bits);
        hash = (hash ^ bits ^ bits >> 32) * UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 29;
    }
    for (;; hash++) {
        int64_t *slot = tree->slot + (hash & (uint64_t)(2 * tree->vertex_room - 1));
        int same = 0;
        while (*slot >= 0 && same < tree->p && tree->vertex[*slot * tree->p + same] == z[same])
            same++;
        if (*slot < 0 || same == tree->p)
            return slot;
    }
}

/* Makes room for two more cells and a box's worth of vertices. */
static int reserve(nl_run *run, nl_tree *tree) {
    const int p = tree->p;
    if (tree->cell_count + 2 > tree->cell_room) {
        int64_t used = tree->cell_count, room = tree->cell_room = nl_max(32, 2 * tree->cell_room);
        NL_TRY(enlarge(run, &tree->cell, used, room, sizeof *tree->cell));
        NL_TRY(enlarge(run, &tree->corner, used << p, room << p, sizeof *tree->corner));
    }
    if (tree->vertex_count + (1 << p) > tree->vertex_room) {
        int64_t room = tree->vertex_room = nl_max(8 << p, 2 * tree->vertex_room);
        NL_TRY(enlarge(run, &tree->vertex, tree->vertex_count * p, room * p, sizeof(double)));
        NL_TRY(enlarge(run, &tree->slot, 0, 2 * room, sizeof *tree->slot));
        memset(tree->slot, -1, (size_t)(2 * room) * sizeof *tree->slot);
        for (int64_t v = 0; v < tree->vertex_count; v++)
            *find_slot(tree, tree->vertex + v * p) = v;
    }
    return LOESS_OK;
}

static int64_t vertex_at(nl_tree *tree, const double *z) {
    int64_t *slot = find_slot(tree, z);
    if (*slot < 0) {
        *slot = tree->vertex_count++;
        memcpy(tree->vertex + *slot * tree->p, z, (size_t)tree->p * sizeof *z);
    }
    return *slot;
}

int nl_tree_start(nl_run *run, nl_tree *tree, const nl_model *model, const double *box) {
    const int p = model->p;
    *tree = (nl_tree){.p = p, .cut_belongs_high = model->options.edition->cut_belongs_high};
    NL_TRY(reserve(run, tree));
    tree->cell[tree->cell_count++] = (nl_cell){.last = model->n - 1};
    for (int corner = 0; corner < 1 << p; corner++) {
        double z[NL_MAX_P];
        for (int j = 0; j < p; j++)
            z[j] = box[(corner >> j & 1) * p + j];
        tree->corner[corner] = vertex_at(tree, z);
    }
    return LOESS_OK;
}

int nl_tree_split(nl_run *run, nl_tree *tree, int64_t cell, int axis, double cut) {
    const int p = tree->p;
    NL_TRY(reserve(run, tree));
    int64_t low = tree->cell_count;
    tree->cell_count += 2;
    tree->cell[cell].low_child = low;
    tree->cell[cell].axis = axis;
    tree->cell[cell].cut = cut;
    tree->cell[low] = tree->cell[low + 1] = (nl_cell){.parent = cell};
    const int64_t *corner = tree->corner + (cell << p);
    int64_t *of_low = tree->corner + (low << p), *of_high = of_low + (1 << p);
    /* New vertices are numbered with the coordinates after the axis varying fastest. */
    for (int before = 0; before < 1 << axis; before++)
        for (int after = 0; after < 1 << (p - 1 - axis); after++) {
            int under = before + (after << (axis + 1)), over = under + (1 << axis);
            double z[NL_MAX_P];
            memcpy(z, nl_corner(tree, cell, under), (size_t)p * sizeof *z);
            z[axis] = cut;
            of_low[under] = corner[under];
            of_high[over] = corner[over];
            of_low[over] = of_high[under] = vertex_at(tree, z);
        }
    return LOESS_OK;
}

/* Descends from `cell` as far as every point of the leaf would; 0 if the edge then stays whole. */
static int64_t first_to_shorten(const nl_tree *tree, int64_t leaf, int along, int64_t cell) {
    const double *low = nl_cell_low(tree, leaf), *high = nl_cell_high(tree, leaf);
    for (const nl_cell *at; (at = tree->cell + cell)->low_child;) {
        if (at->cut > low[at->axis] && at->cut < high[at->axis])
            return cell;
        cell = at->low_child + (at->cut <= low[at->axis]);
    }
    bool whole = nl_cell_low(tree, cell)[along] <= low[along] &&
                 nl_cell_high(tree, cell)[along] >= high[along];
    return whole ? 0 : cell;
}

/* Blending looks across each edge, from the nearest ancestor whose cut carries it. */
static int link_edges(nl_run *run, nl_tree *tree) {
    NL_NEW(run, tree->beyond, 4 * tree->cell_count);
    for (int64_t leaf = 0; leaf < tree->cell_count; leaf++)
        for (int edge = 0; edge < 4 && !tree->cell[leaf].low_child; edge++) {
            int across = edge / 2, side = edge % 2;
            double at = nl_corner(tree, leaf, 3 * side)[across];
            int64_t found = 0;
            for (int64_t cell = leaf; cell && !found;) {
                const nl_cell *ancestor = &tree->cell[cell = tree->cell[cell].parent];
                if (ancestor->axis == across && ancestor->cut == at)
                    found = ancestor->low_child + side;
            }
            tree->beyond[4 * leaf + edge] =
                found ? first_to_shorten(tree, leaf, 1 - across, found) : 0;
        }
    return LOESS_OK;
}

static int list_segments(nl_run *run, nl_tree *tree) {
    int64_t *leaf_from, count = tree->segment_count = (tree->cell_count + 1) / 2;
    NL_NEW(run, leaf_from, tree->vertex_count);
    NL_NEW(run, tree->segment, count);
    NL_NEW(run, tree->segment_end, count);
    tree->segment_end[count - 1] = INFINITY;
    for (int64_t cell = 0; cell < tree->cell_count; cell++)
        if (!tree->cell[cell].low_child)
            leaf_from[tree->corner[2 * cell]] = cell;
    for (int64_t i = 0, from = 0; i < count; i++) {
        int64_t to = tree->corner[2 * leaf_from[from] + 1];
        double low = tree->vertex[from], high = tree->vertex[to];
        tree->segment[i] = (nl_segment){low, high - low, {from, to}};
        if (i < count - 1)
            tree->segment_end[i] = tree->cut_belongs_high ? nextafter(high, -INFINITY) : high;
        from = to;
    }
    nl_release(run, leaf_from);
    tree->grid_steps = GRID_STEPS_PER_SEGMENT * count;
    tree->grid_scale = (double)tree->grid_steps / (tree->vertex[1] - tree->vertex[0]);
    NL_NEW(run, tree->grid, tree->grid_steps + 1);
    for (int64_t step = 0, i = 0; step <= tree->grid_steps; tree->grid[step++] = i)
        while (i < count - 1 && nl_grid_step(tree, tree->segment_end[i]) < step)
            i++;
    return LOESS_OK;
}

int nl_tree_finish(nl_run *run, nl_tree *tree) {
    return tree->p == 1 ? list_segments(run, tree) : tree->p == 2 ? link_edges(run, tree) : 0;
}

void nl_tree_free(nl_run *run, nl_tree *tree) {
    void *owned[] = {tree->cell,   tree->corner,  tree->vertex,      tree->slot,
                     tree->beyond, tree->segment, tree->segment_end, tree->grid};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++)
        nl_release(run, owned[i]);
}

nl_points nl_tree_points(const nl_tree *tree) {
    nl_points points = {.stride = tree->p, .count = tree->vertex_count};
    for (int j = 0; j < tree->p; j++)
        points.z[j] = tree->vertex + j;
    return points;
}

void nl_tree_export(const nl_tree *tree, long *a, double *xi, double *vert) {
    for (int64_t i = 0; i < tree->cell_count; i++) {
        a[i] = nl_axis_number(tree->cell + i);
        xi[i] = tree->cell[i].cut;
    }
    for (int j = 0; j < tree->p; j++) {
        vert[j] = nl_cell_low(tree, 0)[j];
        vert[tree->p + j] = nl_cell_high(tree, 0)[j];
    }
}

/* Edition 1992 can cut outside a cell, but only with several predictors. */
static bool possible_cut(const nl_tree *tree, int64_t cell, long axis, double cut) {
    if (axis < 0 || axis >= tree->p || !isfinite(cut))
        return false;
    double low = nl_cell_low(tree, cell)[axis], high = nl_cell_high(tree, cell)[axis];
    return tree->p == 1 ? low < cut && cut < high : low != cut && cut != high;
}

int nl_tree_import(nl_run *run, nl_tree *tree, const nl_model *model, const long *parameter,
                   const long *a, const double *xi, const double *vert) {
    bool sound = a && xi && vert;
    for (int j = 0; sound && j < model->p; j++)
        sound = isfinite(vert[model->p + j] - vert[j]) && vert[j] <= model->least[j] &&
                vert[model->p + j] >= model->most[j];
    if (sound)
        NL_TRY(nl_tree_start(run, tree, model, vert));
    for (int64_t cell = 0; sound && cell < tree->cell_count; cell++) {
        sound = tree->cell_count <= parameter[3] &&
                (!a[cell] || (a[cell] > 0 && possible_cut(tree, cell, a[cell] - 1, xi[cell])));
        if (sound && a[cell])
            NL_TRY(nl_tree_split(run, tree, cell, (int)a[cell] - 1, xi[cell]));
    }
    if (!sound || tree->cell_count != parameter[3] || tree->vertex_count != parameter[4])
        return nl_fail(run, LOESS_NOT_FITTED,
                       "kd_tree does not describe a tree: it was changed or damaged after the fit. "
                       "Call loess() again.");
    return nl_tree_finish(run, tree);
}
