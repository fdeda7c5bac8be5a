/* Runs the main of the C6678 port once per core, on threads, and checks that it calls the chip as it must. */
#include <assert.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#include "c6x.h"
#include "inlay.h"
#include "ti/csl/csl_cacheAux.h"
#include "ti/csl/csl_semAux.h"
#include "ti/csl/csl_xmcAux.h"

_Thread_local unsigned DNUM;
static _Thread_local unsigned interrupts = 1, prefetched;
static atomic_uint owners[32], write_backs, invalidations;

void _mfence(void) {
    atomic_thread_fence(memory_order_seq_cst);
    sched_yield();
}

unsigned _disable_interrupts(void) {
    const unsigned before = interrupts;
    interrupts = 0;
    prefetched = 1;
    return before;
}

void _restore_interrupts(unsigned before) { interrupts = before; }

void CSL_XMC_invalidatePrefetchBuffer(void) { prefetched = 0; }

/* Counts the operations that are too long to be on a flag. */
static void maintain(atomic_uint *count, uint32_t bytes, CACHE_Wait wait) {
    assert(!interrupts && !prefetched && wait == CACHE_FENCE_WAIT && bytes % 64 == 0 && bytes <= 65535 * 4);
    *count += bytes > 64;
}

void CACHE_wbL1d(void *start, uint32_t bytes, CACHE_Wait wait) { (void)start, maintain(&write_backs, bytes, wait); }
void CACHE_invL1d(void *start, uint32_t bytes, CACHE_Wait wait) { (void)start, maintain(&invalidations, bytes, wait); }

uint8_t CSL_semAcquireDirect(uint8_t n) { return atomic_compare_exchange_strong(&owners[n], &(unsigned){0}, DNUM + 1); }

uint8_t CSL_semIsFree(uint8_t n) {
    sched_yield();
    return owners[n] == 0;
}

void CSL_semReleaseSemaphore(uint8_t n) {
    assert(owners[n] == DNUM + 1);
    owners[n] = 0;
}

/* The test compiles with -Dmain=core_main. */
#undef main
int core_main(void);

static void *core(void *number) {
    DNUM = (unsigned)(uintptr_t)number;
    const int status = core_main();
    assert(status == 0 && interrupts);
    return NULL;
}

int main(void) {
    pthread_t threads[INLAY_CORES];
    for (uintptr_t i = 0; i < INLAY_CORES; i++) {
        pthread_create(&threads[i], NULL, core, (void *)i);
    }
    for (int i = 0; i < INLAY_CORES; i++) {
        pthread_join(threads[i], NULL);
    }
    for (int i = 0; i < 32; i++) {
        assert(owners[i] == 0);
    }
    assert(write_backs > 0 && invalidations > 0);
}
