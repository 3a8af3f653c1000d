/* Threads that start and end inside one call, so that a forked child inherits no pool. */
#include "runtime/parallel.h"

#include "runtime/run.h"

#define NANOSECONDS_PER_THREAD 4e5 /* less work than this does not repay starting one */

typedef struct {
    nl_task work;
    void *job;
    int64_t tasks;
    nl_counter next; /* a failure moves it past the last task */
} task_queue;

typedef struct {
    task_queue *queue;
    nl_run *run; /* set for the calling thread alone, which reports progress */
    int index, status;
    int64_t failed_task;
    nl_thread thread;
} worker;

int nl_workers(const nl_run *run, int64_t tasks, double nanoseconds) {
    int64_t useful = nl_min(tasks, (int64_t)nl_least(nanoseconds / NANOSECONDS_PER_THREAD, 1e6));
    if (useful <= 1)
        return 1;
    return (int)nl_min(nl_min(useful, NL_MAX_THREADS),
                       run->threads ? run->threads : nl_processor_count());
}

static void take_tasks(void *argument) {
    worker *self = argument;
    task_queue *queue = self->queue;
    for (int64_t task; (task = nl_counter_add(&queue->next, 1)) < queue->tasks;) {
        self->failed_task = task;
        self->status = queue->work(queue->job, self->index, task);
        if (!self->status && self->run) {
            self->failed_task = -1;
            self->status = nl_poll(self->run, (double)task / (double)queue->tasks);
        }
        if (self->status)
            nl_counter_add(&queue->next, queue->tasks);
    }
}

/* Returns how many workers run, the caller included. */
static int start_threads(worker *team, int workers) {
    int started = 1;
    for (; started < workers; started++) {
        team[started] =
            (worker){team->queue, .index = started, .thread = {take_tasks, team + started, {0}}};
        if (!nl_thread_start(&team[started].thread))
            break; /* the others do its share */
    }
    return started;
}

int nl_parallel(nl_run *run, int workers, int64_t tasks, nl_task work, void *job) {
    task_queue queue = {.work = work, .job = job, .tasks = tasks};
    worker team[NL_MAX_THREADS];
    team[0] = (worker){.queue = &queue, .run = run};
    int started = workers > 1 ? start_threads(team, workers) : 1;
    take_tasks(team);
    const worker *earliest = team;
    for (int i = 1; i < started; i++) {
        nl_thread_join(&team[i].thread);
        if (team[i].status && (!earliest->status || team[i].failed_task < earliest->failed_task))
            earliest = &team[i];
    }
    return earliest->status;
}
