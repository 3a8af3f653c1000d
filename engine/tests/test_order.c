/* Sorting and selection against plain versions, on the inputs that are hard for each. */
#include "check.h"
#include "interface/interface.h"
#include "numeric/floyd_rivest.h"
#include "numeric/kernels.h"
#include "numeric/select.h"
#include "numeric/sort.h"
#include "runtime/memory.h"
#include "runtime/run.h"

enum { SHAPES = 9 };

static double value_of(int shape, long i, long n) {
    const double values[SHAPES] = {uniform(),
                                   (double)i,
                                   (double)-i,
                                   (double)nl_min(i, n - 1 - i),
                                   (double)(nl_max(i, n - i) / 3),
                                   (double)below(5),
                                   exp(200 * (uniform() - 0.5)) * (double)(2 * below(2) - 1),
                                   i % 50 ? 0.0 * (double)(below(3) - 1)
                                          : 1e-320 * (double)below(9),
                                   i == n / 3 ? 1e90 : 1 + 1e-15 * (double)below(1000)};
    return values[shape];
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void trade(int64_t *row, int64_t a, int64_t b) {
    int64_t kept = row[a];
    row[a] = row[b], row[b] = kept;
}

/* Algorithm 489 with every scan written out. */
static void plain_selection(const double *value, int64_t *row, int64_t left, int64_t right,
                            int64_t k) {
    while (right > left) {
        double t = value[row[k]];
        int64_t i = left, j = right;
        trade(row, left, k);
        if (value[row[right]] > t)
            trade(row, right, left);
        while (i < j) {
            trade(row, i, j);
            for (i++; value[row[i]] < t;)
                i++;
            for (j--; value[row[j]] > t;)
                j--;
        }
        if (value[row[left]] == t)
            trade(row, left, j);
        else
            trade(row, ++j, right);
        left = j <= k ? j + 1 : left;
        right = j >= k ? j - 1 : right;
    }
}

static int check_shape(nl_run *run, int shape, long n) {
    double *given, *sorted, *work, *scratch;
    int64_t *row, *expected_row, rank = seed % 2 ? (n - 1) / 2 : below(n);
    NL_NEW(run, given, n);
    NL_NEW(run, sorted, n);
    NL_NEW(run, work, n);
    NL_NEW(run, scratch, n);
    NL_NEW(run, row, n);
    NL_NEW(run, expected_row, n);
    for (long i = 0; i < n; i++)
        sorted[i] = given[i] = value_of(shape, i, n), expected_row[i] = 0;
    qsort(sorted, (size_t)n, sizeof *sorted, ascending);
    NL_TRY(nl_sort(run, given, n, work, row));
    for (long i = 0; i < n; i++)
        CHECK(work[i] == sorted[i] && given[row[i]] == sorted[i] && !expected_row[row[i]]++);

    memcpy(work, given, (size_t)n * sizeof *work);
    CHECK(nl_value_of_rank(run->kernels, work, n, rank, scratch) == sorted[rank]);
    if (n > 5000) /* the plain version is quadratic */
        return LOESS_OK;
    for (long i = 0; i < n; i++)
        work[i] = given[i], row[i] = expected_row[i] = i;
    plain_selection(given, expected_row, rank / 5, n - 1, rank);
    NL_TRY(nl_floyd_rivest(run, work, row, rank / 5, n - 1, rank));
    CHECK(!memcmp(row, expected_row, (size_t)n * sizeof *row));
    return LOESS_OK;
}

/* A fused multiply-add would change the last bit of some of these. */
static void distances_round_each_square(const nl_run *run) {
    double a[NL_BLOCK], b[NL_BLOCK], found[NL_BLOCK];
    const double *columns[2] = {a, b}, origin[2] = {0, 0};
    for (int i = 0; i < NL_BLOCK; i++)
        a[i] = uniform() / 3, b[i] = uniform() / 3;
    run->kernels->distances((nl_rows){columns, 0, NL_BLOCK}, 2, origin, false, found);
    for (int i = 0; i < NL_BLOCK; i++) {
        volatile double first = a[i] * a[i], second = b[i] * b[i];
        CHECK(found[i] == first + second);
    }
}

int main(void) {
    const long sizes[] = {1, 2, 3, 25, 26, 100, 1023, 1024, 1600, 4999, 16385, 70000};
    for (uint64_t trial = 0; trial < 2 * SHAPES * sizeof sizes / sizeof *sizes; trial++) {
        struct loess_context context = {0};
        nl_run run;
        start_from(trial);
        CHECK(!nl_open_call(&run, &context));
        distances_round_each_square(&run);
        CHECK(
            !nl_end(&run, check_shape(&run, (int)(trial / 2 % SHAPES), sizes[trial / 2 / SHAPES])));
    }
    return 0;
}
