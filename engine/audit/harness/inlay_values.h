/* Arrays that travel by value. See arrays.go. */
#ifndef INLAY_VALUES_H
#define INLAY_VALUES_H

#include <stdbool.h>

#include "inlay_pool.h"

/* The arrays of one port in one call. */
struct inlay_passage {
    const struct inlay_port *inlay_port;
    /* It leads to the tokens, and during the call, to their descriptors. */
    void **inlay_pointer;
    size_t inlay_tokens, inlay_header;
    bool inlay_output;

    unsigned char *inlay_records;
    /* It has a block for each token. */
    struct inlay_firing inlay_firing;
};

void inlay_enter(struct inlay_passage *, size_t);
void inlay_leave(struct inlay_passage *, size_t);

#endif
