/* The start and end of a call, and its progress reports. */
#include "runtime/run.h"

#include <stdlib.h>

#include "runtime/memory.h"
#include "runtime/messages.h"

#define POLL_SECONDS 0.05

static int choose_threads(nl_run *run) {
    long threads = run->context->threads;
    const nl_setting setting = nl_environment("NETLIB_LOESS_THREADS");
    if (!threads && *setting.text) {
        char *end;
        threads = strtol(setting.text, &end, 10);
        if (*end || threads < 0)
            return nl_fail(run, LOESS_BAD_INPUT,
                           "NETLIB_LOESS_THREADS is \"%s\". Set it to a whole number of "
                           "threads, or unset it to use every processor.",
                           setting.text);
    }
    if (!threads && !*setting.text) {
        /* It may list a count for each level of nesting, and is not ours to refuse. */
        const nl_setting open_mp = nl_environment("OMP_NUM_THREADS");
        threads = (long)nl_max(0, strtol(open_mp.text, NULL, 10));
    }
    if (threads < 0)
        return nl_fail(run, LOESS_BAD_INPUT, "threads is %ld. Use 1 or more.", threads);
    run->threads = (int)nl_min(threads, NL_MAX_THREADS);
    return LOESS_OK;
}

int nl_begin(nl_run *run, struct loess_context *context) {
    *run = (nl_run){.context = context, .stage_end = 0};
    if (!context)
        return LOESS_BAD_INPUT;
    context->error.code = LOESS_OK;
    context->error.text[0] = '\0';
    context->warning_count = 0;
    if (context->progress)
        run->next_poll = nl_seconds() + POLL_SECONDS;
    return choose_threads(run);
}

int nl_end(nl_run *run, int status) {
    nl_release_all(run);
    return status;
}

void nl_stage(nl_run *run, double end) {
    run->stage_start = run->stage_end;
    run->stage_end = end;
}

int nl_poll(nl_run *run, double done) {
    struct loess_context *context = run->context;
    if (!context->progress || nl_seconds() < run->next_poll)
        return LOESS_OK;
    double fraction = run->stage_start + done * (run->stage_end - run->stage_start);
    run->reported = nl_least(1, nl_most(run->reported, fraction));
    int stop = context->progress(context->user, run->reported);
    run->next_poll = nl_seconds() + POLL_SECONDS;
    return stop ? nl_fail(run, LOESS_CANCELLED, "The progress callback stopped the call.") : 0;
}
