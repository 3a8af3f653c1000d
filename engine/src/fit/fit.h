/* A whole fit, and prediction from one. */
#ifndef NL_FIT_H
#define NL_FIT_H

#include "operator/operator.h"

/* The caller supplies the vectors, of n values in the given order. The last three become NULL
 * if they are not computed; `robust` is then all ones. */
typedef struct {
    double *fitted, *residuals, *robust, *pseudovalues, *diagonal;
    nl_deltas deltas;
    double enp, s;
    nl_tree tree; /* these two belong to the run */
    double *vval;
} nl_fit;

/* What prediction needs of a finished fit. */
typedef struct {
    const double *x, *y, *weights, *robust, *divisor; /* as in the struct */
    const nl_tree *tree;                              /* NULL for a direct surface */
    const double *vval;
} nl_surface;

/* fit.c */
bool nl_trace_is_exact(const nl_model *model);
int nl_check_influence(nl_run *run, const nl_model *model);
int nl_fit_model(nl_run *run, const nl_model *model, const double *y, nl_fit *fit);

/* predict.c. `model` is described, and has its divisors and its range. Without `quiet`, points
 * beyond an interpolated surface get the edition's error or warning. `spread` (or NULL) receives
 * se_fit / s. */
int nl_predict(nl_run *run, nl_model *model, const nl_surface *surface, const double *points,
               int64_t m, bool quiet, double *fit, double *spread);
int nl_refuse_extrapolation(nl_run *run, const nl_model *model, const nl_points *points, int64_t i);

/* robust.c. Residuals at the rounding level of `fitted` count as zero. */
int nl_robustness_weights(nl_run *run, const double *residuals, const double *fitted, int64_t n,
                          double *out);
int nl_pseudovalues(nl_run *run, const nl_fit *fit, const double *prior, int64_t n, double *out);

/* advice.c. nl_run_pass, and for status 120 or 121 a message with the cause and a span that works.
 * `at_vertices` says that the points would move with the span. */
int nl_explained_pass(nl_run *run, const nl_model *model, const nl_sample *sample, nl_pass *pass,
                      bool at_vertices);

/* distributions.c */
double nl_t_half_width(double coverage, double df);
double nl_f_upper_tail(double f, double dfn, double dfd);

#endif
