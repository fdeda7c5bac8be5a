/* Arrays as actors see them. An actor frees nothing, and keeps no array from one firing to the next but in a delay. */
#ifndef INLAY_ARRAY_H
#define INLAY_ARRAY_H

#include <stddef.h>
#include <stdint.h>

#define INLAY_MAX_RANK 4

/* Element (i, j) is at base + i * strides[0] + j * strides[1], counted in elements. An empty array has no base.
 * The unions give a descriptor the same size on every platform. */
typedef struct inlay_array {
    union {
        void *base;
        uint64_t inlay_base_bits;
    };
    int32_t extents[INLAY_MAX_RANK], strides[INLAY_MAX_RANK];
    uint16_t rank;

    /* The rest is the runtime's. An output is unset until the actor assigns to it or calls inlay_new. */
    uint16_t inlay_unset;
    /* That of the block, or while unset, the number of the token. */
    uint32_t inlay_serial;
    union {
        struct inlay_block *inlay_block;
        struct inlay_firing *inlay_firing;
        uint64_t inlay_block_bits;
    };
    union {
        const struct inlay_port *inlay_port;
        uint64_t inlay_port_bits;
    };
} inlay_array;

#ifdef __cplusplus
extern "C" {
#endif

/* inlay_new(out, extent, ...) gives an output token storage of its own, row after row, and returns its base.
 * The elements start undefined. */
#define inlay_new(out, ...) inlay_array_new(out, INLAY_LIST(__VA_ARGS__))

/* inlay_at(array, index, ...) returns the address of an element, and stops the program if there is none. */
#define inlay_at(array, ...) inlay_array_at(array, INLAY_LIST(__VA_ARGS__))

/* The number of elements. */
size_t inlay_count(inlay_array inlay_whole);

/* Views share the storage of the array. To pass one on, assign it to an output token. */

/* Every step-th index of one axis, from first up to but not including end. */
inlay_array inlay_slice(inlay_array inlay_whole, int inlay_axis, int32_t inlay_first, int32_t inlay_end, int32_t inlay_step);
/* A rectangle of the first two axes. */
inlay_array inlay_window(inlay_array inlay_whole, int32_t inlay_top, int32_t inlay_left, int32_t inlay_rows, int32_t inlay_columns);
/* One index of one axis, such as a row or a column: an array with an axis less. */
inlay_array inlay_pick(inlay_array inlay_whole, int inlay_axis, int32_t inlay_index);

/* What the macros call, with a rank and as many numbers. */
void *inlay_array_new(inlay_array *inlay_out, int inlay_rank, const int32_t *inlay_extents);
void *inlay_array_at(inlay_array inlay_whole, int inlay_rank, const int32_t *inlay_indexes);
#define INLAY_LIST(...) (int)(sizeof((int32_t[]){__VA_ARGS__}) / sizeof(int32_t)), (const int32_t[]){__VA_ARGS__}

#ifdef __cplusplus
}
#endif

#endif
