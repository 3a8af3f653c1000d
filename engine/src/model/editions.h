/* The editions. */
#ifndef NL_EDITIONS_H
#define NL_EDITIONS_H

#include "runtime/runtime.h"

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
    bool empty_round_recovers; /* before the last robust round, a local fit without weights is 0 */
    bool weights_twice;        /* out.robust holds a * r, and variances divide by a squared */
    bool direct_se_is_robust;  /* a direct surface's operator for se_fit uses a * r */
    bool nan_beyond_data;      /* else the surface goes on to the root box, then stops */
    bool influence_needs_slopes;
} nl_edition;

enum { NL_EDITION_COUNT = 3 };
extern const nl_edition NL_EDITIONS[NL_EDITION_COUNT];

#endif
