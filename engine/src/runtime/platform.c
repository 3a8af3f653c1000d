/* The system: first Win32, then POSIX. */
#ifndef _WIN32
#define _GNU_SOURCE
#define _DARWIN_C_SOURCE
#endif
#include "runtime/platform.h"

#include <string.h>

enum { THREAD_STACK = 1 << 20 }; /* some systems' default is too small for the blocks on it */

#ifdef _WIN32

#define WIN32_LEAN_AND_MEAN
#include <process.h>
#include <windows.h>

static unsigned __stdcall run_thread(void *thread) {
    ((nl_thread *)thread)->work(((nl_thread *)thread)->argument);
    return 0;
}

bool nl_thread_start(nl_thread *thread) {
    thread->handle[0] = (int64_t)_beginthreadex(NULL, THREAD_STACK, run_thread, thread, 0, NULL);
    return thread->handle[0] != 0;
}

void nl_thread_join(nl_thread *thread) {
    HANDLE handle = (HANDLE)(uintptr_t)thread->handle[0];
    WaitForSingleObject(handle, INFINITE);
    CloseHandle(handle);
}

int nl_processor_count(void) {
    DWORD_PTR own = 0, all;
    int count = 0;
    for (GetProcessAffinityMask(GetCurrentProcess(), &own, &all); own; own &= own - 1)
        count++;
    return count ? count : (int)GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
}

int64_t nl_counter_add(nl_counter *counter, int64_t step) {
    return InterlockedExchangeAdd64((LONG64 *)&counter->value, step);
}

/* Every processor that Windows says has AVX2 has FMA, and likewise AVX-512 F and DQ. */
bool nl_processor_has(nl_feature feature) {
    enum { AVX2 = 40, AVX512F = 41 }; /* older headers lack their names */
    return IsProcessorFeaturePresent(feature == NL_AVX512 ? AVX512F : AVX2);
}

void nl_prefer_large_pages(void *start, size_t bytes) {
    /* they need a privilege that programs seldom have */
    (void)start;
    (void)bytes;
}

double nl_seconds(void) {
    return (double)GetTickCount64() / 1000;
}

/* Not getenv, which sees only what was set through the same C library. */
nl_setting nl_environment(const char *name) {
    nl_setting found = {""};
    if (GetEnvironmentVariableA(name, found.text, sizeof found.text) >= sizeof found.text)
        memcpy(found.text, "(too long)", sizeof "(too long)");
    return found;
}

#else

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

static void *run_thread(void *thread) {
    ((nl_thread *)thread)->work(((nl_thread *)thread)->argument);
    return NULL;
}

bool nl_thread_start(nl_thread *thread) {
    _Static_assert(sizeof(pthread_t) <= sizeof thread->handle, "a thread fits its handle");
    pthread_attr_t attributes;
    pthread_t started;
    sigset_t all, before;
    if (pthread_attr_init(&attributes))
        return false;
    pthread_attr_setstacksize(&attributes, THREAD_STACK);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool runs = !pthread_create(&started, &attributes, run_thread, thread);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    if (runs)
        memcpy(thread->handle, &started, sizeof started);
    return runs;
}

void nl_thread_join(nl_thread *thread) {
    pthread_t started;
    memcpy(&started, thread->handle, sizeof started);
    pthread_join(started, NULL);
}

int nl_processor_count(void) {
#ifdef CPU_COUNT
    cpu_set_t set;
    if (sched_getaffinity(0, sizeof set, &set) == 0)
        return CPU_COUNT(&set);
#endif
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 1 ? (int)online : 1;
}

int64_t nl_counter_add(nl_counter *counter, int64_t step) {
    return atomic_fetch_add((_Atomic int64_t *)&counter->value, step);
}

bool nl_processor_has(nl_feature feature) {
#if NL_EXTENSIONS && defined(__x86_64__)
    if (feature == NL_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#else
    (void)feature;
    return false;
#endif
}

void nl_prefer_large_pages(void *start, size_t bytes) {
#ifdef MADV_HUGEPAGE
    madvise(start, bytes, MADV_HUGEPAGE);
#else
    (void)start;
    (void)bytes;
#endif
}

double nl_seconds(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

nl_setting nl_environment(const char *name) {
    nl_setting found = {""};
    const char *value = getenv(name);
    if (value)
        strncat(found.text, value, sizeof found.text - 1);
    return found;
}

#endif
