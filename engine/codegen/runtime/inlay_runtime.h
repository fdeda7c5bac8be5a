/* What the generated code of the cores calls. Applications use inlay.h instead. */
#ifndef INLAY_RUNTIME_H
#define INLAY_RUNTIME_H

#include <stddef.h>
#include <stdint.h>

#include "inlay.h"
#include "inlay_memory.h"

/* A byte of a memory, as a pointer that converts to any other. */
#define INLAY_AT(memory, offset) ((void *)&(memory)[offset])

/* What a port without tokens points to. It must not be followed. */
extern long double inlay_nothing;

/* One core's view of the run. */
struct inlay_core {
    int inlay_id;
    /* The value of every core's flag at the last barrier, and the signals that this core has given since. */
    uint32_t inlay_epoch, inlay_signals;
#ifdef INLAY_ROLES
    /* The offset of the buffer that has each role. A delay frees one buffer at a time, so its first role has its free list. */
    ptrdiff_t inlay_bound[INLAY_ROLES], inlay_free[INLAY_ROLES];
#endif
};

#ifdef INLAY_ROLES
/* Before a run, before each iteration, and after it. */
void inlay_bind_first(struct inlay_core *);
void inlay_take_buffers(struct inlay_core *);
void inlay_return_buffers(struct inlay_core *);
/* (memory, offset): where the byte that has that offset in the first iteration is now. */
ptrdiff_t inlay_rebound(const struct inlay_core *, int, ptrdiff_t);
#endif

typedef void inlay_setup_function(struct inlay_core *);
typedef void inlay_iteration_function(struct inlay_core *, ptrdiff_t);

/* Runs the setup and then the iterations, with a barrier after each. An iteration gets its number modulo the period. */
void inlay_drive(int, inlay_setup_function *, inlay_iteration_function *, uint64_t);

/* Counts one more signal of this core. */
void inlay_signal(struct inlay_core *);
/* (peer, count): blocks until the peer has given that many signals since the last barrier. */
void inlay_wait(const struct inlay_core *, int, uint32_t);

/* (to, from, size): as memmove. */
void inlay_copy(void *, const void *, size_t);
/* (to, from, size): from any memory to any other, past the caches. */
void inlay_transfer(void *, const void *, size_t);
/* (to, size, pattern, size of the pattern): repeats the pattern. */
void inlay_fill(void *, size_t, const void *, size_t);
void inlay_zero(void *, size_t);

/* (start, size): whole cache lines. */
void inlay_write_back(void *, size_t);
void inlay_invalidate(void *, size_t);

#if defined INLAY_BOOTS && !defined INLAY_NO_MAIN
/* What a core runs once it has a stack. Core 0 prepares the globals, and launches each of the others at its entry. */
void inlay_boot(int);
void inlay_launch(int, uintptr_t);
uintptr_t inlay_entry(int);
/* (cause, address): reports an exception and ends the program. */
void inlay_fault(uintptr_t, uintptr_t);
#endif

#endif
