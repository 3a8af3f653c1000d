/* Threads that start and end inside one call, so that a forked child inherits no pool. */
#include "runtime/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#include "runtime/run.h"

#define NANOSECONDS_PER_THREAD 4e5 /* less work than this does not repay starting one */

typedef struct {
    nl_task work;
    void *job;
    int64_t tasks;
    atomic_int_fast64_t next;
    atomic_bool stop;
} task_queue;

typedef struct {
    task_queue *queue;
    nl_run *run; /* set for the calling thread alone, which reports progress */
    int index, status;
    int64_t failed_task;
    pthread_t thread;
} worker;

static int processors(void) {
#ifdef CPU_COUNT
    cpu_set_t set;
    if (sched_getaffinity(0, sizeof set, &set) == 0)
        return CPU_COUNT(&set);
#endif
    return (int)nl_max(1, sysconf(_SC_NPROCESSORS_ONLN));
}

int nl_workers(const nl_run *run, int64_t tasks, double nanoseconds) {
    int64_t useful = nl_min(tasks, (int64_t)nl_least(nanoseconds / NANOSECONDS_PER_THREAD, 1e6));
    if (useful <= 1)
        return 1;
    return (int)nl_min(nl_min(useful, NL_MAX_THREADS), run->threads ? run->threads : processors());
}

static void *take_tasks(void *argument) {
    worker *self = argument;
    task_queue *queue = self->queue;
    while (!atomic_load(&queue->stop)) {
        int64_t task = atomic_fetch_add(&queue->next, 1);
        if (task >= queue->tasks)
            break;
        self->failed_task = task;
        self->status = queue->work(queue->job, self->index, task);
        if (!self->status && self->run) {
            self->failed_task = -1;
            self->status = nl_poll(self->run, (double)task / (double)queue->tasks);
        }
        if (self->status)
            atomic_store(&queue->stop, true);
    }
    return NULL;
}

/* Returns how many workers run, the caller included. Signals are left to the caller's thread. */
static int start_threads(worker *team, int workers) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int started = 1;
    for (; started < workers; started++) {
        team[started] = (worker){.queue = team->queue, .index = started};
        if (pthread_create(&team[started].thread, NULL, take_tasks, &team[started]))
            break; /* the others do its share */
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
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
        pthread_join(team[i].thread, NULL);
        if (team[i].status && (!earliest->status || team[i].failed_task < earliest->failed_task))
            earliest = &team[i];
    }
    return earliest->status;
}
