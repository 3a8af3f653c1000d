/* Reads the options of a struct, and remembers those of its last fit. */
#include "interface/record.h"

#include <math.h>
#include <string.h>

#include "interface/storage.h"
#include "runtime/messages.h"

static int choose(nl_run *run, const char *field, const char *given, const char *const *choices,
                  int count, int *index) {
    struct loess_message list = {0, ""};
    for (*index = 0; given && *index < count; ++*index)
        if (!strcmp(given, choices[*index]))
            return LOESS_OK;
    for (int i = 0; i < count; i++)
        nl_append(&list, "%s\"%s\"", !i ? "" : i < count - 1 ? ", " : " or ", choices[i]);
    return nl_fail(run, LOESS_BAD_INPUT, "%s is \"%.40s\". Use %s.", field, given ? given : "NULL",
                   list.text);
}

/* As in 1992, flags beyond the p columns are not read. */
static unsigned flags_of(const long *flags, long p) {
    unsigned bits = 0;
    for (long j = 0; j < p && j < NL_MAX_P; j++)
        bits |= (unsigned)(flags[j] != 0) << j;
    return bits;
}

int nl_read_options(nl_run *run, const struct loess_struct *lo, nl_options *options) {
    static const char *const FAMILY[] = {"gaussian", "symmetric"};
    static const char *const SURFACE[] = {"interpolate", "direct"};
    static const char *const STATISTICS[] = {"approximate", "exact", "none"};
    static const char *const TRACE[] = {"wait.to.decide", "exact", "approximate"};
    const char *editions[NL_EDITION_COUNT];
    int family, surface, statistics, trace, edition;
    for (int i = 0; i < NL_EDITION_COUNT; i++)
        editions[i] = NL_EDITIONS[i].name;
    NL_TRY(choose(run, "model.family", lo->model.family, FAMILY, 2, &family));
    NL_TRY(choose(run, "control.surface", lo->control.surface, SURFACE, 2, &surface));
    NL_TRY(choose(run, "control.statistics", lo->control.statistics, STATISTICS, 3, &statistics));
    NL_TRY(choose(run, "control.trace_hat", lo->control.trace_hat, TRACE, 3, &trace));
    NL_TRY(
        choose(run, "control.edition", lo->control.edition, editions, NL_EDITION_COUNT, &edition));
    *options = (nl_options){.edition = NL_EDITIONS + edition,
                            .span = lo->model.span,
                            .cell = lo->control.cell,
                            .degree = lo->model.degree,
                            .iterations = lo->control.iterations,
                            .parametric = flags_of(lo->model.parametric, lo->in.p),
                            .drop_square = flags_of(lo->model.drop_square, lo->in.p),
                            .normalize = lo->model.normalize != 0,
                            .symmetric = family,
                            .direct = surface,
                            .exact_statistics = statistics == 1,
                            .no_statistics = statistics == 2,
                            .trace = (nl_trace_choice)trace};
    return LOESS_OK;
}

int nl_check_set_up(nl_run *run, const struct loess_struct *lo) {
    if (!lo || (lo->record_.state != NL_SET_UP && lo->record_.state != NL_FITTED))
        return nl_fail(run, LOESS_BAD_INPUT,
                       "The struct is not set up, or was freed. Call loess_setup() first.");
    if (lo->storage_ && (lo->in.n > lo->storage_->n || lo->in.p > lo->storage_->p))
        return nl_fail(run, LOESS_BAD_INPUT,
                       "in.n or in.p is larger than the arrays were made for. Call loess_setup() "
                       "with the new sizes.");
    return LOESS_OK;
}

int nl_check_fitted(nl_run *run, const struct loess_struct *lo, const char *name) {
    if (lo && lo->record_.state == NL_FITTED)
        return LOESS_OK;
    return nl_fail(run, LOESS_NOT_FITTED, "%s is not fitted. Call loess() on it first.", name);
}

int nl_copy_divisors(nl_run *run, const struct loess_struct *lo, double *divisor) {
    for (long j = 0; j < lo->in.p; j++) {
        divisor[j] = lo->out.divisor ? lo->out.divisor[j] : 0;
        if (!(divisor[j] > 0 && isfinite(divisor[j])))
            return nl_fail(run, LOESS_NOT_FITTED, "out.divisor is damaged. Call loess() again.");
    }
    return LOESS_OK;
}

