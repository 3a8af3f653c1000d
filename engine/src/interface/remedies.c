/* Nothing is advised that was not tried: each remedy is a whole fit that succeeded. */
#include "interface/remedies.h"

#include <math.h>

#include "fit/fit.h"
#include "interface/interface.h"
#include "model/prepare.h"
#include "runtime/memory.h"
#include "runtime/messages.h"
#include "runtime/run.h"

typedef struct {
    nl_run *run;
    int64_t n, p;
    const double *x, *y, *weights;
    double *outputs; /* five vectors; the second is the residuals */
    bool cancelled;
} search;

static int keep_polling(void *user, double fraction) {
    (void)fraction;
    return nl_poll(user, 1);
}

static int try_fit(nl_run *trial, const search *self, const nl_options *options) {
    nl_model model;
    double *out = self->outputs;
    const int64_t n = self->n;
    nl_fit fit = {out, out + n, out + 2 * n, out + 3 * n, out + 4 * n, .enp = NAN};
    NL_TRY(nl_describe(trial, &model, options, n, self->p));
    NL_TRY(nl_prepare(trial, &model, self->x, self->weights, NULL));
    return nl_fit_model(trial, &model, self->y, &fit);
}

static bool works(search *self, nl_options options) {
    struct loess_context context = {self->run->threads, keep_polling, .user = self->run};
    nl_run trial;
    options.exact_statistics = false;
    options.trace = NL_TRACE_APPROXIMATE;
    if (self->cancelled || nl_open_call(&trial, &context))
        return false;
    int status = nl_end(&trial, try_fit(&trial, self, &options));
    self->cancelled = status == LOESS_CANCELLED;
    return status == LOESS_OK;
}

static double *copy_without(const double *from, int64_t n, int64_t row, double *to) {
    for (int64_t i = 0; i < n - 1; i++)
        to[i] = from[i + (i >= row)];
    return to;
}

static bool works_without(search *self, const nl_options *options, int64_t row) {
    const int64_t n = self->n;
    search rest = *self;
    double *room = nl_alloc(self->run, (self->p + 2) * n, sizeof *room);
    if (!room)
        return false;
    rest.n = n - 1;
    rest.x = room;
    for (int j = 0; j < self->p; j++)
        copy_without(self->x + j * n, n, row, room + j * rest.n);
    rest.y = copy_without(self->y, n, row, room + self->p * n);
    if (self->weights)
        rest.weights = copy_without(self->weights, n, row, room + (self->p + 1) * n);
    bool found = works(&rest, *options);
    self->cancelled = rest.cancelled;
    return found;
}

/* Returns the row, having described it. The outputs hold the first fit. */
static int64_t blame(const search *self, const nl_model *model, struct loess_message *text) {
    const double *residuals = self->outputs + self->n;
    int64_t worst = 0;
    double z[NL_MAX_P], largest = 0;
    for (int64_t i = 0; i < self->n; i++)
        if (fabs(residuals[i]) > largest && (!self->weights || self->weights[i] > 0)) {
            largest = fabs(residuals[i]);
            worst = i;
        }
    for (int j = 0; j < model->p; j++)
        z[j] = model->x[j][worst];
    nl_append(text, " The first fit misses most where y is %g, at x = ", self->y[worst]);
    nl_append_point(text, model, z, model->p);
    return worst;
}

static void add_settings(search *self, const nl_options *given, struct loess_message *text) {
    nl_options other = *given;
    while (!other.edition->empty_round_recovers)
        other.edition++;
    for (int more = 0; more <= 8; more = 2 * more + 2) {
        other.iterations = given->iterations + more;
        if ((!more && other.edition == given->edition) || !works(self, other))
            continue;
        if (other.edition != given->edition)
            nl_append(text, "; edition \"%s\"%s", other.edition->name, more ? " with " : "");
        if (more)
            nl_append(text, "%siterations %lld", other.edition == given->edition ? "; " : "",
                      (long long)other.iterations);
        break;
    }
    other = *given;
    for (int step = 0; step < 5 && other.span < 1; step++) {
        other.span = nl_least(1, ceil(other.span * 150) / 100);
        if (works(self, other)) {
            nl_append(text, "; span %g", other.span);
            break;
        }
    }
}

int nl_add_remedies(nl_run *run, const struct loess_struct *lo, const nl_model *model) {
    struct loess_message text = run->context->error;
    search self = {run, model->n, model->p, lo->in.x, lo->in.y, model->prior, .cancelled = false};
    nl_options gaussian = model->options;
    gaussian.symmetric = false;
    NL_NEW(run, self.outputs, 5 * self.n);
    if (works(&self, gaussian)) {
        int64_t row = blame(&self, model, &text);
        nl_append(&text, ". These were tried, and each gives a fit: %sfamily \"gaussian\"",
                  works_without(&self, &model->options, row) ? "removing that row; " : "");
        add_settings(&self, &model->options, &text);
        nl_append(&text, ".");
    }
    if (self.cancelled)
        return LOESS_CANCELLED;
    run->context->error = text;
    return (int)text.code;
}
