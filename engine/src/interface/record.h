/* Between a loess_struct and the engine's options, and the record of what was fitted. */
#ifndef NL_RECORD_H
#define NL_RECORD_H

#include "model/model.h"

int nl_read_options(nl_run *run, const struct loess_struct *lo, nl_options *options);
int nl_check_set_up(nl_run *run, const struct loess_struct *lo);
/* `name` is the argument's. */
int nl_check_fitted(nl_run *run, const struct loess_struct *lo, const char *name);
/* The copy is checked, so another thread that writes to the struct cannot spoil it. */
int nl_copy_divisors(nl_run *run, const struct loess_struct *lo, double *divisor);
void nl_write_record(struct loess_struct *lo, const nl_model *model);
int nl_check_unchanged(nl_run *run, const struct loess_struct *lo, const nl_options *options,
                       bool data_too);

#endif
