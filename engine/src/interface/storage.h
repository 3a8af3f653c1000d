/* The arrays of a struct that the library allocates, and who may free them. */
#ifndef NL_STORAGE_H
#define NL_STORAGE_H

#include "loess.h"
#include "runtime/runtime.h"

/* Unlikely values, so that an uninitialised struct is not taken for a prepared one. */
enum { NL_SET_UP = 0x4c6f6531, NL_FITTED = 0x4c6f6532, NL_WITHOUT_SE = 0x4c6f6533, NL_WITH_SE };

enum { NL_DATA_ARRAYS = 9, NL_ARRAYS = 14 }; /* of in and out; and with those of kd_tree */

/* Copies of a struct share this. Each array is a block of its own from malloc, as in 1992. */
struct loess_storage {
    long n, p, generation;
    /* A field that no longer points to its array then means that the caller has taken it over. */
    bool caller_may_take;
    void *array[NL_ARRAYS];
    struct nl_words *words; /* of the choices, after loess_setup; else NULL */
};

int nl_new_storage(nl_run *run, struct loess_struct *lo, const double *x, const double *y);
/* Gives a new array to each field of out that the caller has set to NULL. */
int nl_replace_outputs(nl_run *run, struct loess_struct *lo);
/* Points kd_tree at room for a tree. Without storage that is one block, which starts at parameter.
 */
int nl_new_tree_arrays(nl_run *run, struct loess_struct *lo, long cells, long vertices);

#endif
