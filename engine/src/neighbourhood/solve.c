/* Cholesky where it is safe; otherwise Householder QR and an SVD, which alone decide the rank
 * (method.md 2.2). */
#include "neighbourhood/solve.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "numeric/kernels.h"
#include "runtime/memory.h"

/* The trace of the scaled inverse bounds the condition number. At this bound the normal equations
 * keep about 12 digits. */
#define MAX_INVERSE_TRACE 1e4
#define SINGULAR_RATIO (100 * DBL_EPSILON)
enum { MAX_SWEEPS = 60 };

int nl_solver_new(nl_run *run, nl_solver *solver, int k, int64_t n) {
    int64_t levels = 2, triangle = k * (k + 1);
    for (; n > 0; n /= 2)
        levels++;
    *solver = (nl_solver){.kernels = run->kernels, .k = k};
    NL_NEW(run, solver->block, (k + 1) * NL_BLOCK + (5 + levels) * triangle + 2 * k);
    solver->coefficient = solver->block + (k + 1) * NL_BLOCK;
    solver->inverse = solver->coefficient + k;
    solver->normal = solver->inverse + triangle;
    solver->directions = solver->normal + triangle;
    solver->work = solver->directions + triangle;
    solver->triangles = solver->work + 2 * triangle + k;
    return LOESS_OK;
}

void nl_solver_free(nl_run *run, nl_solver *solver) {
    nl_release(run, solver->block);
}

NL_INLINE bool solve_normal(nl_solver *solver, int k, double floor) {
    const double *normal = solver->normal;
    double *scale = solver->work, *lower = scale + k, *inverted = lower + k * k, trace = 0;
    for (int i = 0; i < k; i++) {
        if (!(normal[i * (k + 1) + i] > floor))
            return false;
        scale[i] = 1 / sqrt(normal[i * (k + 1) + i]);
    }
    for (int i = 0; i < k; i++) {
        double pivot = 1;
        for (int j = 0; j < i; j++) {
            double sum = normal[j * (k + 1) + i] * scale[i] * scale[j];
            for (int t = 0; t < j; t++)
                sum -= lower[i * k + t] * lower[j * k + t];
            lower[i * k + j] = sum * inverted[j * k + j];
            pivot -= lower[i * k + j] * lower[i * k + j];
        }
        if (!(pivot > 1 / MAX_INVERSE_TRACE))
            return false;
        inverted[i * k + i] = 1 / sqrt(pivot);
        for (int j = 0; j <= i; j++) {
            double sum = j == i;
            for (int t = j; t < i; t++)
                sum -= lower[i * k + t] * inverted[t * k + j];
            sum *= inverted[i * k + i];
            inverted[i * k + j] = sum;
            trace += sum * sum;
        }
    }
    if (trace > MAX_INVERSE_TRACE)
        return false;
    for (int i = 0; i < k; i++)
        for (int j = 0; j <= i; j++) {
            double sum = 0;
            for (int t = i; t < k; t++)
                sum += inverted[t * k + i] * inverted[t * k + j];
            solver->inverse[i * k + j] = solver->inverse[j * k + i] = sum * scale[i] * scale[j];
        }
    for (int i = 0; i < k; i++) {
        double sum = 0;
        for (int j = 0; j < k; j++)
            sum += solver->inverse[i * k + j] * normal[j * (k + 1) + k];
        solver->coefficient[i] = sum;
    }
    solver->rank = k;
    return true;
}

bool nl_solve_normal(nl_solver *solver, double floor) {
    return solver->k == 3 ? solve_normal(solver, 3, floor) : solve_normal(solver, solver->k, floor);
}

/* Folds `count` rows, stored as k + 1 columns `stride` apart, into the triangle [R, Q'y], which is
 * stored as k + 1 columns of k. The rows are overwritten. */
