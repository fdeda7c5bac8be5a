/* The tables that describe an app's stand-in actors. Each list is a count and a pointer. */
#ifndef STANDIN_H
#define STANDIN_H

#include <stdbool.h>
#include <stdint.h>

enum standin_role { STANDIN_INPUT, STANDIN_READ_ONLY, STANDIN_UNUSED, STANDIN_OUTPUT, STANDIN_WRITE_ONLY, STANDIN_WORK };

struct standin_port {
    const char *name;
    enum standin_role role;
    int align;
    bool divisible;
};

struct standin_match {
    int out, in;
    long long out_offset, in_offset, size;
};

struct standin_piece {
    int port, source;
    long long offset, source_offset, size;
    bool copied;
};

struct standin_phase {
    int size_count;
    const long long *sizes;
    int match_count;
    const struct standin_match *matches;
    int piece_count;
    const struct standin_piece *pieces;
};

struct standin_actor {
    const char *name;
    long long firings; /* in one iteration */
    bool ordered, has_init;
    int port_count;
    const struct standin_port *ports;
    int init_port_count;
    const int *init_ports;
    int phase_count;
    const struct standin_phase *phases;
    long long digest_count;
    const uint64_t *digests; /* sorted within each iteration, unless the actor is ordered */
};

extern const long long standin_iterations, standin_actor_count;
extern const struct standin_actor standin_actors[];

/* A phase of -1 is the actor's init. */
void standin_call(long long actor, long long phase, unsigned char *const *pointers);

#endif
