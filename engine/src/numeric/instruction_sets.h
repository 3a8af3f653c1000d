/* The instruction sets that the build has. */
#ifndef NL_INSTRUCTION_SETS_H
#define NL_INSTRUCTION_SETS_H

/* A file that is compiled once per instruction set ends in a table, named NL_TABLE(prefix).
 * NL_EVERY_TABLE lists those that the build has, by name or as the entries of an array. */
enum { NL_SET_plain, NL_SET_baseline, NL_SET_neon, NL_SET_avx2, NL_SET_avx512, NL_SET_COUNT };
#define NL_JOINED(first, second) NL_PASTED(first, second)
#define NL_PASTED(first, second) first##second
#define NL_TABLE(prefix) NL_JOINED(prefix, NL_INSTRUCTION_SET)
#define NL_NAME_OF_TABLE(prefix, set) prefix##set
#define NL_ENTRY_OF_TABLE(prefix, set) [NL_SET_##set] = &prefix##set
#if defined(NL_HAS_AVX2)
#define NL_EVERY_TABLE(as, prefix)                                                                 \
    as(prefix, plain), as(prefix, baseline), as(prefix, avx2), as(prefix, avx512)
#elif defined(NL_HAS_NEON)
#define NL_EVERY_TABLE(as, prefix) as(prefix, plain), as(prefix, baseline), as(prefix, neon)
#elif defined(NL_HAS_BASELINE)
#define NL_EVERY_TABLE(as, prefix) as(prefix, plain), as(prefix, baseline)
#else
#define NL_EVERY_TABLE(as, prefix) as(prefix, plain)
#endif

#endif
