/* What the generated code of the cores calls around an actor with arrays. Applications use inlay_array.h instead. */
#ifndef INLAY_POOL_H
#define INLAY_POOL_H

#include "inlay_array.h"
#include "inlay_pools.h"
#include "inlay_runtime.h"

struct inlay_type {
    const char *inlay_name;
    size_t inlay_element_size;
    int inlay_rank, inlay_fixed;
    int32_t inlay_max[INLAY_MAX_RANK];
    /* The number of its pool, or -1. */
    int inlay_pool;
    size_t inlay_alignment, inlay_slot_size, inlay_slots;
};

struct inlay_port {
    const char *inlay_actor, *inlay_name;
    const struct inlay_type *inlay_type;
    /* Whether an output's arrays may be new, and the inputs that they may be views of, as indexes of inlay_ports up to a -1. */
    int inlay_allocates;
    const int *inlay_views;
};

/* The blocks that a firing has to itself. It holds one reference to each. */
struct inlay_firing {
    struct inlay_block *inlay_own;
};

/* These are generated. */
extern const struct inlay_port inlay_ports[];
extern const struct inlay_type *const inlay_pool_types[];
void *inlay_pool_start(int);
/* (turn): releases what the delays hold before that iteration of the period. */
void inlay_drain(uint32_t);

/* Before a call. Each takes a port, the actor's descriptors, the port's tokens if those are others, and their number. */
void inlay_lend(const struct inlay_port *, inlay_array *, const inlay_array *, size_t);
/* For an actor that writes: copies what is shared, and takes over the tokens' references. */
void inlay_give(const struct inlay_port *, inlay_array *, const inlay_array *, size_t, struct inlay_firing *);
void inlay_offer(const struct inlay_port *, inlay_array *, size_t, struct inlay_firing *);
/* For arrays of fixed extents, whose tokens are the elements. */
void inlay_wrap(const struct inlay_port *, inlay_array *, void *, size_t);

/* After a call, in this order. The first two check what the actor has left in an output. */
void inlay_unwrap(const struct inlay_port *, const inlay_array *, const void *, size_t);
void inlay_accept(const struct inlay_port *, inlay_array *, size_t);
/* (tokens, first, number, references to each) */
void inlay_retain(const inlay_array *, size_t, size_t, uint32_t);
void inlay_release(const inlay_array *, size_t, size_t, uint32_t);
void inlay_settle(struct inlay_firing *);

/* The keeper of the pools opens them in its setup, and advances in each iteration. Every core closes them. */
void inlay_open(void);
void inlay_advance(void);
void inlay_close(struct inlay_core *);

/* Between inlay_array.c and inlay_pool.c. */

/* (port, token, bytes, firing, descriptor): sets the base, the block and the serial. */
void inlay_pool_take(const struct inlay_port *, uint32_t, size_t, struct inlay_firing *, inlay_array *);
/* Makes the firing the owner if the array has the only reference to its block, and says whether it has. */
int inlay_pool_adopt(const inlay_array *, struct inlay_firing *);
/* Stops the program unless the block is still the array's. */
void inlay_pool_check(const inlay_array *);
/* (array, lowest, end): whether those bytes, counted from its base, are in its block. */
int inlay_pool_holds(const inlay_array *, int64_t, int64_t);
/* The number of the output token that the block was taken for. */
uint32_t inlay_pool_token(const inlay_array *);
/* (port, format, ...): ends the program. In the format, %s is a string and %d an int64_t. */
void inlay_pool_fail(const struct inlay_port *, const char *, ...);

#endif
