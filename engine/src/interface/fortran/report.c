/* Printing is here, and the exit in stop.c, so that a host can put its own ehg182 in its place. */
#include "interface/fortran/report.h"

#include <stdio.h>
#include <stdlib.h>

#include "loess_fortran.h"

void nl_finish_routine(nl_run *run, int status) {
    nl_end(run, status); /* first, as a host's handler may jump away */
    for (long i = 0; i < run->context->warning_count; i++)
        fprintf(stderr, "%s\n", run->context->warnings[i].text);
    if (!status)
        return;
    fprintf(stderr, "%s\n", run->context->error.text);
    ehg182_(&status);
    exit(1);
}
