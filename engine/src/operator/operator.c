/* What a pass at the vertices must keep for the rows of V to be made from it. */
#include "operator/operator.h"

#include "runtime/memory.h"
#include "surface/tree.h"

int nl_operator_new(nl_run *run, nl_operator *op, const nl_model *model, const nl_sample *sample,
                    const nl_tree *tree, nl_pass *pass) {
    *op = (nl_operator){model, sample, tree, .weight = pass->weight};
    pass->points = nl_tree_points(tree);
    NL_NEW(run, pass->rho, tree->vertex_count);
    NL_NEW(run, pass->precise, tree->vertex_count);
    NL_NEW(run, pass->polynomials, tree->vertex_count * (model->p + 1) * model->full_terms);
    NL_NEW(run, pass->bases, tree->vertex_count * model->full_terms * model->full_terms);
    op->bases = pass->bases;
    op->rho = pass->rho;
    op->precise = pass->precise;
    op->polynomials = pass->polynomials;
    return LOESS_OK;
}
