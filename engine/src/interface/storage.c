/* Allocates and frees the arrays of a struct. */
#include "interface/storage.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "interface/words.h"
#include "runtime/memory.h"
#include "runtime/messages.h"

enum { X, Y, WEIGHTS, FIRST_OUTPUT, DIVISOR = NL_DATA_ARRAYS - 1, PARAMETER_COUNT = 7 };

/* The address of the pointer to that array. */
static void *field_of(struct loess_struct *lo, int index) {
    void *fields[NL_ARRAYS] = {&lo->in.x,
                               &lo->in.y,
                               &lo->in.weights,
                               &lo->out.fitted_values,
                               &lo->out.fitted_residuals,
                               &lo->out.pseudovalues,
                               &lo->out.diagonal,
                               &lo->out.robust,
                               &lo->out.divisor,
                               &lo->kd_tree.parameter,
                               &lo->kd_tree.a,
                               &lo->kd_tree.xi,
                               &lo->kd_tree.vert,
                               &lo->kd_tree.vval};
    return fields[index];
}

static void *pointer_in(struct loess_struct *lo, int index) {
    void *pointer;
    memcpy(&pointer, field_of(lo, index), sizeof pointer);
    return pointer;
}

static void point(struct loess_struct *lo, int index, void *pointer) {
    memcpy(field_of(lo, index), &pointer, sizeof pointer);
}

static int no_memory(nl_run *run, double bytes) {
    return nl_fail(run, LOESS_NO_MEMORY,
                   "Out of memory: could not allocate %.3g MB for the struct. Free some memory, or "
                   "use fewer rows.",
                   bytes / 1e6);
}

static void release(struct loess_struct *lo, int first, int end) {
    for (struct loess_storage *storage = lo->storage_; first < end; first++) {
        if (storage &&
            (!storage->caller_may_take || pointer_in(lo, first) == storage->array[first]))
            free(storage->array[first]);
        if (storage)
            storage->array[first] = NULL;
        point(lo, first, NULL);
    }
}

static int allocate(nl_run *run, struct loess_struct *lo, int index, int64_t count, size_t size) {
    release(lo, index, index + 1);
    void *array = (uint64_t)count < SIZE_MAX / 16 ? malloc((size_t)nl_max(1, count) * size) : NULL;
    point(lo, index, lo->storage_->array[index] = array);
    return array ? LOESS_OK : no_memory(run, (double)count * (double)size);
}

static int new_vector(nl_run *run, struct loess_struct *lo, int index) {
    const int64_t n = lo->storage_->n;
    const int64_t count = index == X ? n * lo->storage_->p : index == DIVISOR ? NL_MAX_P : n;
    NL_TRY(allocate(run, lo, index, count, sizeof(double)));
    nl_fill(index > Y ? pointer_in(lo, index) : NULL, count, index == WEIGHTS ? 1 : NAN);
    return LOESS_OK;
}

int nl_new_storage(nl_run *run, struct loess_struct *lo, const double *x, const double *y) {
    if (!(lo->storage_ = malloc(sizeof *lo->storage_)))
        return no_memory(run, sizeof *lo->storage_);
    *lo->storage_ = (struct loess_storage){.n = lo->in.n, .p = lo->in.p};
    for (int index = 0; index < NL_DATA_ARRAYS; index++)
        if (new_vector(run, lo, index)) {
            loess_free_mem(lo);
            return LOESS_NO_MEMORY;
        }
    memcpy(lo->in.x, x, (size_t)lo->in.n * (size_t)lo->in.p * sizeof *x);
    memcpy(lo->in.y, y, (size_t)lo->in.n * sizeof *y);
    return LOESS_OK;
}

int nl_replace_outputs(nl_run *run, struct loess_struct *lo) {
    for (int index = FIRST_OUTPUT; index < NL_DATA_ARRAYS; index++) {
        if (pointer_in(lo, index))
            continue;
        if (!lo->storage_)
            return nl_fail(run, LOESS_BAD_INPUT, "An array of out is NULL. Point it at n values.");
        NL_TRY(new_vector(run, lo, index));
    }
    return LOESS_OK;
}

int nl_new_tree_arrays(nl_run *run, struct loess_struct *lo, long cells, long vertices) {
    const long p = lo->in.p, counts[] = {PARAMETER_COUNT, cells, cells, 2 * p, vertices * (p + 1)};
    size_t start[6] = {0};
    for (int i = 0; i < 5; i++) {
        const size_t size = i < 2 ? sizeof(long) : sizeof(double);
        start[i + 1] = start[i] + ((size_t)counts[i] * size + 7) / 8 * 8;
        if (lo->storage_)
            NL_TRY(allocate(run, lo, NL_DATA_ARRAYS + i, counts[i], size));
    }
    char *block = lo->storage_ ? NULL : malloc(start[5]);
    if (!lo->storage_ && !block)
        return no_memory(run, (double)start[5]);
    for (int i = 0; block && i < 5; i++)
        point(lo, NL_DATA_ARRAYS + i, block + start[i]);
    const long parameter[PARAMETER_COUNT] = {p, lo->in.n, 1L << p, cells, vertices};
    memcpy(lo->kd_tree.parameter, parameter, sizeof parameter);
    return LOESS_OK;
}

void loess_free_tree(struct loess_struct *lo) {
    if (!lo)
        return;
    if (!lo->storage_)
        free(lo->kd_tree.parameter);
    release(lo, NL_DATA_ARRAYS, NL_ARRAYS);
}

void loess_free_mem(struct loess_struct *lo) {
    if (!lo || (lo->record_.state != NL_SET_UP && lo->record_.state != NL_FITTED))
        return;
    release(lo, 0, lo->storage_ ? NL_ARRAYS : NL_DATA_ARRAYS);
    if (lo->storage_)
        nl_give_back_words(lo->storage_->words);
    free(lo->storage_);
    lo->storage_ = NULL;
    lo->record_.state = 0;
}
