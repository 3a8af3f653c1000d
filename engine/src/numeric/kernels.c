/* The loops of kernels.h. The build names the table NL_KERNEL_TABLE. */
#include "numeric/kernels.h"

#include "numeric/simd.h"

#define UNROLL NL_UNROLL(16)
#define UNROLL_SUMS NL_UNROLL(32)

enum {
    MAX_SUMS = NL_MAX_TERMS * (NL_MAX_TERMS + 3) / 2,
    ROWS_PER_PARTIAL_SUM = 2048 /* keeps the rounding of long sums small */
};

/* Runs `call` with p and degree as constants, so that the loops over terms unroll. */
#define SHAPE(P, DEGREE, call)                                                                     \
    case 4 * (P) + (DEGREE): {                                                                     \
        enum { p = (P), degree = (DEGREE) };                                                       \
        call;                                                                                      \
    } break
#define FOR_SHAPE_OF(frame, call)                                                                  \
    do {                                                                                           \
        switch (4 * (frame)->p + (frame)->degree) {                                                \
            SHAPE(1, 1, call);                                                                     \
            SHAPE(1, 2, call);                                                                     \
            SHAPE(2, 1, call);                                                                     \
            SHAPE(2, 2, call);                                                                     \
            SHAPE(3, 1, call);                                                                     \
            SHAPE(3, 2, call);                                                                     \
            SHAPE(4, 1, call);                                                                     \
            SHAPE(4, 2, call);                                                                     \
        default: {                                                                                 \
            const int p = (frame)->p, degree = (frame)->degree > 0;                                \
            call;                                                                                  \
        }                                                                                          \
        }                                                                                          \
    } while (0)

NL_INLINE void distances_in(nl_rows rows, int dims, const double *z, bool box, double *out) {
    const double *x[NL_MAX_P];
    double at[NL_MAX_P];
    for (int j = 0; j < dims; j++) {
        x[j] = rows.x[j] + rows.first;
        at[j] = z[j];
    }
    for (int64_t i = 0; i < rows.count; i += LANES) {
        vec sum = {0};
        UNROLL
        for (int j = 0; j < dims; j++) {
            vec offset = load(x[j] + i) - at[j];
            sum = box ? vmax(sum, offset * offset) : sum + offset * offset;
        }
        store(out + i, sum);
    }
}

static void distances(nl_rows rows, int dims, const double *z, bool box, double *out) {
    if (dims == 2 && !box)
        distances_in(rows, 2, z, false, out);
    else if (dims == 3 && !box)
        distances_in(rows, 3, z, false, out);
    else if (dims == 4 && !box)
        distances_in(rows, 4, z, false, out);
    else
        distances_in(rows, dims, z, box, out);
}

NL_INLINE vec polynomial_at(const double *coefficient, int k, const vec *term) {
    vec sum = {0};
    UNROLL
    for (int t = 0; t < k; t++)
        sum = vfma(splat(coefficient[t]), term[t], sum);
    return sum;
}

NL_INLINE void change_basis(const double *basis, int k, vec *term) {
    vec changed[NL_MAX_TERMS];
    for (int t = 0; t < k; t++)
        changed[t] = polynomial_at(basis + t * k, k, term);
    for (int t = 0; t < k; t++)
        term[t] = changed[t];
}

/* The tricube weights (handbook 1.2) and the terms of one register of rows, of which `left` exist.
 * Rows outside the radius get weight and offsets of exactly 0. */
