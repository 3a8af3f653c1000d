/* The handler of errors. It has a file to itself, so that no compiler inlines it. */
#include <stdio.h>
#include <stdlib.h>

#include "loess_fortran.h"
#include "runtime/messages.h"

void ehg182_(const int *code) {
    fprintf(stderr, "loess stops with error %d. %s\n", *code, nl_text_of_1992(*code));
    exit(1);
}
