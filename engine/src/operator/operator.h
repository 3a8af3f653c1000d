/* operator/ is the interpolated operator, which has low rank: L = H V (1). V maps y to the values
 * and slopes at the vertices, and H maps those to the surface. Neither is stored; both are made a
 * block of rows at a time, as tiles. docs/operator.md derives it, and numbers in brackets are its
 * equations. It may use surface/, neighbourhood/, model/, numeric/ and runtime/. */
#ifndef NL_OPERATOR_H
#define NL_OPERATOR_H

#include "neighbourhood/local_fit.h"
#include "neighbourhood/sample.h"
#include "surface/surface.h"

typedef struct {
    const nl_model *model;
    const nl_sample *sample;
    const nl_tree *tree;
    const double *weight; /* in the sample's order; NULL: ones */
    double *rho, *polynomials, *bases;
    bool *precise;
} nl_operator;

/* nl_operator_new points the outputs of `pass` at the operator; run the pass next. */
int nl_operator_new(nl_run *run, nl_operator *op, const nl_model *model, const nl_sample *sample,
                    const nl_tree *tree, nl_pass *pass);

#endif
