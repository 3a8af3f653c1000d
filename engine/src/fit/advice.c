/* Advice: why a neighbourhood is empty (errors 120 and 121), and when a finished fit is doubtful.
 *
 * A neighbourhood is empty when its q nearest rows are all equally far, as they then lie on the
 * radius. So q must exceed the number of rows that tie for nearest at any fitting point. */
#include "fit/advice.h"

#include <math.h>

#include "model/prepare.h"
#include "neighbourhood/neighbours.h"
#include "neighbourhood/sorted_pass.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/run.h"
#include "surface/grow.h"
#include "surface/tree.h"

#define POOR_RATIO 3.0         /* of the residual sum of squares to that about the mean */
#define NOTICEABLE 1e-9        /* a residual, as a part of the largest value */
#define ZERO_TO_ROUNDING 1e-13 /* likewise s */
enum { MAX_TREES = 40 };

typedef struct {
    int64_t count, example; /* the rows that tie for nearest, and the place of one */
} tie;

static tie nearest_rows(const nl_run *run, const nl_sample *sample, nl_finder *finder,
                        const double *z) {
    double nearest = nl_squared_radius(run->kernels, sample, finder, z, 1), distance[NL_BLOCK];
    tie found = {0, 0};
    nl_find_ranges(sample, finder, z, nextafter(nearest, INFINITY));
    for (const nl_range *range = finder->range; range < finder->range + finder->range_count;
         range++)
        for (int64_t first = range->first; first < range->end; first += NL_BLOCK) {
            nl_rows rows = {sample->x, first, nl_min(NL_BLOCK, range->end - first)};
            run->kernels->distances(rows, sample->dims, z, false, distance);
            for (int64_t i = 0; i < rows.count; i++)
                if (distance[i] == nearest)
                    found = (tie){found.count + 1, first + i};
        }
    return found;
}

static int widen_to_largest_tie(nl_run *run, const nl_sample *sample, nl_finder *finder,
                                const nl_points *points, tie *largest) {
    for (int64_t i = 0; i < points->count; i++) {
        double z[NL_MAX_P];
        bool repeated = i > 0;
        nl_point_at(points, sample->p, i, z);
        for (int j = 0; repeated && j < sample->dims; j++)
            repeated = z[j] == points->z[j][(i - 1) * points->stride];
        if (repeated)
            continue;
        tie here = nearest_rows(run, sample, finder, z);
        *largest = here.count > largest->count ? here : *largest;
        NL_TRY(nl_poll(run, 1));
    }
    return LOESS_OK;
}

/* The shortest decimal, of at least three places, that gives exactly q neighbours. */
static double span_for(const nl_model *model, int64_t q) {
    double span = 1;
    for (double scale = 1000; scale < 1e16; scale *= 10) {
        double digits = floor((double)q / (double)model->n * scale);
        while (digits < scale && nl_neighbour_count(model, digits / scale) < q)
            digits++;
        if (nl_neighbour_count(model, span = digits / scale) == q)
            break;
    }
    return span;
}

/* More than the tie, and more than the polynomial has terms. */
static int64_t neighbours_needed(const nl_model *model, tie largest) {
    return nl_min(model->n, nl_max(largest.count, model->full_terms) + 1);
}

/* The vertices move with the span, so each candidate is tried on its own tree. */
static int follow_trees(nl_run *run, const nl_model *model, const nl_sample *sample,
                        nl_finder *finder, tie *largest) {
    nl_model trial = *model;
    for (int attempt = 0;
         attempt < MAX_TREES && trial.q <= largest->count && largest->count < model->n; attempt++) {
        nl_tree tree;
        nl_set_span(&trial, span_for(model, neighbours_needed(model, *largest)));
        NL_TRY(nl_tree_grow(run, &tree, &trial, sample));
        nl_points vertices = nl_tree_points(&tree);
        NL_TRY(widen_to_largest_tie(run, sample, finder, &vertices, largest));
        nl_tree_free(run, &tree);
        if (tree.order != sample->row)
            nl_release(run, (void *)tree.order);
    }
    return LOESS_OK;
}

static void describe_tie(struct loess_message *text, const nl_model *model, const nl_sample *sample,
                         tie largest) {
    double z[NL_MAX_P];
    int64_t copies = 0;
    for (int j = 0; j < model->dims; j++)
        z[j] = sample->x[j][largest.example];
    for (int64_t i = 0; i < sample->n; i++) {
        int j = 0;
        while (j < model->dims && sample->x[j][i] == z[j])
            j++;
        copies += j == model->dims;
    }
    nl_append(text, "x has the value ");
    nl_append_point(text, model, z, model->dims);
    nl_append(text, " in %lld of the %lld rows", (long long)copies, (long long)model->n);
    if (copies < largest.count)
        nl_append(text, ", and with others %lld rows are equally near a fitting point",
                  (long long)largest.count);
    nl_append(text, "; span %g takes only the q = %lld nearest. ", model->options.span,
              (long long)model->q);
    if (largest.count < model->n)
        nl_append(text, "The fit needs %lld neighbours. The smallest span that works is %.15g.",
                  (long long)neighbours_needed(model, largest),
                  span_for(model, neighbours_needed(model, largest)));
    else
        nl_append(text, "Use a span above 1, or predict nearer to the data.");
}

