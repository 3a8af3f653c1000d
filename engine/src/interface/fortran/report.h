/* How a routine of the Fortran level tells of warnings and errors. */
#ifndef NL_REPORT_H
#define NL_REPORT_H

#include "interface/interface.h"

/* Ends the run and prints its messages. After an error it calls ehg182, and does not return. */
void nl_finish_routine(nl_run *run, int status);

/* The body of a routine, whose `call` may use `run`. */
#define NL_AS_ROUTINE(call)                                                                        \
    do {                                                                                           \
        struct loess_context context = {0};                                                        \
        nl_run run;                                                                                \
        int status = nl_open_call(&run, &context);                                                 \
        nl_finish_routine(&run, status ? status : (call));                                         \
    } while (0)

#endif
