/* interface/ defines the functions of loess.h and loess_arrays.h. It may use every other folder. */
#ifndef NL_INTERFACE_H
#define NL_INTERFACE_H

#include "numeric/dispatch.h"
#include "runtime/run.h"

/* How each of them starts. Finish with nl_end. */
static inline int nl_open_call(nl_run *run, struct loess_context *context) {
    NL_TRY(nl_begin(run, context));
    return nl_choose_kernels(run);
}

#endif
