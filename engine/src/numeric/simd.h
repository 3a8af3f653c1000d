/* One register of doubles for the instruction set that this file is being compiled for. */
#ifndef NL_SIMD_H
#define NL_SIMD_H

#include <string.h>

#include "runtime/runtime.h"

#if defined(__AVX512F__) && defined(__AVX512DQ__)
#include <immintrin.h>
#define LANES 8
#define INTRINSIC(name) _mm512_##name
#elif defined(__AVX2__) && defined(__FMA__)
#include <immintrin.h>
#define LANES 4
#define INTRINSIC(name) _mm256_##name
#else
#define LANES 2
#endif

typedef double vec __attribute__((vector_size(8 * LANES)));
typedef int64_t vbits __attribute__((vector_size(8 * LANES)));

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
    return (vec)((vbits)v & INT64_MAX);
}

/* A mask holds the lanes where a < b; keep() zeroes the others. */
#if LANES == 8
typedef __mmask8 vmask;
NL_INLINE vmask less(vec a, vec b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}
NL_INLINE vec keep(vmask mask, vec v) {
    return _mm512_maskz_mov_pd(mask, v);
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
#else
NL_INLINE vec vfma(vec a, vec b, vec c) {
    return a * b + c;
}
NL_INLINE vec vsqrt(vec v) {
    return (vec){__builtin_sqrt(v[0]), __builtin_sqrt(v[1])};
}
NL_INLINE vec vmin(vec a, vec b) {
    return (vec){nl_least(a[0], b[0]), nl_least(a[1], b[1])};
}
NL_INLINE vec vmax(vec a, vec b) {
    return (vec){nl_most(a[0], b[0]), nl_most(a[1], b[1])};
}
#endif

NL_INLINE double total(vec v) {
#if LANES == 8
    return _mm512_reduce_add_pd(v);
#elif LANES == 4
    return (v[0] + v[2]) + (v[1] + v[3]);
#else
    return v[0] + v[1];
#endif
}

#endif
