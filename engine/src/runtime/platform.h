/* All that the engine needs of the compiler and the system. The rest is plain C11. */
#ifndef NL_PLATFORM_H
#define NL_PLATFORM_H

#include <float.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if FLT_EVAL_METHOD == 2
#error "Doubles must round as doubles. On 32-bit x86, compile with -msse2 -mfpmath=sse."
#endif

/* Distances and cuts are compared to the last bit, so multiply-add is fused only on request. GCC
 * has no pragma for that; the build passes each compiler's flag as well. */
#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#elif defined(_MSC_VER)
#pragma fp_contract(off)
#endif

/* NL_PLAIN_C makes any compiler take the path of one without GNU extensions. */
#if (defined(__GNUC__) || defined(__clang__)) && !defined(NL_PLAIN_C)
#define NL_EXTENSIONS 1
#define NL_PRAGMA(words) _Pragma(#words)
#ifdef __MINGW32__
#define NL_PRINTF(string, first) /* it would check against the formats of 1998 */
#else
#define NL_PRINTF(string, first) __attribute__((format(printf, string, first)))
#endif
#define NL_INLINE static inline __attribute__((always_inline))
#define NL_MAY_ALIAS __attribute__((may_alias))
#define NL_PREFETCH(address, to_write, level) __builtin_prefetch(address, to_write, level)
#define NL_SELDOM(condition) __builtin_expect(condition, 0)
#define NL_UNROLL(count) NL_PRAGMA(GCC unroll count)
#else
#define NL_EXTENSIONS 0
#define NL_PRINTF(string, first)
#define NL_INLINE static inline
#define NL_MAY_ALIAS
#define NL_PREFETCH(address, to_write, level) ((void)0)
#define NL_SELDOM(condition) (condition)
#define NL_UNROLL(count)
#endif

typedef struct {
    void (*work)(void *argument);
    void *argument;
    int64_t handle[2];
} nl_thread;

/* The thread takes no signals, and `thread` must stay in place until it is joined. */
bool nl_thread_start(nl_thread *thread);
void nl_thread_join(nl_thread *thread);
int nl_processor_count(void);

/* For nl_counter_add, from any thread. Zero it before they start. */
typedef struct {
    _Alignas(8) int64_t value;
} nl_counter;
/* Returns the value before. */
int64_t nl_counter_add(nl_counter *counter, int64_t step);

typedef enum { NL_AVX2_AND_FMA, NL_AVX512 } nl_feature;
bool nl_processor_has(nl_feature feature);

void nl_prefer_large_pages(void *start, size_t bytes);
double nl_seconds(void);

/* The variable's value, cut to fit; empty if it is not set. */
typedef struct {
    char text[41];
} nl_setting;
nl_setting nl_environment(const char *name);

#endif
