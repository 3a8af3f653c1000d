/* What the array-level routines share: their arguments, prepared. */
#ifndef NL_PROBLEM_H
#define NL_PROBLEM_H

#include "loess_arrays.h"
#include "neighbourhood/sample.h"
#include "operator/operator.h"
#include "runtime/run.h"

typedef struct {
    nl_run run;
    nl_model model;
    nl_sample sample;
    const double *weight; /* in the sample's order */
} nl_problem;

int nl_read_settings(nl_run *run, const double *settings, int64_t p, nl_options *options);
/* Even after a failure, finish with nl_end(&problem->run, status). `compact_blocks` arranges the
 * rows so that each block is small in space, whatever the span. */
int nl_open_problem(nl_problem *problem, LOESS_PROBLEM, bool compact_blocks);
/* Grows the tree of `model`, which is the problem's or differs in its span, and fits the vertices.
 */
int nl_build_operator(nl_problem *problem, const nl_model *model, nl_tree *tree, nl_operator *op);
/* A pass over the points with the prior weights: for the surface, or unless `slope` is 0 for its
 * slope in that column, counted from 1 as the caller gave them. */
int nl_open_pass(nl_problem *problem, int64_t slope, const double *points, int64_t m,
                 nl_pass *pass);

/* The body of a routine: opens `problem`, runs `call`, and frees everything. */
#define NL_WITH_PROBLEM(compact_blocks, call)                                                      \
    nl_problem problem;                                                                            \
    int status = nl_open_problem(&problem, context, settings, n, p, x, weights, compact_blocks);   \
    return nl_end(&problem.run, status ? status : (call))

#endif
