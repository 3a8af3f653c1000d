/* Fits along one predictor take linear time on ordinary data: the plain pass sums few rows. A count
 * needs no clock. Were every window summed, it would be 6,000 rows for each. */
#include "check.h"
#include "fit/fit.h"
#include "interface/interface.h"
#include "local/fits.h"
#include "loess_arrays.h"
#include "model/prepare.h"
#include "runtime/run.h"
#include "series/lowess.h"

enum { N = 20000, Q = 6000, MOST_ROWS_A_WINDOW = 20 };

typedef enum {
    SMOOTH,
    ZERO_OR_ONE,
    HINGE,
    NOISE_AT_ONE_END,
    RARE_SPIKES,
    EXPONENTIAL,
    HUGE_OUTLIER,
    ALL_ZERO,
    TWO_CLUSTERS,
    JITTERED_LEVELS,
    UNEVEN_LEVELS,
    FIRST_WEIGHTED,
    INVERSE_SQUARE = FIRST_WEIGHTED,
    INVERSE_FOURTH,
    STEEP,
    HEAVY_TAILED,
    ONE_HEAVY_ROW,
    FEW_HEAVY_ROWS,
    NONE_AT_THE_END,
    NONE_IN_THE_MIDDLE,
    MOSTLY_NONE,
    KINDS
} kind;

static double x[N], y[N], weights[N], out[5 * N];
static struct loess_context context;

static double place(kind which, int row) {
    static const double UNEVEN[] = {0, 1, 2, 9, 10, 11, 30};
    switch (which) {
    case TWO_CLUSTERS:
        return (row % 5 == 0) + 0.01 * uniform();
    case JITTERED_LEVELS:
        return row % 9 + 0.001 * uniform();
    case UNEVEN_LEVELS:
        return UNEVEN[row % 7] + 0.01 * uniform();
    default:
        return uniform();
    }
}

static double response(kind which, int row) {
    const double at = x[row], noise = uniform() - 0.5;
    switch (which) {
    case ZERO_OR_ONE:
        return uniform() < at * at * at;
    case HINGE:
        return fmax(at - 0.5, 0);
    case NOISE_AT_ONE_END:
        return at > 0.7 ? noise : 0;
    case RARE_SPIKES:
        return row % 2000 == 7;
    case EXPONENTIAL:
        return exp(30 * at) * (1 + noise);
    case HUGE_OUTLIER:
        return row == 7 ? 1e20 : sin(6 * at) + noise;
    case ALL_ZERO:
        return 0;
    default:
        return sin(6 * at) + noise;
    }
}

static double weight(kind which, int row) {
    const double at = x[row];
    switch (which) {
    case INVERSE_SQUARE:
        return pow(at, -2);
    case INVERSE_FOURTH:
        return pow(at, -4);
    case STEEP:
        return exp(40 * at);
    case HEAVY_TAILED:
        return pow(uniform(), -1.5);
    case ONE_HEAVY_ROW:
        return row == 7 ? 1e12 : 1;
    case FEW_HEAVY_ROWS:
        return row < 10 ? 1e10 : 1;
    case NONE_AT_THE_END:
        return at < 0.8;
    case NONE_IN_THE_MIDDLE:
        return fabs(at - 0.5) > 0.12;
    case MOSTLY_NONE:
        return uniform() < 0.05;
    default:
        return 1;
    }
}

static void make_data(kind which) {
    start_from(which);
    for (int i = 0; i < N; i++)
        x[i] = place(which, i), y[i] = response(which, i), weights[i] = weight(which, i);
}

static int fit_loess(nl_run *run, bool robust) {
    const nl_options options = {.edition = NL_EDITIONS + 2,
                                .span = (double)Q / N,
                                .degree = 2,
                                .iterations = 4,
                                .symmetric = robust,
                                .direct = true};
    nl_model model;
    nl_fit fit = {out, out + N, out + 2 * N, out + 3 * N, out + 4 * N, .enp = 0};
    NL_TRY(nl_describe(run, &model, &options, N, 1));
    NL_TRY(nl_prepare(run, &model, x, weights, NULL));
    return nl_fit_model(run, &model, y, &fit);
}

static int fit_local(nl_run *run, int terms) {
    static const int64_t TERMS[] = {-1, -1, 0, 0, 1, 0, 2, 0};
    static double ones[N], radius[N];
    static int64_t deficiency[N];
    const nl_local_model model = {LOESS_TRICUBE, LOESS_SPHERICAL, Q, 1, terms, TERMS, 1};
    const nl_local_data data = {N, 1, x, ones, y, weights};
    const nl_local_points at = {N, x, radius, NULL};
    const nl_local_results results = {out, out + N, out + 2 * N, out + 3 * N, NULL, deficiency};
    for (int i = 0; i < N; i++)
        ones[i] = 1;
    return nl_fit_local_model(run, &model, &data, &at, &results);
}

static int fit_lowess(nl_run *run, double q, int iterations) {
    const nl_lowess_options options = nl_lowess_as_in_r(N, q / N, iterations, 0);
    return nl_lowess(run, N, x, y, &options, out, NULL);
}

enum { GAUSSIAN, ROBUST, LOCAL, CUBIC, LOWESS, CLIENTS };

static void check_work(kind which, int client) {
    const int64_t windows = (client == ROBUST ? 5 : client == LOWESS ? 4 : 1) * (int64_t)N;
    nl_run run;
    CHECK(!nl_open_call(&run, &context));
    const int status = client == LOWESS  ? fit_lowess(&run, Q, 3)
                       : client == LOCAL ? fit_local(&run, 3)
                       : client == CUBIC ? fit_local(&run, 4)
                                         : fit_loess(&run, client == ROBUST);
    CHECK(!status || (client == ROBUST && status == LOESS_ALL_ON_BOUNDARY));
    CHECK(run.rows_summed <= MOST_ROWS_A_WINDOW * windows);
    /* Nor do the running sums leave much to the slower sums over a window's own pieces, unless the
     * powers of x are nearly dependent. */
    const bool is_clustered = which >= TWO_CLUSTERS && which < FIRST_WEIGHTED;
    if (!is_clustered && client != CUBIC)
        CHECK(run.windows_alone <= (which < FIRST_WEIGHTED ? 0.2 : 0.75) * (double)windows);
    CHECK(which != SMOOTH || (!run.rows_summed && run.windows_alone < windows / 100));
    nl_end(&run, status);
}

/* The count is no idle one: neighbourhoods too small for the sweep are summed whole. */
static void check_the_count(void) {
    nl_run run;
    make_data(SMOOTH);
    CHECK(!nl_open_call(&run, &context));
    CHECK(!fit_lowess(&run, 20, 0));
    CHECK(run.rows_summed >= 17 * N && run.rows_summed <= 20 * N);
    nl_end(&run, LOESS_OK);
}

/* An emulator would take many minutes over all kinds, so there it is one of each family. */
static bool is_tried(kind which) {
#ifdef CROSS_BUILD
    return which == SMOOTH || which == TWO_CLUSTERS || which == ONE_HEAVY_ROW;
#else
    return which < KINDS;
#endif
}

int main(void) {
    check_the_count();
    for (kind which = SMOOTH; which < KINDS; which++) {
        if (!is_tried(which))
            continue;
        make_data(which);
        for (int client = 0; client < CLIENTS - (which >= FIRST_WEIGHTED); client++)
            check_work(which, client);
    }
    return 0;
}
