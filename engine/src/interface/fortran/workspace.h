/* interface/fortran/ is the Fortran level. This is its state, in the caller's iv and v. */
#ifndef NL_WORKSPACE_H
#define NL_WORKSPACE_H

#include "loess_fortran.h"
#include "model/editions.h"
#include "model/model.h"
#include "surface/surface.h"

/* Places in iv and v, from 0: callers know them as iv(2) and so on. A START is an index from 1. */
enum {
    NL_IV_D = 1,
    NL_IV_N = 2,
    NL_IV_CORNERS = 3,
    NL_IV_CELLS = 4,
    NL_IV_VERTICES = 5,
    NL_IV_AXES_START = 6,
    NL_IV_VERTICES_START = 10,
    NL_IV_CUTS_START = 11,
    NL_IV_VALUES_START = 12,
    NL_IV_VERTEX_CAP = 13,
    NL_IV_CELL_CAP = 16,
    NL_IV_Q = 18,
    NL_IV_KERNEL = 19,
    NL_IV_KEPT_ROWS_START = 24, /* 0 without keep */
    NL_IV_STATE = 27,
    NL_IV_TERMS = 28,
    NL_IV_SINGULAR = 29,
    NL_IV_DEGREE = 31,
    NL_IV_DIMS = 32,
    NL_IV_KEPT_WEIGHTS_START = 33,
    NL_IV_EDITION = 34,
    NL_IV_DEGREES = 40,
    NL_V_SPAN = 0,
    NL_V_LEAF_SHARE = 1,
    NL_V_LEAST_CELL = 2,
    NL_V_RCOND = 3
};

/* The state, by the call that left it. */
enum { NL_AFTER_LOWESD = 171, NL_AFTER_LOWESF = 172, NL_AFTER_LOWESB = 173 };

typedef struct {
    int *iv;
    double *v;
    nl_edition edition;
    nl_model model;
} nl_workspace;

typedef struct {
    int edition, version, liv, lv, d, n, degree, nvmax;
    double span;
    bool keep;
} nl_workspace_plan;

int nl_lay_out_workspace(nl_run *run, int *iv, double *v, const nl_workspace_plan *plan);
/* Sets the model for a fit to these data, after lowesd. */
int nl_read_workspace(nl_run *run, nl_workspace *self, const double *x, const double *w);
void nl_store_tree(const nl_workspace *self, const nl_tree *tree);
/* After lowesb. Of the model, it sets what evaluation needs. */
int nl_restore_tree(nl_run *run, nl_workspace *self, nl_tree *tree);

static inline double *nl_in_v(const nl_workspace *self, int start) {
    return self->v + self->iv[start] - 1;
}
static inline int *nl_in_iv(const nl_workspace *self, int start) {
    return self->iv + self->iv[start] - 1;
}

#endif
