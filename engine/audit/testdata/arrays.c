/* Actors with lists of int16_t. Each source makes two lists, of 3 and 5 elements. */
#include <stdlib.h>

#include "inlay_array.h"

#define AT(array, i) (*(int16_t *)inlay_at(array, i))

static void count_up(inlay_array *out, int length) {
    int16_t *const elements = inlay_new(out, length);
    for (int i = 0; i < length; i++) {
        elements[i] = (int16_t)(100 * length + i);
    }
}

void source(inlay_array *out) { count_up(&out[0], 3), count_up(&out[1], 5); }
void sink(const inlay_array *in) { (void)in; }

void odd(const inlay_array *in, inlay_array *out) { out[1] = inlay_slice(in[1], 0, 1, 5, 2); }
void expect_odd(const inlay_array *in) {
    if (in[0].base != NULL || inlay_count(in[0]) != 0 || inlay_count(in[1]) != 2 || AT(in[1], 0) != 501 || AT(in[1], 1) != 503) {
        abort();
    }
}

void shorten(const inlay_array *in, inlay_array *out) {
    int16_t *const elements = inlay_new(&out[1], 8);
    elements[2] = AT(in[1], 1), elements[4] = AT(in[1], 3);
    out[1] = inlay_slice(out[1], 0, 2, 5, 2);
}

void scribble(inlay_array *in, inlay_array *out) { AT(in[1], 2) = 0, out[0] = in[0]; }
void overread(const inlay_array *in, inlay_array *out) { *(int16_t *)inlay_new(out, 1) = ((const int16_t *)in[0].base)[3]; }
void overrun(const inlay_array *in, inlay_array *out) { (void)in, count_up(&out[1], 2), ((int16_t *)out[1].base)[2] = 1; }
void skip(const inlay_array *in, inlay_array *out) { (void)in, *(int16_t *)inlay_new(&out[1], 2) = 1; }
void too_long(const inlay_array *in, inlay_array *out) { (void)in, count_up(out, 9); }

/* With arrays of 8 elements. */
void full(inlay_array *out) { count_up(&out[0], 8), count_up(&out[1], 8); }
void reverse(const inlay_array *in, inlay_array *out) {
    for (int i = 0; i < 16; i++) {
        AT(out[i / 8], i % 8) = AT(in[i / 8], 7 - i % 8);
    }
}