static void fold_rows(const nl_solver *solver, double *triangle, double *rows, int64_t stride,
                      int64_t count) {
    const nl_kernels *kernels = solver->kernels;
    const int k = solver->k;
    for (int j = 0; j < k; j++) {
        const double *column = rows + j * stride;
        double below = kernels->dot(column, column, count), top = triangle[j * k + j];
        if (below < DBL_MIN / DBL_EPSILON)
            continue;
        double norm = copysign(sqrt(top * top + below), top), head = top + norm;
        triangle[j * k + j] = -norm;
        for (int c = j + 1; c <= k; c++) {
            double *other = rows + c * stride;
            double along = head * triangle[c * k + j] + kernels->dot(column, other, count);
            double factor = along / norm / head;
            triangle[c * k + j] -= factor * head;
            kernels->add_scaled(other, -factor, column, count);
        }
    }
}

/* Blocks are merged pairwise, so that rounding grows with the logarithm of their number and an
 * exactly dependent column stays below SINGULAR_RATIO. Returns the triangle of all rows. */
static double *factorize(nl_solver *solver, const nl_finder *rows, nl_design_source fill,
                         void *source) {
    const int k = solver->k, size = k * (k + 1);
    double *bottom = solver->triangles, *top = bottom;
    int64_t blocks = 0;
    memset(bottom, 0, (size_t)size * sizeof *top);
    for (const nl_range *range = rows->range; range < rows->range + rows->range_count; range++)
        for (int64_t first = range->first; first < range->end; first += NL_BLOCK) {
            int64_t count = nl_min(NL_BLOCK, range->end - first);
            fill(source, first, count, solver->block);
            top += blocks ? size : 0;
            memset(top, 0, (size_t)size * sizeof *top);
            fold_rows(solver, top, solver->block, NL_BLOCK, count);
            for (int64_t carry = ++blocks; carry % 2 == 0; carry /= 2, top -= size)
                fold_rows(solver, top - size, top, k, k);
        }
    for (; top > bottom; top -= size)
        fold_rows(solver, top - size, top, k, k);
    return bottom;
}

static double inner(const double *a, const double *b, int k) {
    double sum = 0;
    for (int i = 0; i < k; i++)
        sum += a[i] * b[i];
    return sum;
}

static void rotate(double *a, double *b, int k, double cosine, double sine) {
    for (int i = 0; i < k; i++) {
        double old = a[i];
        a[i] = cosine * old - sine * b[i];
        b[i] = sine * old + cosine * b[i];
    }
}

/* One-sided Jacobi: turns the k unit columns of `a` into U Sigma, and fills those of `v`. */
static void decompose(double *a, double *v, int k) {
    const double negligible = 1e-4 * DBL_EPSILON * DBL_EPSILON;
    for (int i = 0; i < k * k; i++)
        v[i] = i % (k + 1) == 0;
    for (int sweep = 0, rotated = 1; rotated && sweep < MAX_SWEEPS; sweep++) {
        rotated = 0;
        for (int i = 0; i < k; i++)
            for (int j = i + 1; j < k; j++) {
                double *left = a + i * k, *right = a + j * k;
                double alpha = inner(left, left, k), beta = inner(right, right, k);
                double gamma = inner(left, right, k);
                if (nl_least(alpha, beta) < negligible ||
                    fabs(gamma) <= 2 * DBL_EPSILON * sqrt(alpha * beta))
                    continue;
                double ratio = (beta - alpha) / (2 * gamma);
                double tangent = copysign(1, ratio) / (fabs(ratio) + sqrt(1 + ratio * ratio));
                double cosine = 1 / sqrt(1 + tangent * tangent);
                rotate(left, right, k, cosine, cosine * tangent);
                rotate(v + i * k, v + j * k, k, cosine, cosine * tangent);
                rotated = 1;
            }
    }
}

