/* Finds a neighbourhood in time proportional to its size (method.md 2.1).
 *
 * Bounds on a box are computed by the same operations as distances. Rounding is monotone, so they
 * hold exactly, and the radius has the same bits as a search through all rows would give. */
#include "neighbourhood/neighbours.h"

#include <math.h>

#include "numeric/kernels.h"
#include "numeric/select.h"
#include "runtime/memory.h"

enum { NEAREST, FARTHEST };

struct nl_candidate {
    double bound[2];
    nl_range rows;
};

int nl_finder_new(nl_run *run, const nl_sample *sample, nl_finder *finder) {
    *finder = (nl_finder){0};
    NL_NEW(run, finder->range, sample->leaves);
    if (sample->node) {
        NL_NEW(run, finder->candidate, sample->leaves);
        NL_NEW(run, finder->distance, sample->n);
        NL_NEW(run, finder->scratch, sample->n);
    }
    return LOESS_OK;
}

void nl_finder_free(nl_run *run, nl_finder *finder) {
    nl_release(run, finder->range);
    nl_release(run, finder->candidate);
    nl_release(run, finder->distance);
    nl_release(run, finder->scratch);
}

static double square(double value) {
    return value * value;
}

static double sorted_radius(const double *x, int64_t n, double z, int64_t q) {
    int64_t first = 0, last = n - q;
    while (first < last) {
        int64_t middle = first + (last - first) / 2;
        if (z - x[middle] > x[middle + q] - z)
            first = middle + 1;
        else
            last = middle;
    }
    return nl_most(square(x[first] - z), square(x[first + q - 1] - z));
}

/* The first row that is not left of the neighbourhood or, with `past`, that is right of it. */
static int64_t sorted_edge(const double *x, int64_t first, int64_t end, double z, double rho,
                           bool past) {
    while (first < end) {
        int64_t middle = first + (end - first) / 2;
        if (square(x[middle] - z) < rho ? past : x[middle] < z)
            first = middle + 1;
        else
            end = middle;
    }
    return first;
}

static double box_bound(const nl_sample *sample, const nl_node *node, const double *z, int which) {
    double sum = 0;
    for (int j = 0; j < sample->dims; j++) {
        double below = node->least[j] - z[j], above = z[j] - node->most[j];
        double offset =
            which == NEAREST ? nl_most(0, nl_most(below, above)) : nl_least(below, above);
        sum = sample->box ? nl_most(sum, square(offset)) : sum + square(offset);
    }
    return sum;
}

static int64_t size_of(nl_range rows) {
    return rows.end - rows.first;
}

/* A first upper bound: the far corner of a small node near z that has q rows. */
static double rough_radius(const nl_sample *sample, const double *z, int64_t q) {
    const nl_node *node = sample->node;
    while (node->low_child) {
        const nl_node *child = sample->node + node->low_child;
        child += box_bound(sample, child + 1, z, NEAREST) < box_bound(sample, child, z, NEAREST);
        if (size_of(child->rows) < q)
            break;
        node = child;
    }
    return box_bound(sample, node, z, FARTHEST);
}

static struct nl_candidate *list_leaves(const nl_sample *sample, const nl_node *node,
                                        const double *z, double limit, struct nl_candidate *next) {
    double nearest = box_bound(sample, node, z, NEAREST);
    if (nearest > limit)
        return next;
    if (node->low_child) {
        next = list_leaves(sample, sample->node + node->low_child, z, limit, next);
        return list_leaves(sample, sample->node + node->low_child + 1, z, limit, next);
    }
    *next = (struct nl_candidate){{nearest, box_bound(sample, node, z, FARTHEST)}, node->rows};
    return next + 1;
}

/* The q-th smallest distance if every row were at its leaf's nearest, or farthest, point. */
static double bound_of_rank(struct nl_candidate *leaf, int64_t count, int which, int64_t q) {
    for (;;) {
        double pivot = leaf[count / 2].bound[which];
        int64_t low = 0, high = count, below = 0, equal = 0;
        for (int64_t i = 0; i < high;) {
            struct nl_candidate this = leaf[i];
            if (this.bound[which] < pivot) {
                below += size_of(this.rows);
                leaf[i++] = leaf[low];
                leaf[low++] = this;
            } else if (this.bound[which] > pivot) {
                leaf[i] = leaf[--high];
                leaf[high] = this;
            } else {
                equal += size_of(this.rows);
                i++;
            }
        }
        if (q <= below)
            count = low;
        else if (q <= below + equal)
            return pivot;
        else {
            q -= below + equal;
            leaf += high;
            count -= high;
        }
    }
}

double nl_squared_radius(const nl_kernels *kernels, const nl_sample *sample, nl_finder *finder,
                         const double *z, int64_t q) {
    if (!sample->node)
        return sorted_radius(sample->x[0], sample->n, z[0], q);
    struct nl_candidate *leaf = finder->candidate;
    int64_t count = list_leaves(sample, sample->node, z, rough_radius(sample, z, q), leaf) - leaf;
    double low = bound_of_rank(leaf, count, NEAREST, q);
    double high = bound_of_rank(leaf, count, FARTHEST, q);
    int64_t measured = 0;
    for (; count--; leaf++) {
        nl_rows rows = {sample->x, leaf->rows.first, size_of(leaf->rows)};
        if (leaf->bound[FARTHEST] < low) {
            q -= rows.count;
        } else if (leaf->bound[NEAREST] <= high) {
            kernels->distances(rows, sample->dims, z, sample->box, finder->distance + measured);
            measured += rows.count;
        }
    }
    return nl_value_of_rank(kernels, finder->distance, measured, q - 1, finder->scratch);
}

static void list_ranges(const nl_sample *sample, const nl_node *node, nl_finder *finder,
                        const double *z, double rho) {
    if (box_bound(sample, node, z, NEAREST) >= rho)
        return;
    if (node->low_child && box_bound(sample, node, z, FARTHEST) >= rho) {
        list_ranges(sample, sample->node + node->low_child, finder, z, rho);
        list_ranges(sample, sample->node + node->low_child + 1, finder, z, rho);
    } else if (finder->range_count &&
               finder->range[finder->range_count - 1].end == node->rows.first) {
        finder->range[finder->range_count - 1].end = node->rows.end;
    } else {
        finder->range[finder->range_count++] = node->rows;
    }
}

void nl_find_ranges(const nl_sample *sample, nl_finder *finder, const double *z, double rho) {
    finder->range_count = 0;
    if (sample->node) {
        list_ranges(sample, sample->node, finder, z, rho);
        return;
    }
    int64_t first = sorted_edge(sample->x[0], 0, sample->n, z[0], rho, false);
    int64_t end = sorted_edge(sample->x[0], first, sample->n, z[0], rho, true);
    if (first < end)
        finder->range[finder->range_count++] = (nl_range){first, end};
}