static uint64_t stir(uint64_t hash, uint64_t bits) {
    hash = (hash ^ bits) * UINT64_C(0x9E3779B97F4A7C15);
    return hash ^ hash >> 32;
}

static uint64_t hash_values(uint64_t hash, const double *values, int64_t n) {
    enum { STREAMS = 8 }; /* independent, so that their multiplications overlap */
    uint64_t stream[STREAMS] = {0}, bits;
    int64_t i = 0;
    for (; values && i + STREAMS <= n; i += STREAMS) {
        NL_UNROLL(8)
        for (int s = 0; s < STREAMS; s++) {
            memcpy(&bits, values + i + s, sizeof bits);
            stream[s] = stir(stream[s], bits);
        }
    }
    for (; values && i < n; i++) {
        memcpy(&bits, values + i, sizeof bits);
        hash = stir(hash, bits);
    }
    for (int s = 0; s < STREAMS; s++)
        hash = stir(hash, stream[s]);
    return hash;
}

static uint64_t checksum(const struct loess_struct *lo) {
    uint64_t hash = hash_values(0, lo->in.x, lo->in.n * lo->in.p);
    int64_t ones = 0; /* a leading run of ones is skipped, so that NULL hashes as all ones do */
    while (lo->in.weights && ones < lo->in.n && lo->in.weights[ones] == 1)
        ones++;
    hash = hash_values(hash, lo->in.y, lo->in.n);
    return hash_values(hash, lo->in.weights ? lo->in.weights + ones : NULL, lo->in.n - ones);
}

void nl_write_record(struct loess_struct *lo, const nl_model *model) {
    const nl_options *options = &model->options;
    uint64_t hash = checksum(lo);
    lo->record_ = (struct loess_record){.state = NL_FITTED,
                                        .generation = lo->storage_ ? lo->storage_->generation : 0,
                                        .n = lo->in.n,
                                        .p = lo->in.p,
                                        .degree = options->degree,
                                        .normalize = options->normalize,
                                        .parametric = options->parametric,
                                        .drop_square = options->drop_square,
                                        .symmetric = options->symmetric,
                                        .iterations = options->iterations,
                                        .edition = options->edition - NL_EDITIONS,
                                        .span = options->span,
                                        .cell = options->cell};
    memcpy(lo->record_.least, model->least, sizeof model->least);
    memcpy(lo->record_.most, model->most, sizeof model->most);
    memcpy(lo->record_.checksum, &hash, sizeof hash);
}

static const char *changed_field(const struct loess_struct *lo, const nl_options *now,
                                 bool data_too) {
    const struct loess_record *then = &lo->record_;
    const struct {
        bool changed;
        const char *name;
    } fields[] = {
        {lo->in.n != then->n || lo->in.p != then->p, "in.n or in.p"},
        {now->span != then->span, "model.span"},
        {now->degree != then->degree, "model.degree"},
        {now->normalize != then->normalize, "model.normalize"},
        {(long)now->parametric != then->parametric, "model.parametric"},
        {(long)now->drop_square != then->drop_square, "model.drop_square"},
        {now->symmetric != then->symmetric, "model.family"},
        {now->symmetric && now->iterations != then->iterations, "control.iterations"},
        {!now->direct && now->cell != then->cell, "control.cell"},
        {now->edition - NL_EDITIONS != then->edition, "control.edition"},
        {lo->storage_ && lo->storage_->generation != then->generation,
         "A copy of this struct, which shares its arrays,"},
    };
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
        if (fields[i].changed)
            return fields[i].name;
    if (!now->direct && !(lo->kd_tree.parameter && lo->kd_tree.parameter[3] > 0))
        return "control.surface";
    uint64_t hash = data_too ? checksum(lo) : 0;
    return data_too && memcmp(&hash, then->checksum, sizeof hash) ? "in.x, in.y or in.weights"
                                                                  : NULL;
}

int nl_check_unchanged(nl_run *run, const struct loess_struct *lo, const nl_options *options,
                       bool data_too) {
    const char *name = changed_field(lo, options, data_too);
    if (!name)
        return LOESS_OK;
    return nl_fail(run, LOESS_NOT_FITTED,
                   "%s was changed after the fit. Call loess() again to refit, then predict.",
                   name);
}
