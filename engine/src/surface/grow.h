/* The tree's growth from the data. */
#ifndef NL_GROW_H
#define NL_GROW_H

#include "model/model.h"
#include "neighbourhood/sample.h"
#include "surface/surface.h"

int nl_tree_grow(nl_run *run, nl_tree *tree, const nl_model *model, const nl_sample *sample);
void nl_warn_if_tree_is_full(nl_run *run, const nl_tree *tree, const nl_model *model);

#endif
