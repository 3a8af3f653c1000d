/* Local fits (method.md 2) at a list of points: a tree's vertices, the data, or new points. */
#ifndef NL_LOCAL_FIT_H
#define NL_LOCAL_FIT_H

#include "model/model.h"
#include "neighbourhood/neighbourhood.h"
#include "neighbourhood/sample.h"
#include "numeric/kernels.h"

/* Vectors over rows are in the sample's order. Every output may be NULL. */
typedef struct {
    nl_points points;
    const int64_t *rank; /* each point's place in the order that warnings follow; NULL: as listed */
    const int64_t *copies; /* how many each point stands for, among singular fits; NULL: one */
    const double *y;       /* NULL if only the operator is wanted */
    const double *weight;  /* NULL: ones */
    int slope; /* unless 0, `value`, `spread` and `rows` are for the slope along column slope - 1 */
    bool at_vertices;   /* the points are a tree's, and so would move with the span */
    bool rho_known;     /* `rho` holds the radii of an earlier pass */
    bool robust;        /* `weight` includes robustness weights */
    bool empty_is_zero; /* where every weight is zero, the value and slopes are 0 */

    double *least_rcond; /* is lowered to each fit's reciprocal condition number; none is swept */
    double *rho;
    double *value;       /* one per point */
    double *with_slopes; /* p + 1 per point */
    double *leverage;    /* the operator's element for a row of weight 1 at the point itself */
    /* (p + 1) * k0 per point: the polynomials that, times the weights, are the rows of V */
    double *polynomials;
    bool *precise; /* with `polynomials`; see nl_frame */
    double *bases; /* with `polynomials`: k0 * k0 per point, written where it is precise */

    /* With l the operator row at a point when `factor` (NULL: ones) stands for the weights: */
    const double *factor;
    double *spread; /* the sum of l squared */
    double *rows;   /* l itself, `row_stride` apart, into zeroed memory */
    int64_t row_stride;
    bool rows_as_given; /* l is in the given order of the rows */

    bool failed;                /* with status 120 or 121, or where `empty_is_zero` applied */
    double failed_at[NL_MAX_P]; /* the first such point */
} nl_pass;

void nl_make_frame(const nl_model *model, const double *z, double rho, nl_frame *frame);
/* Leaves the message of status 120 or 121 to nl_explained_pass. */
int nl_run_pass(nl_run *run, const nl_model *model, const nl_sample *sample, nl_pass *pass);

#endif
