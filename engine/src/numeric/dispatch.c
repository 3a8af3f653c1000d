/* Picks the widest kernels that the processor runs, or those NETLIB_LOESS_KERNEL names. */
#include "numeric/dispatch.h"

#include <stdlib.h>
#include <string.h>

#include "numeric/kernels.h"
#include "runtime/messages.h"

extern const nl_kernels nl_kernels_baseline, nl_kernels_avx2, nl_kernels_avx512;

int nl_choose_kernels(nl_run *run) {
    const char *limit = getenv("NETLIB_LOESS_KERNEL");
    int level = !limit || !*limit || !strcmp(limit, "avx512") ? 2
                : !strcmp(limit, "avx2")                      ? 1
                : !strcmp(limit, "baseline")                  ? 0
                                                              : -1;
    if (level < 0)
        return nl_fail(run, LOESS_BAD_INPUT,
                       "NETLIB_LOESS_KERNEL is \"%.40s\". Use baseline, avx2 or avx512, or unset "
                       "it.",
                       limit);
    run->kernels = &nl_kernels_baseline;
#ifdef NL_X86_KERNELS
    if (level >= 1 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        run->kernels = &nl_kernels_avx2;
    if (level >= 2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        run->kernels = &nl_kernels_avx512;
#endif
    return LOESS_OK;
}
