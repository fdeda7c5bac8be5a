/* The port to TI's TMS320C6678, on its chip support library. Only inlay_runtime.c includes it.
 * Every core runs the same image, with its globals in its own L2. */
#include <c6x.h>
#include <stdio.h>
#include <stdlib.h>
#include <ti/csl/csl_cacheAux.h>
#include <ti/csl/csl_semAux.h>
#include <ti/csl/csl_xmcAux.h>

#define INLAY_PORT_PRIVATE_GLOBALS

/* While the cores start, each holds a hardware semaphore: this one plus its number. */
#ifndef INLAY_FIRST_SEMAPHORE
#define INLAY_FIRST_SEMAPHORE 24
#endif

/* A line longer than that of L1D means that part of L2 is a cache. Its operations take in L1D too. */
#if INLAY_LONGEST_LINE > 64
#define INLAY_PORT_LINE INLAY_LONGEST_LINE
#define INLAY_WRITE_BACK CACHE_wbL2
#define INLAY_INVALIDATE CACHE_invL2
#else
#define INLAY_PORT_LINE 64
#define INLAY_WRITE_BACK CACHE_wbL1d
#define INLAY_INVALIDATE CACHE_invL1d
#endif

static void inlay_port_fence(void) {
    _mfence();
    _mfence();
}

static void inlay_maintain(char *start, size_t size, int invalidate) {
    /* One operation takes fewer than 65,536 words. */
    const size_t most = 128 * 1024;
    for (size_t at = 0; at < size; at += most) {
        const uint32_t bytes = (uint32_t)(size - at < most ? size - at : most);
        const unsigned interrupts = _disable_interrupts();
        CSL_XMC_invalidatePrefetchBuffer();
        if (invalidate) {
            INLAY_INVALIDATE(start + at, bytes, CACHE_FENCE_WAIT);
        } else {
            INLAY_WRITE_BACK(start + at, bytes, CACHE_FENCE_WAIT);
        }
        /* The chip needs 16 idle cycles after a cache operation. */
        __asm(" NOP 8");
        __asm(" NOP 8");
        _restore_interrupts(interrupts);
    }
}

static void inlay_port_write_back(void *start, size_t size) { inlay_maintain(start, size, 0); }

static void inlay_port_invalidate(void *start, size_t size) { inlay_maintain(start, size, 1); }

#define inlay_port_doze(core) ((void)(core))
#define inlay_port_rouse() ((void)0)

#include "inlay_polling.h"

/* Nobody initialises shared memory, so no flag means anything until its core holds a semaphore to say that it is set.
 * The cores then meet once more, on the flags, so that none lets go before all have seen it. */
static void inlay_port_start(int core) {
    static unsigned char started[INLAY_CORES];
    if (started[core]) {
        return;
    }
    started[core] = 1;
    inlay_port_signal(core, 0);
    if (core == INLAY_FIRST_CORE) {
        inlay_port_signal(INLAY_STOP_ASKED, 0);
        inlay_port_signal(INLAY_STOP_AGREED, 0);
    }
    while (!CSL_semAcquireDirect((uint8_t)(INLAY_FIRST_SEMAPHORE + core))) {
    }
    for (int peer = 0; peer < INLAY_CORES; peer++) {
        while (INLAY_HAS_WORK(peer) && CSL_semIsFree((uint8_t)(INLAY_FIRST_SEMAPHORE + peer))) {
        }
    }
    inlay_port_signal(core, INLAY_EPOCH);
    for (int peer = 0; peer < INLAY_CORES; peer++) {
        if (INLAY_HAS_WORK(peer)) {
            inlay_port_wait(core, peer, INLAY_EPOCH);
        }
    }
    CSL_semReleaseSemaphore((uint8_t)(INLAY_FIRST_SEMAPHORE + core));
}

#define inlay_port_finish(core) ((void)(core))

static void inlay_port_print(const char *text) {
    fputs(text, stdout);
    fflush(stdout);
}

static void inlay_port_exit(int status) { exit(status); }
