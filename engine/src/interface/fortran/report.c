/* Printing is here, and the exit in stop.c, so that a host can put its own ehg182 in its place. */
#include "interface/fortran/report.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "loess_fortran.h"

/* The engine's advice speaks of the struct. */
static void print(const char *text) {
    static const char *const meanings[][2] = {
        {"\"direct\"", "a direct surface is lowesf"},
        {"\"exact\"", "exact statistics are lowesc"},
        {"points", "the points are z"},
        {"\"gaussian\"", "that is the fit before lowesw, whose weights are now all 1"},
        {"size limit", "the size limit is nvmax"}};
    fprintf(stderr, "%s\n", text);
    for (size_t i = 0; i < sizeof meanings / sizeof *meanings; i++)
        if (strstr(text, meanings[i][0]))
            fprintf(stderr, "At the Fortran level, %s.\n", meanings[i][1]);
}

void nl_finish_routine(nl_run *run, int status) {
    nl_end(run, status); /* first, as a host's handler may jump away */
    for (long i = 0; i < run->context->warning_count; i++)
        print(run->context->warnings[i].text);
    if (!status)
        return;
    print(run->context->error.text);
    ehg182_(&status);
    exit(1);
}

void nl_need(const char *names, const void *const *pointers, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!pointers[i])
            NL_AS_ROUTINE(nl_check_pointers(&run, names, pointers, count));
}
