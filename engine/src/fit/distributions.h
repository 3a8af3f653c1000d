/* Student's t and Snedecor's F. */
#ifndef NL_DISTRIBUTIONS_H
#define NL_DISTRIBUTIONS_H

#include "runtime/runtime.h"

double nl_t_half_width(double coverage, double df);
double nl_f_upper_tail(double f, double dfn, double dfd);

#endif
