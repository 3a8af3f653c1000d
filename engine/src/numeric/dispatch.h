/* The choice of kernels for a run. */
#ifndef NL_DISPATCH_H
#define NL_DISPATCH_H

#include "runtime/runtime.h"

int nl_choose_kernels(nl_run *run);

#endif
