/* The named choices that make an edition; docs/editions.md explains each. */
#include "model/editions.h"

#define CLASSIC                                                                                    \
    .parametric_reversed = true, .exact_trace_below = 500, .single_precision_g = true,             \
    .weights_twice = true, .influence_needs_slopes = true

const nl_edition NL_EDITIONS[NL_EDITION_COUNT] = {
    {.name = "1992", .cut_steps_down = true, .cut_belongs_high = true, CLASSIC},
    {.name = "2006", CLASSIC},
    {.name = "r",
     .count_slack = 1e-5,
     .small_span_warns = true,
     .exact_trace_below = INT64_MAX,
     .first_fit_is_a_round = 1,
     .empty_round_recovers = true,
     .direct_se_is_robust = true,
     .nan_beyond_data = true},
};
