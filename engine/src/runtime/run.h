/* The start and end of a call, and its progress. */
#ifndef NL_RUN_H
#define NL_RUN_H

#include "runtime/runtime.h"

/* nl_end frees all that the run still holds and returns `status`. */
int nl_begin(nl_run *run, struct loess_context *context);
int nl_end(nl_run *run, int status);
/* The next stage takes the progress bar to `end`; nl_poll reports the part of it that is done. */
void nl_stage(nl_run *run, double end);
int nl_poll(nl_run *run, double done);

#endif
