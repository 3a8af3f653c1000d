/* The array-level routines for lowess and for many fits. */
#include "interface/arrays/problem.h"
#include "interface/interface.h"
#include "interface/record.h"
#include "loess_arrays.h"
#include "model/prepare.h"
#include "model/validate.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/run.h"
#include "series/lines.h"
#include "series/lowess.h"
#include "series/many.h"

int loess_array_lowess(struct loess_context *context, int64_t n, const double *x, const double *y,
                       double f, int64_t iterations, double delta, double *fitted) {
    nl_run run;
    NL_TRY(nl_open_call(&run, context));
    NL_TRY(nl_check_pointers(&run, NL_POINTERS(fitted)));
    const nl_lowess_options options = nl_lowess_as_in_r(n, f, iterations, delta);
    return nl_end(&run, nl_lowess(&run, n, x, y, &options, fitted, NULL));
}

static int check_ascending(nl_run *run, const char *name, const double *values, int64_t n) {
    double least, most;
    NL_TRY(nl_check_values(run, name, -1, values, n, &least, &most));
    for (int64_t i = 1; i < n; i++)
        if (values[i] < values[i - 1])
            return nl_fail(run, LOESS_BAD_INPUT, "%s does not ascend. Sort it.", name);
    return LOESS_OK;
}

static int fit_lines(nl_run *run, nl_lines lines, const double *points, double *values,
                     double *deviations) {
    NL_NEW(run, lines.windows, lines.count);
    nl_find_line_windows(&lines, points);
    nl_stage(run, 1);
    return nl_fit_lines(run, &lines, values, deviations);
}

int loess_array_lines(struct loess_context *context, int64_t n, const double *x, const double *y,
                      const double *weights, int64_t q, int64_t m, const double *points,
                      double *values, double *deviations) {
    nl_run run;
    double least, most;
    NL_TRY(nl_open_call(&run, context));
    if (q < 1 || q > n || m < 0)
        return nl_fail(&run, LOESS_BAD_INPUT, "q must be 1 to n, and m not negative.");
    if (m)
        NL_TRY(nl_check_pointers(&run, NL_POINTERS(values)));
    NL_TRY(check_ascending(&run, "x", x, n));
    NL_TRY(check_ascending(&run, "points", points, m));
    NL_TRY(nl_check_values(&run, "y", -1, y, n, &least, &most));
    NL_TRY(nl_check_values(&run, "weights", -1, weights, n, &least, &most));
    return nl_end(&run, fit_lines(&run, (nl_lines){n, q, x, y, weights, 0, 1, 0, m, NULL}, points,
                                  values, deviations));
}

static int fit_many(nl_run *run, nl_many many, int64_t neighbours, int64_t width) {
    const void *x = many.x, *y = many.y, *start = many.start;
    const void *values = many.values, *status = many.status, *warnings = many.warnings;
    nl_model model;
    NL_TRY(nl_check_size(run, many.n, many.p));
    if (many.m < 0 || width != (many.points ? many.groups * many.m : many.n))
        return nl_fail(run, LOESS_BAD_INPUT, "width must be n, or with points groups times m.");
    NL_TRY(nl_check_pointers(run, NL_POINTERS(x, y, start, status, warnings)));
    if (width)
        NL_TRY(nl_check_pointers(run, NL_POINTERS(values)));
    bool sound = many.series >= 1 && many.groups >= 1 && many.start[0] == 0 &&
                 many.start[many.groups] == many.n &&
                 (many.weight_rows == 1 || many.weight_rows == many.series);
    for (int64_t group = 0; sound && group < many.groups; group++)
        sound = many.start[group] <= many.start[group + 1];
    if (!sound)
        return nl_fail(run, LOESS_BAD_INPUT, "The series are not as loess_arrays.h describes.");
    many.options.no_statistics = true;
    many.options.exact_statistics = false;
    many.options.neighbours = nl_max(0, neighbours);
    /* Options that no number of rows could mend are the call's fault, and not a series'. */
    NL_TRY(nl_describe(run, &model, &many.options, INT32_MAX, many.p));
    run->context->warning_count = 0;
    return nl_end(run, nl_fit_many(run, &many));
}

int loess_array_fit_many(struct loess_context *context, const struct loess_struct *lo,
                         int64_t neighbours, int64_t n, int64_t p, const double *x, int64_t series,
                         const double *y, int64_t weight_rows, const double *weights,
                         int64_t groups, const int64_t *start, int64_t at_points, int64_t m,
                         const double *points, int64_t flags, int64_t width, double *values,
                         int32_t *status, int32_t *warnings) {
    nl_run run;
    nl_many many = {{0},   n,           p,      series,  weight_rows, groups,
                    m,     (long)flags, x,      y,       weights,     at_points ? points : NULL,
                    start, values,      status, warnings};
    NL_TRY(nl_open_call(&run, context));
    if (!lo || lo->in.p != p)
        return nl_fail(&run, LOESS_BAD_INPUT, "lo is NULL, or its in.p is not p. Set it up.");
    NL_TRY(nl_read_options(&run, lo, &many.options));
    return fit_many(&run, many, neighbours, width);
}

int loess_array_smooth(struct loess_context *context, const double *settings, int64_t iterations,
                       int64_t neighbours, int64_t n, int64_t p, const double *x, int64_t series,
                       const double *y, int64_t weight_rows, const double *weights, int64_t groups,
                       const int64_t *start, int64_t m, const double *points, int64_t beyond,
                       int64_t width, double *values, int32_t *status, int32_t *warnings) {
    const long flags = beyond == LOESS_BEYOND_DIRECT ? LOESS_OUTSIDE_DIRECT
                       : beyond == LOESS_BEYOND_NAN  ? LOESS_INSIDE_ONLY
                                                     : 0;
    nl_run run;
    nl_many many = {{0},   n,      p,      series,  weight_rows, groups,
                    m,     flags,  x,      y,       weights,     m ? points : NULL,
                    start, values, status, warnings};
    NL_TRY(nl_open_call(&run, context));
    NL_TRY(nl_read_settings(&run, settings, p, &many.options));
    many.options.symmetric = iterations >= 0;
    many.options.iterations = nl_max(0, iterations);
    return fit_many(&run, many, neighbours, width);
}
