/* Local models reproduce their own polynomials, for every kernel and geometry. */
#include "check.h"
#include "loess_arrays.h"

enum { N = 700, M = 5, K = 5 };

int main(void) {
    /* Two functions: 1 with both offsets, and z with the second. */
    const int64_t terms[2 * K] = {-1, -1, -1, -1, 0, 0, 0, 1, 1, 1};
    double *x = new_values(2 * N), *z = new_values(2 * N), *y = new_values(N),
           *rows = new_values(M * N);
    double points[2 * M], radius[M] = {0}, combination[2 * M] = {0};
    double theta[2 * M], bandwidth[M], inverse[4 * M], covariance[4 * M];
    int64_t deficiency[M];
    for (uint64_t trial = 0; trial < 3 * (LOESS_EXPONENTIAL + 1); trial++) {
        const int64_t geometry = (int64_t)trial % 3, kernel = (int64_t)trial / 3;
        const int circular = geometry == LOESS_CIRCULAR;
        struct loess_context context = {0};
        start_from(trial);
        for (int i = 0; i < N; i++) {
            double angle = 7 * uniform();
            x[i] = circular ? cos(angle) : uniform(), x[N + i] = circular ? sin(angle) : uniform();
            z[i] = 1, z[N + i] = uniform();
            y[i] = 2 * x[i] - x[N + i] + 3 * z[N + i];
        }
        for (int i = 0; i < M; i++)
            points[i] = x[i], points[M + i] = x[N + i], combination[2 * i + 1] = 1;
        CHECK(!loess_array_local_model(&context, kernel, geometry, 300, 1, K, terms, N, 2, x, 2, z,
                                       y, NULL, M, points, radius, M, combination, theta, bandwidth,
                                       deficiency, inverse, covariance, rows));
        for (int i = 0; i < M; i++) {
            double applied = 0, squares = 0;
            for (int j = 0; j < N; j++)
                applied += rows[i * N + j] * y[j], squares += rows[i * N + j] * rows[i * N + j];
            CHECK(!deficiency[i] && fabs(theta[2 * i] - (2 * x[i] - x[N + i])) < 1e-10);
            CHECK(fabs(theta[2 * i + 1] - 3) < 1e-10 && fabs(applied - 3) < 1e-10);
            CHECK(fabs(squares / covariance[4 * i + 3] - 1) < 1e-10);
        }
    }
    free(x), free(z), free(y), free(rows);
    return 0;
}
