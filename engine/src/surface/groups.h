/* Points that descend the tree together, so that each leaf is prepared once for all of its own. */
#ifndef NL_GROUPS_H
#define NL_GROUPS_H

#include "surface/surface.h"

enum { NL_MAX_GROUP = 4096 };

/* Some points in one cell, and the surface that they are to get values from. */
typedef struct {
    const nl_tree *tree;
    const double *vval;
    const double *const *z; /* a column for each predictor */
    double *out;
    uint16_t *place; /* of each point, in z and out */
    int count;
} nl_group;

typedef void (*nl_visitor)(nl_group points, int64_t leaf, const void *argument);

/* Visits each leaf below a cell with the points that descend to it. It reorders their places. */
void nl_visit_leaves(nl_group points, int64_t cell, nl_visitor visit, const void *argument);

#endif