void nl_find_rcond(nl_solver *solver) {
    const int k = solver->k;
    const double *normal = solver->normal;
    double *a = solver->inverse, least = INFINITY, most = 0;
    for (int i = 0; i < k; i++)
        for (int j = i; j < k; j++) {
            const double lengths = sqrt(normal[i * (k + 2)]) * sqrt(normal[j * (k + 2)]);
            a[i * k + j] = a[j * k + i] = lengths > 0 ? normal[i * (k + 1) + j] / lengths : 0;
        }
    decompose(a, solver->directions, k);
    for (int j = 0; j < k; j++) { /* each is the fourth power of a singular value of the design */
        const double square = inner(a + j * k, a + j * k, k);
        least = nl_least(least, square);
        most = nl_most(most, square);
    }
    solver->rcond = most > 0 ? sqrt(sqrt(least / most)) : 0;
}

void nl_solve_orthogonal(nl_solver *solver, const nl_finder *rows, nl_design_source fill,
                         void *source) {
    const int k = solver->k;
    double *a = factorize(solver, rows, fill, source);
    double *length = solver->work, *sigma = length + k, *v = solver->directions;
    for (int j = 0; j < k; j++) {
        length[j] = sqrt(inner(a + j * k, a + j * k, k));
        length[j] += length[j] == 0;
        for (int i = 0; i < k; i++)
            a[j * k + i] /= length[j];
    }
    decompose(a, v, k);
    double largest = 0, smallest = INFINITY;
    for (int j = 0; j < k; j++) {
        sigma[j] = sqrt(inner(a + j * k, a + j * k, k));
        largest = nl_most(largest, sigma[j]);
        smallest = nl_least(smallest, sigma[j]);
    }
    solver->rank = 0;
    solver->rcond = largest > 0 ? smallest / largest : 0;
    nl_fill(solver->coefficient, k, 0);
    nl_fill(solver->inverse, k * k, 0);
    for (int j = 0; j < k; j++) {
        if (sigma[j] <= SINGULAR_RATIO * largest) {
            nl_fill(v + j * k, k, 0);
            continue;
        }
        solver->rank++;
        double *direction = v + j * k, along = inner(a + j * k, a + k * k, k) / sigma[j];
        for (int i = 0; i < k; i++)
            direction[i] /= sigma[j] * length[i];
        for (int i = 0; i < k; i++) {
            solver->coefficient[i] += along * direction[i];
            for (int t = 0; t < k; t++)
                solver->inverse[i * k + t] += direction[i] * direction[t];
        }
    }
}

void nl_sum_normal(nl_solver *solver, const nl_finder *rows, nl_design_source fill, void *source) {
    const int k = solver->k;
    double *normal = solver->normal, *block = solver->block;
    nl_fill(normal, k * (k + 1), 0);
    for (const nl_range *range = rows->range; range < rows->range + rows->range_count; range++)
        for (int64_t first = range->first; first < range->end; first += NL_BLOCK) {
            int64_t count = nl_min(NL_BLOCK, range->end - first);
            fill(source, first, count, block);
            for (int i = 0; i < k; i++)
                for (int j = i; j <= k; j++)
                    normal[i * (k + 1) + j] +=
                        solver->kernels->dot(block + i * NL_BLOCK, block + j * NL_BLOCK, count);
        }
}

void nl_refine_inverse(nl_solver *solver, const nl_finder *rows, nl_design_source fill,
                       void *source) {
    const int k = solver->k;
    double *normal = solver->normal;
    nl_sum_normal(solver, rows, fill, source);
    for (int i = 0; i < k; i++)
        normal[i * (k + 2)] += normal[i * (k + 2)] == 0;
    bool solved = nl_solve_normal(solver, 0);
    for (int i = 0; i < k * k; i++)
        normal[i] = solved ? solver->inverse[i] : i % (k + 1) == 0;
    nl_fill(solver->inverse, k * k, 0);
    for (int r = 0; r < k; r++)
        for (int j = 0; j < k; j++)
            for (int t = 0; t < k; t++)
                solver->inverse[r * k + t] += solver->directions[j * k + r] * normal[j * k + t];
}
