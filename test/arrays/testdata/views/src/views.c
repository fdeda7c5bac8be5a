#include <stdio.h>

#include "inlay_actors.h"

static uint8_t *whole;

void make(inlay_array *out) {
    whole = inlay_new(out, 10, 11);
    for (int i = 0; i < 110; i++) {
        whole[i] = (uint8_t)i;
    }
}

/* Rows 2 to 6, and columns 1 to 7. */
void cut(const inlay_array *in, inlay_array *out) { *out = inlay_slice(inlay_slice(*in, 0, 2, 7, 1), 1, 1, 8, 1); }

void reader(const inlay_array *in) {
    const uintptr_t offset = (uintptr_t)in->base - (uintptr_t)whole;
    printf("extents %dx%d, strides %d and %d, ", in->extents[0], in->extents[1], in->strides[0], in->strides[1]);
    printf(offset < 110 ? "offset %d" : "a copy%.0d", offset < 110 ? (int)offset : 0);
    printf(", ends in %d\n", *(uint8_t *)inlay_at(*in, 4, 6));
}

void writer(inlay_array *in) {
    reader(in);
    *(uint8_t *)inlay_at(*in, 4, 6) = 0;
}
