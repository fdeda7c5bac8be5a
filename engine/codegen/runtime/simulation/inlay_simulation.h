/* A stand-in, on the host, for private memories and for caches that nobody keeps coherent. */
#ifndef INLAY_SIMULATION_H
#define INLAY_SIMULATION_H

#include <stddef.h>
#include <stdint.h>

struct inlay_bank {
    const char *inlay_name;
    /* The line is 0 if there is no cache to keep in step. */
    size_t inlay_size, inlay_alignment, inlay_line;
    uint64_t inlay_cores;
};

extern const struct inlay_bank inlay_banks[INLAY_BANKS];

/* Chooses the evictions. */
extern uint64_t inlay_seed;

/* A bank as the running core sees it. */
unsigned char *inlay_view(int);

/* (pointer, offset, size, port): what an actor is about to read, and what it may have written. */
void inlay_reads(const void *, ptrdiff_t, size_t, const char *);
void inlay_wrote(const void *, ptrdiff_t, size_t, const char *);

/* For the port. A core runs from its resume to its pause, and no other does meanwhile. */
void inlay_simulate_resume(int);
void inlay_simulate_pause(void);
void inlay_simulate_copy(void *, const void *, size_t);
void inlay_simulate_transfer(void *, const void *, size_t);
void inlay_simulate_write_back(void *, size_t);
void inlay_simulate_invalidate(void *, size_t);

#endif
