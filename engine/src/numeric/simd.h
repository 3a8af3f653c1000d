/* One register of doubles for the instruction set that this file is being compiled for. */
#ifndef NL_SIMD_H
#define NL_SIMD_H

#include <math.h>
#include <string.h>

#include "runtime/runtime.h"

#if !NL_EXTENSIONS || defined(NL_BUILDING_PLAIN)
#define LANES 1
#elif defined(NL_BUILDING_AVX512)
#include <immintrin.h>
#define LANES 8
#define INTRINSIC(name) _mm512_##name
#elif defined(NL_BUILDING_AVX2)
#include <immintrin.h>
#define LANES 4
#define INTRINSIC(name) _mm256_##name
#elif defined(NL_BUILDING_NEON)
#include <arm_neon.h>
#define LANES 2
#else
#define LANES 2
#endif

#if LANES == 1
typedef double vec;
#else
typedef double vec __attribute__((vector_size(8 * LANES)));
typedef int64_t vbits __attribute__((vector_size(8 * LANES)));
#endif

/* The values of a macro at each lane's number, for an initializer. Further arguments follow that.
 */
#if LANES == 8
#define EACH_LANE(f, ...)                                                                          \
    f(0, __VA_ARGS__), f(1, __VA_ARGS__), f(2, __VA_ARGS__), f(3, __VA_ARGS__), f(4, __VA_ARGS__), \
        f(5, __VA_ARGS__), f(6, __VA_ARGS__), f(7, __VA_ARGS__)
#elif LANES == 4
#define EACH_LANE(f, ...) f(0, __VA_ARGS__), f(1, __VA_ARGS__), f(2, __VA_ARGS__), f(3, __VA_ARGS__)
#elif LANES == 2
#define EACH_LANE(f, ...) f(0, __VA_ARGS__), f(1, __VA_ARGS__)
#endif

/* One member of each of LANES structs, given an array of pointers to them. */
#if LANES == 1
#define MEMBER_OF_EACH(pointers, member) ((pointers)[0]->member)
#else
#define MEMBER_OF_ONE(lane, pointers, member) (pointers)[lane]->member
#define MEMBER_OF_EACH(pointers, member) ((vec){EACH_LANE(MEMBER_OF_ONE, pointers, member)})
#endif

NL_INLINE vec splat(double value) {
    return value - (vec){0};
}

NL_INLINE vec load(const double *from) {
    vec v;
    memcpy(&v, from, sizeof v);
    return v;
}

NL_INLINE void store(double *to, vec v) {
    memcpy(to, &v, sizeof v);
}