NL_INLINE vec weigh(const nl_frame *frame, int p, int degree, bool precise, const double *const *x,
                    int64_t at, int64_t left, vec *term) {
    vec u[NL_MAX_P] = {0}, squared = {0};
    UNROLL
    for (int j = 0; j < p; j++) {
        u[j] = load(x[j] + at) - frame->z[j];
        if (j == 0)
            squared = u[j] * u[j];
        else if (j < frame->dims)
            squared += u[j] * u[j];
    }
    vmask inside = less(squared, splat(frame->rho));
    if (left < LANES)
        inside &= less(lane_numbers(), splat((double)left));
    term[0] = splat(1);
    UNROLL
    for (int j = 0; j < p; j++) {
        u[j] = keep(inside, u[j] * frame->scale[j]);
        if (degree > 0)
            term[1 + j] = u[j];
    }
    if (degree > 1) {
        int t = p + 1;
        UNROLL
        for (int i = 0; i < p; i++) {
            UNROLL
            for (int j = i; j < p; j++)
                term[t++] = u[i] * u[j];
        }
    }
    vec rest;
    if (precise) {
        vec distance = vsqrt(squared / frame->rho);
        rest = 1 - distance * distance * distance;
        if (frame->basis)
            change_basis(frame->basis, nl_term_count(p, degree), term);
    } else if (p == 1) {
        rest = vfma(-(u[0] * u[0]), vabs(u[0]), splat(1));
    } else {
        squared *= frame->scale[0] * frame->scale[0];
        rest = vfma(-squared, vsqrt(squared), splat(1));
    }
    return keep(inside, rest * rest * rest);
}

NL_INLINE void add_moments(int k, vec weight, const vec *term, vec response, vec *sum) {
    int s = 0;
    UNROLL
    for (int a = 0; a < k; a++) {
        vec weighted = a ? weight * term[a] : weight;
        UNROLL
        for (int b = a; b < k; b++, s++) {
            sum[s] = b ? vfma(weighted, term[b], sum[s]) : sum[s] + weighted;
        }
        sum[s] = vfma(weighted, response, sum[s]);
        s++;
    }
}

NL_INLINE void moments_of(const nl_frame *given, int p, int degree, const double *const *x,
                          const nl_range *range, const nl_range *last, const double *y,
                          double shift, const double *weight, double *sums) {
    const nl_frame frame = *given;
    const int k = nl_term_count(p, degree), sum_count = k * (k + 3) / 2;
    for (int64_t i = range->first; range < last;) {
        vec sum[MAX_SUMS], term[NL_MAX_TERMS] = {0};
        UNROLL_SUMS
        for (int s = 0; s < sum_count; s++)
            sum[s] = (vec){0};
        for (int64_t room = ROWS_PER_PARTIAL_SUM; room > 0 && range < last;) {
            const int64_t end = range->end, stop = nl_min(end, i + room);
            for (room -= stop - i; i < stop; i += LANES) {
                vec w = weigh(&frame, p, degree, false, x, i, end - i, term);
                if (weight)
                    w *= load(weight + i);
                add_moments(k, w, term, load(y + i) - shift, sum);
            }
            if (i >= end && ++range < last)
                i = range->first;
        }
        UNROLL_SUMS
        for (int s = 0; s < sum_count; s++)
            sums[s] += total(sum[s]);
    }
}

static void moments_in(const nl_frame *frame, const double *const *x, const nl_range *ranges,
                       int64_t count, const double *y, double shift, const double *weight,
                       double *sums) {
    FOR_SHAPE_OF(frame,
                 moments_of(frame, p, degree, x, ranges, ranges + count, y, shift, weight, sums));
}

#if LANES >= 4
enum { PACKED_ROWS = 512 };

/* In three dimensions and more, most rows of the boxes around a ball lie outside it. So those
 * inside are first packed together. */
