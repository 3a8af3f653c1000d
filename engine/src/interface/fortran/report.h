/* How a routine of the Fortran level tells of warnings and errors. */
#ifndef NL_REPORT_H
#define NL_REPORT_H

#include "interface/interface.h"
#include "model/validate.h"

/* Ends the run and prints its messages. After an error it calls ehg182, and does not return. */
void nl_finish_routine(nl_run *run, int status);

/* Stops, as after any other error, if one of the NL_POINTERS is NULL. Only C can pass such. */
void nl_need(const char *names, const void *const *pointers, size_t count);

/* The body of a routine, whose `call` may use `run`. */
#define NL_AS_ROUTINE(call)                                                                        \
    do {                                                                                           \
        struct loess_context context = {0};                                                        \
        nl_run run;                                                                                \
        int status = nl_open_call(&run, &context);                                                 \
        run.first_row = 1;                                                                         \
        nl_finish_routine(&run, status ? status : (call));                                         \
    } while (0)

#endif