NL_INLINE vec lane_numbers(void) {
    static const double NUMBERS[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return load(NUMBERS);
}

NL_INLINE vec vabs(vec v) {
#if LANES == 1
    return fabs(v);
#else
    return (vec)((vbits)v & INT64_MAX);
#endif
}

/* A mask holds the lanes where a < b; keep() zeroes the others. */
#if LANES == 1
typedef bool vmask;
NL_INLINE vmask less(vec a, vec b) {
    return a < b;
}
NL_INLINE vec keep(vmask mask, vec v) {
    return mask ? v : 0;
}
#elif LANES == 8
typedef __mmask8 vmask;
NL_INLINE vmask less(vec a, vec b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}
NL_INLINE vec keep(vmask mask, vec v) {
    return _mm512_maskz_mov_pd(mask, v);
}
NL_INLINE int lanes_in(vmask mask) {
    return __builtin_popcount(mask);
}
/* The lanes of the mask come first. */
NL_INLINE vec compress(vmask mask, vec v) {
    return _mm512_maskz_compress_pd(mask, v);
}
#else
typedef vbits vmask;
NL_INLINE vmask less(vec a, vec b) {
    return (vmask)(a < b);
}
NL_INLINE vec keep(vmask mask, vec v) {
    return (vec)(mask & (vbits)v);
}
#endif

#if LANES == 4
NL_INLINE int lanes_in(vmask mask) {
    return (int)(UINT64_C(0x4332322132212110) >> 4 * _mm256_movemask_pd((vec)mask) & 7);
}
NL_INLINE vec compress(vmask mask, vec v) {
#define TAKE(a, b, c, d) {2 * a, 2 * a + 1, 2 * b, 2 * b + 1, 2 * c, 2 * c + 1, 2 * d, 2 * d + 1}
    static const int32_t HALVES[16][8] = {
        TAKE(0, 0, 0, 0), TAKE(0, 0, 0, 0), TAKE(1, 0, 0, 0), TAKE(0, 1, 0, 0),
        TAKE(2, 0, 0, 0), TAKE(0, 2, 0, 0), TAKE(1, 2, 0, 0), TAKE(0, 1, 2, 0),
        TAKE(3, 0, 0, 0), TAKE(0, 3, 0, 0), TAKE(1, 3, 0, 0), TAKE(0, 1, 3, 0),
        TAKE(2, 3, 0, 0), TAKE(0, 2, 3, 0), TAKE(1, 2, 3, 0), TAKE(0, 1, 2, 3)};
    __m256i order;
    memcpy(&order, HALVES[_mm256_movemask_pd((vec)mask)], sizeof order);
    return (vec)_mm256_permutevar8x32_epi32((__m256i)v, order);
}
#endif

#ifdef INTRINSIC
NL_INLINE vec vfma(vec a, vec b, vec c) {
    return INTRINSIC(fmadd_pd)(a, b, c);
}
NL_INLINE vec vsqrt(vec v) {
    return INTRINSIC(sqrt_pd)(v);
}
NL_INLINE vec vmin(vec a, vec b) {
    return INTRINSIC(min_pd)(a, b);
}
NL_INLINE vec vmax(vec a, vec b) {
    return INTRINSIC(max_pd)(a, b);
}
#elif defined(NL_BUILDING_NEON)
NL_INLINE vec vfma(vec a, vec b, vec c) {
    return (vec)vfmaq_f64((float64x2_t)c, (float64x2_t)a, (float64x2_t)b);
}
NL_INLINE vec vsqrt(vec v) {
    return (vec)vsqrtq_f64((float64x2_t)v);
}
NL_INLINE vec vmin(vec a, vec b) {
    return (vec)vminq_f64((float64x2_t)a, (float64x2_t)b);
}
NL_INLINE vec vmax(vec a, vec b) {
    return (vec)vmaxq_f64((float64x2_t)a, (float64x2_t)b);
}
#else
#if LANES == 1
#define BY_LANE(function, a, b) function(a, b)
#else
#define BY_LANE(function, a, b) ((vec){function(a[0], b[0]), function(a[1], b[1])})
#endif
NL_INLINE vec vfma(vec a, vec b, vec c) {
    return a * b + c;
}
NL_INLINE vec vsqrt(vec v) {
#if LANES == 1
    return sqrt(v);
#else
    return (vec){sqrt(v[0]), sqrt(v[1])};
#endif
}
NL_INLINE vec vmin(vec a, vec b) {
    return BY_LANE(nl_least, a, b);
}
NL_INLINE vec vmax(vec a, vec b) {
    return BY_LANE(nl_most, a, b);
}
#endif

#if defined(__clang__)
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (vbits){__VA_ARGS__})
#endif

/* Of each two registers `block` apart, the odd blocks of the first change places with the even
 * blocks of the second. */
#define LOW_LANE(lane, block) (lane & block ? LANES + lane - block : lane)
#define HIGH_LANE(lane, block) (lane & block ? LANES + lane : lane + block)
#define SWAP_BLOCKS(v, size)                                                                       \
    NL_UNROLL(8)                                                                                   \
    for (int i = 0; i < LANES; i++) {                                                              \
        enum { block = size };                                                                     \
        const vec a = v[i], b = v[i | block];                                                      \
        if (!(i & block)) {                                                                        \
            v[i] = SHUFFLE(a, b, EACH_LANE(LOW_LANE, block));                                      \
            v[i | block] = SHUFFLE(a, b, EACH_LANE(HIGH_LANE, block));                             \
        }                                                                                          \
    }

/* Lane j of v[i] changes places with lane i of v[j]. */
NL_INLINE void transpose(vec *v) {
    (void)v;
#if LANES >= 2
    SWAP_BLOCKS(v, 1)
#endif
#if LANES >= 4
    SWAP_BLOCKS(v, 2)
#endif
#if LANES >= 8
    SWAP_BLOCKS(v, 4)
#endif
}

NL_INLINE double total(vec v) {
#if LANES == 8
    return _mm512_reduce_add_pd(v);
#elif LANES == 4
    return (v[0] + v[2]) + (v[1] + v[3]);
#elif LANES == 2
    return v[0] + v[1];
#else
    return v;
#endif
}

#endif
