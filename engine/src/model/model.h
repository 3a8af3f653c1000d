/* model/ is a fit's options and edition, and its data, checked and put in the engine's scale and
 * column order. It may use numeric/ and runtime/. */
#ifndef NL_MODEL_H
#define NL_MODEL_H

#include "model/editions.h"

typedef enum { NL_TRACE_UNDECIDED, NL_TRACE_EXACT, NL_TRACE_APPROXIMATE } nl_trace_choice;

typedef struct {
    const nl_edition *edition;
    double span, cell;
    int64_t degree, iterations;
    int64_t neighbours;               /* unless 0, it sets the span */
    unsigned parametric, drop_square; /* bit j is column j as given */
    bool normalize, symmetric, direct, exact_statistics, no_statistics;
    nl_trace_choice trace;
} nl_options;

typedef struct {
    nl_options options;
    int64_t n, q;
    int64_t tree_limit;                     /* on its cells, and on its vertices */
    double rho_factor;                      /* times the q-th squared distance is rho */
    double leaf_rows;                       /* a cell with more is cut */
    int p, dims;                            /* the first `dims` columns enter distances */
    int full_terms, terms, tau;             /* k0; what is left after dropped squares; tau */
    int term[NL_MAX_TERMS];                 /* the places of those left among the k0 */
    int column[NL_MAX_P];                   /* the given column in each place */
    double divisor[NL_MAX_P];               /* by given column */
    const double *x[NL_MAX_P];              /* scaled, rows as given */
    double least[NL_MAX_P], most[NL_MAX_P]; /* of x */
    const double *prior;                    /* NULL if all are 1 */
} nl_model;

#endif
