/* LOCFIT's adaptive tree: its growth, and the fits at its vertices. */
#ifndef NL_LOCAL_TREE_H
#define NL_LOCAL_TREE_H

#include "local/local.h"

/* The fields are the arguments of loess_array_local_tree; `counts` is of vertices and of cells. */
typedef struct {
    int64_t capacity, *counts, *parents, *cells, *corners;
    double *vertices;
} nl_local_tree;

int nl_grow_local_tree(nl_run *run, const nl_local_model *model, const nl_local_data *data,
                       double radius, double cut, const nl_local_tree *tree,
                       const nl_local_results *out);

#endif