int nl_explained_pass(nl_run *run, const nl_model *model, const nl_sample *sample, nl_pass *pass,
                      bool at_vertices) {
    pass->at_vertices = at_vertices;
    int status = nl_run_fastest_pass(run, model, sample, pass);
    if (status != LOESS_ZERO_WIDTH && status != LOESS_ALL_ON_BOUNDARY)
        return status;
    struct loess_message text = {0};
    nl_finder finder;
    NL_TRY(nl_finder_new(run, sample, &finder));
    tie largest = nearest_rows(run, sample, &finder, pass->failed_at);
    if (largest.count < model->q || model->options.span > 1) {
        nl_append(&text, "Every row in the neighbourhood of ");
        nl_append_point(&text, model, pass->failed_at, model->dims);
        if (pass->robust)
            return nl_fail(run, status,
                           "%s has zero weight in the robust fit, which took them for outliers or "
                           "a sharp feature. Leave that point out.",
                           text.text);
        return nl_fail(run, status,
                       "%s has a prior weight of zero, or lies on its radius. Use a larger span, "
                       "or remove the rows of zero weight.",
                       text.text);
    }
    NL_TRY(widen_to_largest_tie(run, sample, &finder, &pass->points, &largest));
    if (at_vertices)
        NL_TRY(follow_trees(run, model, sample, &finder, &largest));
    describe_tie(&text, model, sample, largest);
    return nl_fail(run, status, "%s", text.text);
}

/* The largest size of the values in rows of positive weight. */
static double largest(const nl_model *model, const double *values) {
    double most = 0;
    for (int64_t i = 0; i < model->n; i++)
        most = !model->prior || model->prior[i] > 0 ? nl_most(most, fabs(values[i])) : most;
    return most;
}

/* Whether the sum of a (y - mean)^2 is below `limit`. It can only grow with more rows, so a sound
 * fit is cleared early. */
static bool spread_is_below(const nl_model *model, const double *y, double limit) {
    double total = 0, mean = 0, squares = 0;
    for (int64_t first = 0; first < model->n && squares < limit; first += NL_BLOCK) {
        const int64_t end = nl_min(first + NL_BLOCK, model->n);
        double own_total = 0, sum = 0, own_squares = 0;
        for (int64_t i = first; i < end; i++) {
            const double a = model->prior ? model->prior[i] : 1, offset = y[i] - y[first];
            own_total += a;
            sum += a * offset;
            own_squares += a * offset * offset;
        }
        if (own_total == 0)
            continue;
        const double step = y[first] + sum / own_total - mean,
                     share = own_total / (total + own_total);
        squares += own_squares - sum / own_total * sum + step * step * total * share;
        mean += step * share;
        total += own_total;
    }
    return squares < limit;
}

void nl_warn_if_poor(nl_run *run, const nl_model *model, const double *y, const double *residuals,
                     double norm, double enp) {
    const bool worse = !model->options.direct &&
                       spread_is_below(model, y, norm * norm / POOR_RATIO) &&
                       largest(model, residuals) > NOTICEABLE * largest(model, y);
    if (!worse && !(enp < 0))
        return;
    struct loess_message text = {0};
    if (worse)
        nl_append(&text, "The surface fits far worse than a constant would. ");
    if (enp < 0)
        nl_append(&text, "enp is negative (%.5g), so s and the intervals mean nothing. ", enp);
    if (model->options.direct)
        nl_append(&text, "The approximate deltas fail here. Use statistics=\"exact\".");
    else
        nl_append(&text, "Interpolation fails where the tree's vertices lie far from the data, as "
                         "when predictors nearly determine each other. Use surface=\"direct\".");
    nl_warn(run, LOESS_WARN_POOR_FIT, "%s%s", text.text,
            worse && model->options.symmetric
                ? " Robust rounds that leave few rows do this too: compare family=\"gaussian\"."
                : "");
}

void nl_warn_of_zero_scale(nl_run *run, double s, double worst) {
    nl_warn(run, LOESS_WARN_ZERO_SCALE,
            "s is %g although residuals reach %g: the robust fit is exact at over half of the "
            "rows and takes all others for outliers, so standard errors and intervals have no "
            "width. Use family=\"gaussian\" if those rows count.",
            s, worst);
}

void nl_warn_if_scale_vanished(nl_run *run, const nl_model *model, const double *fitted,
                               const double *residuals, double s) {
    const double level = largest(model, fitted), worst = largest(model, residuals);
    const double unit = model->prior ? sqrt(largest(model, model->prior)) : 1;
    if (worst > NOTICEABLE * level && s <= ZERO_TO_ROUNDING * level * unit)
        nl_warn_of_zero_scale(run, s, worst);
}
