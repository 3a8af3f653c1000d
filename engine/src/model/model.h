/* A fit's options, and the data in the scale and column order that the engine works in. */
#ifndef NL_MODEL_H
#define NL_MODEL_H

#include "runtime/run.h"

/* All that differs between the editions. */
typedef struct {
    const char *name;
    bool cut_steps_down;       /* past adjacent ties; else to the nearest change of value */
    bool cut_belongs_high;     /* where a coordinate equal to a cut is evaluated */
    bool parametric_reversed;  /* the order of the parametric columns */
    double count_slack;        /* added to n * span before rounding down */
    bool small_span_warns;     /* q <= k0 is a warning, not an error */
    int64_t exact_trace_below; /* the n below which "wait.to.decide" means "exact" */
    bool single_precision_g;   /* in the approximate trace */
    int first_fit_is_a_round;  /* 1 if it counts towards `iterations` */
    bool weights_twice;        /* out.robust holds a * r, and variances divide by a squared */
    bool direct_se_is_robust;  /* a direct surface's operator for se_fit uses a * r */
    bool nan_beyond_data;      /* else the surface goes on to the root box, then stops */
    bool influence_needs_slopes;
} nl_edition;

enum { NL_EDITION_COUNT = 3 };
extern const nl_edition NL_EDITIONS[NL_EDITION_COUNT];

typedef enum { NL_TRACE_UNDECIDED, NL_TRACE_EXACT, NL_TRACE_APPROXIMATE } nl_trace_choice;

typedef struct {
    const nl_edition *edition;
    double span, cell;
    int64_t degree, iterations;
    unsigned parametric, drop_square; /* bit j is column j as given */
    bool normalize, symmetric, direct, exact_statistics;
    nl_trace_choice trace;
} nl_options;

typedef struct {
    nl_options options;
    int64_t n, q;
    int p, dims;                            /* the first `dims` columns enter distances */
    int full_terms, terms, tau;             /* k0; what is left after dropped squares; tau */
    int term[NL_MAX_TERMS];                 /* the places of those left among the k0 */
    int column[NL_MAX_P];                   /* the given column in each place */
    double divisor[NL_MAX_P];               /* by given column */
    const double *x[NL_MAX_P];              /* scaled, rows as given */
    double least[NL_MAX_P], most[NL_MAX_P]; /* of x */
    const double *prior;                    /* NULL if all are 1 */
} nl_model;

/* validate.c */
int nl_check_size(nl_run *run, int64_t n, int64_t p);
/* `column` is -1 for a vector. */
int nl_check_values(nl_run *run, const char *name, int column, const double *values, int64_t n,
                    double *least, double *most);
/* NULL stands for weights that are all 1, and replaces them. */
int nl_check_weights(nl_run *run, const char *name, const double **weights, int64_t n);
int nl_check_options(nl_run *run, const nl_options *options, int p);

/* prepare.c. nl_describe needs no data; nl_prepare then checks and scales them. `divisor` is that
 * of an earlier fit, or NULL to compute it. */
int nl_describe(nl_run *run, nl_model *model, const nl_options *options, int64_t n, int64_t p);
int nl_prepare(nl_run *run, nl_model *model, const double *x, const double *weights,
               const double *divisor);
int64_t nl_neighbour_count(const nl_model *model, double span);
/* Puts m given points into the model's scale and column order; for one predictor, in place. */
int nl_scale_points(nl_run *run, const nl_model *model, const double *points, int64_t m,
                    const double **z);
/* Checks them first. */
int nl_prepare_points(nl_run *run, const nl_model *model, const double *points, int64_t m,
                      const double **z);
/* Appends the point z in the given columns' order and units. */
void nl_append_point(struct loess_message *message, const nl_model *model, const double *z,
                     int columns);

#endif