NL_INLINE void packed_moments(const nl_frame *frame, int p, const double *const *x,
                              const nl_range *range, const nl_range *last, const double *y,
                              double shift, const double *weight, double *sums) {
    double packed[NL_MAX_P + 2][PACKED_ROWS + 2 * LANES];
    const double *columns[NL_MAX_P], *given[NL_MAX_P];
    const nl_frame own = *frame;
    for (int j = 0; j < p; j++) {
        columns[j] = packed[j];
        given[j] = x[j];
    }
    for (int64_t i = range->first; range < last;) {
        int64_t kept = 0;
        while (kept < PACKED_ROWS && range < last) {
            for (const int64_t end = range->end; i < end && kept < PACKED_ROWS; i += LANES) {
                vec at[NL_MAX_P] = {0}, squared = {0};
                UNROLL
                for (int j = 0; j < p; j++) {
                    const vec offset = (at[j] = load(given[j] + i)) - own.z[j];
                    squared = j ? squared + offset * offset : offset * offset;
                }
                vmask inside = less(squared, splat(own.rho));
                if (end - i < LANES)
                    inside &= less(lane_numbers(), splat((double)(end - i)));
                UNROLL
                for (int j = 0; j < p; j++)
                    store(packed[j] + kept, compress(inside, at[j]));
                store(packed[p] + kept, compress(inside, load(y + i)));
                if (weight)
                    store(packed[p + 1] + kept, compress(inside, load(weight + i)));
                kept += lanes_in(inside);
            }
            if (i >= range->end && ++range < last)
                i = range->first;
        }
        for (int j = 0; j < p + 2; j++)
            store(packed[j] + kept, splat(0));
        moments_in(frame, columns, &(nl_range){0, kept}, 1, packed[p], shift,
                   weight ? packed[p + 1] : NULL, sums);
    }
}
#endif

static void moments(const nl_frame *frame, const double *const *x, const nl_range *ranges,
                    int64_t count, const double *y, double shift, const double *weight,
                    double *sums) {
#if LANES >= 4
    const nl_range *last = ranges + count;
    if (frame->p >= 3 && frame->dims == frame->p && count > 1) {
        if (frame->p == 3)
            packed_moments(frame, 3, x, ranges, last, y, shift, weight, sums);
        else if (frame->p == 4)
            packed_moments(frame, 4, x, ranges, last, y, shift, weight, sums);
        else
            packed_moments(frame, frame->p, x, ranges, last, y, shift, weight, sums);
        return;
    }
#endif
    moments_in(frame, x, ranges, count, y, shift, weight, sums);
}

NL_INLINE void design_of(const nl_frame *frame, int p, int degree, nl_rows rows, double *out) {
    for (int64_t i = 0; i < rows.count; i += LANES) {
        vec term[NL_MAX_TERMS] = {0};
        store(out + i, weigh(frame, p, degree, true, rows.x, rows.first + i, rows.count - i, term));
        for (int t = 0; t < nl_term_count(p, degree); t++)
            store(out + (1 + t) * NL_BLOCK + i, term[t]);
    }
}

static void design(const nl_frame *frame, nl_rows rows, double *out) {
    FOR_SHAPE_OF(frame, design_of(frame, p, degree, rows, out));
}

NL_INLINE
void influence_of(const nl_frame *given, int p, int degree, nl_rows rows, const double *factor,
                  const double *polynomials, int polynomial_count, double *restrict out) {
    const nl_frame frame = *given;
    const int k = nl_term_count(p, degree);
    const int64_t padded = (rows.count + NL_PAD - 1) / NL_PAD * NL_PAD;
    for (int64_t i = 0; i < padded; i += LANES) {
        vec term[NL_MAX_TERMS] = {0};
        vec w =
            weigh(&frame, p, degree, frame.precise, rows.x, rows.first + i, rows.count - i, term);
        if (factor)
            w *= load(factor + rows.first + i);
        for (int r = 0; r < polynomial_count; r++)
            store(out + r * NL_BLOCK + i, w * polynomial_at(polynomials + r * k, k, term));
    }
}

static void influence(const nl_frame *frame, nl_rows rows, const double *factor,
                      const double *polynomials, int polynomial_count, double *out) {
    FOR_SHAPE_OF(frame,
                 influence_of(frame, p, degree, rows, factor, polynomials, polynomial_count, out));
}

enum { TILE_A = 4, TILE_B = LANES == 8 ? 4 : 2 }; /* accumulators that fit the registers */

