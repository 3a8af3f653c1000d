/* Checks on what callers pass. */
#ifndef NL_VALIDATE_H
#define NL_VALIDATE_H

#include "model/model.h"

/* Arguments for a check of pointers: their names as one text, the pointers, and their number. */
#define NL_POINTERS(...)                                                                           \
    #__VA_ARGS__, (const void *[]){__VA_ARGS__},                                                   \
        sizeof((const void *[]){__VA_ARGS__}) / sizeof(void *)

/* Fails if any of the NL_POINTERS is NULL. */
int nl_check_pointers(nl_run *run, const char *names, const void *const *pointers, size_t count);
int nl_check_size(nl_run *run, int64_t n, int64_t p);
/* `column` is -1 for a vector. */
int nl_check_values(nl_run *run, const char *name, int column, const double *values, int64_t n,
                    double *least, double *most);
/* NULL stands for weights that are all 1, and replaces them. */
int nl_check_weights(nl_run *run, const char *name, const double **weights, int64_t n);
int nl_check_options(nl_run *run, const nl_options *options, int p);

#endif
