/* What the parts of the harness share. */
#ifndef INLAY_AUDIT_H
#define INLAY_AUDIT_H

#include <stddef.h>

/* The memory that ports point into, and after it, a byte of marks for each of its bytes. */
extern unsigned char *inlay_arena;
extern size_t inlay_arena_size;

/* Generated: each calls one function of an actor with these pointers, or writes out some initial tokens. */
extern void (*const inlay_entries[])(void **);

#endif
