/* Picks the widest kernels that the processor runs, up to those NETLIB_LOESS_KERNEL names. */
#include "numeric/dispatch.h"

#include <string.h>

#include "numeric/kernels.h"
#include "runtime/messages.h"

/* The build defines NL_HAS_ and the name for each table beyond the plain one. */
extern const nl_kernels nl_kernels_plain, nl_kernels_baseline, nl_kernels_neon, nl_kernels_avx2,
    nl_kernels_avx512;

int nl_choose_kernels(nl_run *run) {
    enum { PLAIN, BASELINE, NEON, AVX2, AVX512 };
    static const char *const NAMES[] = {"plain", "baseline", "neon", "avx2", "avx512"};
    const nl_setting limit = nl_environment("NETLIB_LOESS_KERNEL");
    int level = AVX512;
    while (*limit.text && level >= PLAIN && strcmp(limit.text, NAMES[level]))
        level--;
    if (level < PLAIN)
        return nl_fail(
            run, LOESS_BAD_INPUT,
            "NETLIB_LOESS_KERNEL is \"%s\". Use plain, baseline, neon, avx2 or avx512, or "
            "unset it.",
            limit.text);
    run->kernels = &nl_kernels_plain;
#ifdef NL_HAS_BASELINE
    if (level >= BASELINE)
        run->kernels = &nl_kernels_baseline;
#endif
#ifdef NL_HAS_NEON
    if (level >= NEON)
        run->kernels = &nl_kernels_neon;
#endif
#ifdef NL_HAS_AVX2
    if (level >= AVX2 && nl_processor_has(NL_AVX2_AND_FMA))
        run->kernels = &nl_kernels_avx2;
#endif
#ifdef NL_HAS_AVX512
    if (level >= AVX512 && nl_processor_has(NL_AVX512))
        run->kernels = &nl_kernels_avx512;
#endif
    return LOESS_OK;
}
