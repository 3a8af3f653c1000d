/* Picks the widest kernels that the processor runs, up to those NETLIB_LOESS_KERNEL names. */
#include "numeric/dispatch.h"

#include <string.h>

#include "numeric/kernels.h"
#include "runtime/messages.h"

extern const nl_kernels NL_EVERY_TABLE(NL_NAME_OF_TABLE, nl_kernels_);

static bool processor_runs(int set) {
    return set == NL_SET_avx512 ? nl_processor_has(NL_AVX512)
           : set == NL_SET_avx2 ? nl_processor_has(NL_AVX2_AND_FMA)
                                : true;
}

int nl_choose_kernels(nl_run *run) {
    static const nl_kernels *const TABLES[NL_SET_COUNT] = {
        NL_EVERY_TABLE(NL_ENTRY_OF_TABLE, nl_kernels_)};
    static const char *const NAMES[] = {"plain", "baseline", "neon", "avx2", "avx512"};
    const nl_setting limit = nl_environment("NETLIB_LOESS_KERNEL");
    int level = NL_SET_COUNT - 1;
    while (*limit.text && level >= 0 && strcmp(limit.text, NAMES[level]))
        level--;
    if (level < 0)
        return nl_fail(
            run, LOESS_BAD_INPUT,
            "NETLIB_LOESS_KERNEL is \"%s\". Use plain, baseline, neon, avx2 or avx512, or "
            "unset it.",
            limit.text);
    while (!TABLES[level] || !processor_runs(level))
        level--;
    run->kernels = TABLES[level];
    return LOESS_OK;
}
