/* The port to POSIX threads. Only inlay_runtime.c includes it. */
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* How often a waiter looks at a flag before it sleeps: for about as long as sleeping and waking would take. */
#ifndef INLAY_SPINS
#define INLAY_SPINS 2000
#endif

/* Each flag has cache lines of its own, so that spinning on one does not slow the writer of another. */
static struct inlay_flag {
    _Alignas(128) _Atomic uint32_t value;
    /* Whether any core sleeps on the flag, and the nearest value that one of them waits for. */
    atomic_int watched;
    _Atomic uint32_t wanted;
    pthread_mutex_t mutex;
    pthread_cond_t reached;
} inlay_flags[INLAY_FLAGS];

static int inlay_spins;

static long inlay_processors(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return CPU_COUNT(&allowed);
    }
#endif
    return sysconf(_SC_NPROCESSORS_ONLN);
}

static void inlay_prepare(void) {
    for (int i = 0; i < INLAY_FLAGS; i++) {
        pthread_mutex_init(&inlay_flags[i].mutex, NULL);
        pthread_cond_init(&inlay_flags[i].reached, NULL);
    }
    /* With more threads than processors, a spinning thread may be in the way of the one that it waits for. */
    inlay_spins = INLAY_WORKING_CORES <= inlay_processors() && !INLAY_SIMULATED ? INLAY_SPINS : 0;
#ifdef INLAY_MAPPED
    inlay_map_memories();
#endif
}

#if INLAY_SIMULATED
#define inlay_port_copy inlay_simulate_copy
#define inlay_port_transfer inlay_simulate_transfer
#define inlay_port_write_back inlay_simulate_write_back
#define inlay_port_invalidate inlay_simulate_invalidate
#else
#define inlay_port_copy memmove
#define inlay_port_transfer memcpy
#define inlay_port_write_back(start, size) ((void)(start), (void)(size))
#define inlay_port_invalidate(start, size) ((void)(start), (void)(size))
#define inlay_simulate_resume(core) ((void)(core))
#define inlay_simulate_pause() ((void)0)
#endif

static void inlay_port_start(int core) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, inlay_prepare);
    inlay_simulate_resume(core);
}

static void inlay_port_finish(int core) {
    (void)core;
    inlay_simulate_pause();
}

static uint32_t inlay_port_peek(int flag) { return atomic_load(&inlay_flags[flag].value); }

/* The signaller stores the value and then looks for sleepers; a sleeper does the reverse. One of them sees the other. */
static void inlay_port_signal(int flag, uint32_t value) {
    struct inlay_flag *const f = &inlay_flags[flag];
    atomic_store(&f->value, value);
    if (atomic_load(&f->watched) && INLAY_REACHED(value, atomic_load(&f->wanted))) {
        pthread_mutex_lock(&f->mutex);
        atomic_store(&f->watched, 0);
        pthread_mutex_unlock(&f->mutex);
        pthread_cond_broadcast(&f->reached);
    }
}

static void inlay_sleep(struct inlay_flag *f, uint32_t value) {
    pthread_mutex_lock(&f->mutex);
    while (!INLAY_REACHED(atomic_load(&f->value), value)) {
        if (!atomic_load(&f->watched) || INLAY_REACHED(atomic_load(&f->wanted), value)) {
            atomic_store(&f->wanted, value);
        }
        atomic_store(&f->watched, 1);
        if (!INLAY_REACHED(atomic_load(&f->value), value)) {
            pthread_cond_wait(&f->reached, &f->mutex);
        }
    }
    pthread_mutex_unlock(&f->mutex);
}

static void inlay_port_wait(int core, int flag, uint32_t value) {
    for (int spins = inlay_spins; !INLAY_REACHED(inlay_port_peek(flag), value); spins--) {
        if (spins == 0) {
            inlay_simulate_pause();
            inlay_sleep(&inlay_flags[flag], value);
            inlay_simulate_resume(core);
            return;
        }
#if defined __x86_64__ || defined __i386__
        __builtin_ia32_pause();
#elif defined __aarch64__
        __asm__ volatile("isb");
#endif
    }
}

static void inlay_port_print(const char *text) {
    fputs(text, stdout);
    fflush(stdout);
}

static void inlay_port_exit(int status) {
    /* Other cores still run, so exit handlers must not. */
    fflush(NULL);
    _Exit(status);
}
