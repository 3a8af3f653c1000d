/* Errors and warnings. The 1992 texts are part of the interface; cause and cure follow them. */
#include "runtime/messages.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "loess_fortran.h"

static const struct {
    int code;
    const char *text;
} TEXTS_OF_1992[] = {
    {LOESS_TOO_MANY_PREDICTORS, "d>dMAX in ehg131.  Need to recompile with increased dimensions."},
    {LOESS_SPAN_TOO_SMALL, "span too small.  fewer data values than degrees of freedom."},
    {LOESS_TOO_MANY_TERMS, "k>d2MAX in ehg136.  Need to recompile with increased dimensions."},
    {LOESS_ZERO_WIDTH, "zero-width neighborhood. make span bigger"},
    {LOESS_ALL_ON_BOUNDARY, "all data on boundary of neighborhood. make span bigger"},
    {LOESS_EXTRAPOLATION, "extrapolation not allowed with blending"},
    {LOESS_BAD_DEGREE, "only constant, linear, or quadratic local models allowed"},
    {LOESS_NO_INFLUENCE_MATRIX, "degree must be at least 1 for vertex influence matrix"},
    {LOESS_DROP_SQUARE_LINEAR,
     "Specified the square of a factor predictor to be dropped when degree = 1"},
    {LOESS_DROP_SQUARE_ALONE,
     "Specified the square of a predictor to be dropped with only one numeric predictor"},
    {LOESS_ALL_PARAMETRIC, "Specified parametric for all predictors"},
    {LOESS_WRONG_VERSION, "wrong version number in lowesd.   Probably typo in caller."},
    {LOESS_LIV_TOO_SMALL, "liv too small.    (Discovered by lowesd)"},
    {LOESS_LV_TOO_SMALL, "lv too small.     (Discovered by lowesd)"},
    {LOESS_DIAGONAL_ELSEWHERE, "ihat=1 (diag L) in l2fit only makes sense if z=x (eval=data)."},
    {LOESS_NO_LOWESD, "lowesd must be called first."},
    {LOESS_AFTER_LOWESF, "lowesf must not come between lowesb and lowese, lowesr, or lowesl."},
    {LOESS_NO_LOWESB, "lowesb must come before lowese, lowesr, or lowesl."},
    {LOESS_SECOND_LOWESB, "lowesb need not be called twice."},
    {LOESS_NOT_KEPT, "need setLf=.true. for lowesl."},
};

static void append_list(struct loess_message *message, const char *format, va_list arguments) {
    size_t used = strlen(message->text);
    vsnprintf(message->text + used, sizeof message->text - used, format, arguments);
}

void nl_append(struct loess_message *message, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append_list(message, format, arguments);
    va_end(arguments);
}

const char *nl_text_of_1992(int code) {
    for (size_t i = 0; i < sizeof TEXTS_OF_1992 / sizeof *TEXTS_OF_1992; i++)
        if (TEXTS_OF_1992[i].code == code)
            return TEXTS_OF_1992[i].text;
    return "";
}

static void start(struct loess_message *message, int code, int code_of_text) {
    message->code = code;
    message->text[0] = '\0';
    if (*nl_text_of_1992(code_of_text))
        nl_append(message, "%s\n", nl_text_of_1992(code_of_text));
}

int nl_fail(nl_run *run, int code, const char *format, ...) {
    start(&run->context->error, code, code);
    va_list arguments;
    va_start(arguments, format);
    append_list(&run->context->error, format, arguments);
    va_end(arguments);
    return code;
}

void nl_warn(nl_run *run, int kind, const char *format, ...) {
    struct loess_context *context = run->context;
    for (long i = 0; i < context->warning_count; i++)
        if (context->warnings[i].code == kind)
            return;
    if (context->warning_count == LOESS_MAX_WARNINGS) /* no call can meet so many kinds */
        return;
    struct loess_message *message = &context->warnings[context->warning_count++];
    start(message, kind, kind == LOESS_WARN_SMALL_SPAN ? LOESS_SPAN_TOO_SMALL : LOESS_OK);
    va_list arguments;
    va_start(arguments, format);
    append_list(message, format, arguments);
    va_end(arguments);
}

void nl_warn_singular(nl_run *run, int p) {
    if (!run->singular_count)
        return;
    struct loess_message lines = {0};
    for (int j = 0; j < p; j++)
        nl_append(&lines, " %.5g", run->singular[0].z[j]);
    nl_append(&lines, "\nneighborhood radius %.5g\nreciprocal condition number  %.5g",
              sqrt(run->singular[0].rho), run->singular[0].rcond);
    if (run->singular_count > 1)
        nl_append(&lines, "\nThere are other near singularities as well. %.5g",
                  run->singular[1].rho);
    nl_warn(run, LOESS_WARN_PSEUDOINVERSE,
            "Warning. pseudoinverse used at%s\nToo few distinct points near there fix the local "
            "polynomial, so the minimum-norm solution was taken. A larger span or a lower degree "
            "avoids this.",
            lines.text);
}
