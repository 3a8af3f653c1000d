/* The rows, rearranged so that neighbours in space are neighbours in memory. The arrangement is the
 * same in every edition. */
#ifndef NL_SAMPLE_H
#define NL_SAMPLE_H

#include "numeric/numeric.h"

typedef struct {
    nl_range rows;
    int64_t low_child; /* 0 for a leaf; the high child follows it */
    double least[NL_MAX_P], most[NL_MAX_P];
} nl_node;

typedef struct {
    int64_t n;
    int p, dims;
    bool box; /* distance is the largest offset, not Euclidean */
    const double *x[NL_MAX_P];
    int64_t *row;  /* the given row in each place */
    nl_node *node; /* bounding boxes; NULL if dims is 1, when x[0] is sorted */
    int64_t leaves;
} nl_sample;

/* `q`, the usual size of a neighbourhood, sets the size of the leaves. */
int nl_arrange(nl_run *run, nl_sample *sample, const double *const *x, int64_t n, int p, int dims,
               int64_t q);
/* For one predictor, where y is all that has to follow x. It saves gathering y, and leaves `row`
 * NULL. `room` receives x, y and the padding. */
int nl_arrange_pairs(nl_run *run, nl_sample *sample, const double *x, const double *y, int64_t n,
                     double *room);
void nl_gather(const double *given, const int64_t *row, int64_t n, double *out);
void nl_scatter(const nl_sample *sample, const double *arranged, double *given);
/* A new vector of `given` in the sample's order; NULL stays NULL. */
int nl_in_sample_order(nl_run *run, const nl_sample *sample, const double *given,
                       const double **out);
/* Takes the rows of weight 0 out of a sorted sample, so that summing a neighbourhood costs only as
 * much as it has rows that count. Each of `vectors`, which are NULL or in the sample's order, is
 * replaced likewise; the first is the weights. The copies are one block, *room. */
int nl_drop_weightless(nl_run *run, nl_sample *sample, const double **const *vectors, int count,
                       double **room);

#endif
