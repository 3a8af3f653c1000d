/* Errors and warnings. */
#ifndef NL_MESSAGES_H
#define NL_MESSAGES_H

#include "runtime/platform.h"
#include "runtime/runtime.h"

/* nl_fail puts the 1992 text of `code`, if it has one, first, and returns `code`. */
int nl_fail(nl_run *run, int code, const char *format, ...) NL_PRINTF(3, 4);
void nl_warn(nl_run *run, int kind, const char *format, ...) NL_PRINTF(3, 4);
void nl_append(struct loess_message *message, const char *format, ...) NL_PRINTF(2, 3);
const char *nl_text_of_1992(int code); /* empty if there is none */
void nl_warn_singular(nl_run *run, int p);

#endif