/* A tile that overhangs the last row repeats it, and the repeats are not stored. */
static void cross(const double *a, int64_t a_count, const double *b, int64_t b_count,
                  int64_t stride, int64_t count, double *out) {
    const bool symmetric = a == b && a_count == b_count;
    for (int64_t i = 0; i < a_count; i += TILE_A)
        for (int64_t j = symmetric ? i : 0; j < b_count; j += TILE_B) {
            const double *left[TILE_A], *right[TILE_B];
            vec sum[TILE_A][TILE_B] = {0};
            UNROLL
            for (int r = 0; r < TILE_A; r++)
                left[r] = a + nl_min(i + r, a_count - 1) * stride;
            UNROLL
            for (int c = 0; c < TILE_B; c++)
                right[c] = b + nl_min(j + c, b_count - 1) * stride;
            for (int64_t at = 0; at < count; at += LANES) {
                UNROLL
                for (int r = 0; r < TILE_A; r++) {
                    UNROLL
                    for (int c = 0; c < TILE_B; c++) {
                        sum[r][c] = vfma(load(left[r] + at), load(right[c] + at), sum[r][c]);
                    }
                }
            }
            UNROLL
            for (int r = 0; r < TILE_A; r++) {
                UNROLL
                for (int c = 0; c < TILE_B; c++) {
                    if (i + r >= a_count || j + c >= b_count)
                        continue;
                    out[(i + r) * b_count + j + c] = total(sum[r][c]);
                    if (symmetric)
                        out[(j + c) * b_count + i + r] = total(sum[r][c]);
                }
            }
        }
}

static double dot(const double *a, const double *b, int64_t count) {
    vec even = {0}, odd = {0};
    int64_t i = 0;
    for (; i + 2 * LANES <= count; i += 2 * LANES) {
        even = vfma(load(a + i), load(b + i), even);
        odd = vfma(load(a + i + LANES), load(b + i + LANES), odd);
    }
    double sum = total(even + odd);
    for (; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static void add_scaled(double *restrict to, double factor, const double *from, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        to[i] += factor * from[i];
}

static void add_products(double *restrict to, const double *a, const double *b, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        to[i] += a[i] * b[i];
}

static int64_t bracket(const double *values, int64_t count, double low, double high, double *out,
                       int64_t *below) {
    int64_t kept = 0, under = 0, i = 0;
#if LANES >= 4
    for (; i + LANES <= count; i += LANES) {
        const vec v = load(values + i);
        const vmask small = less(v, splat(low)), between = (vmask) ~(small | less(splat(high), v));
        store(out + kept, compress(between, v));
        kept += lanes_in(between);
        under += lanes_in(small);
    }
#endif
    for (; i < count; i++) {
        out[kept] = values[i];
        kept += (values[i] >= low) & (values[i] <= high);
        under += values[i] < low;
    }
    *below = under;
    return kept;
}

static int64_t split(double *values, int64_t count, double pivot, double *high, int64_t *above) {
    int64_t under = 0, over = 0, i = 0;
#if LANES >= 4
    for (; i + LANES <= count; i += LANES) {
        const vec v = load(values + i);
        const vmask small = less(v, splat(pivot)), large = less(splat(pivot), v);
        store(values + under, compress(small, v));
        store(high + over, compress(large, v));
        under += lanes_in(small);
        over += lanes_in(large);
    }
#endif
    for (; i < count; i++) {
        const double value = values[i];
        values[under] = high[over] = value;
        under += value < pivot;
        over += value > pivot;
    }
    *above = over;
    return under;
}

static bool extent(const double *values, int64_t count, double *least, double *most) {
    vec low = splat(*least), high = splat(*most), size = {0};
    int64_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        vec v = load(values + i);
        low = vmin(low, v);
        high = vmax(high, v);
        size += vabs(v);
    }
    double sum = total(size), lows[LANES], highs[LANES];
    store(lows, low);
    store(highs, high);
    for (; i < count; i++) {
        lows[0] = nl_least(lows[0], values[i]);
        highs[0] = nl_most(highs[0], values[i]);
        sum += fabs(values[i]);
    }
    for (int lane = 0; lane < LANES; lane++) {
        *least = nl_least(*least, lows[lane]);
        *most = nl_most(*most, highs[lane]);
    }
    return sum == sum;
}

const nl_kernels NL_TABLE(nl_kernels_) = {NL_TABLE(NL_SET_), distances, moments, design,
                                          influence,         cross,     dot,     add_scaled,
                                          add_products,      bracket,   split,   extent};
