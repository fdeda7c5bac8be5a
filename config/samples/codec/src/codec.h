/* The actors of the codec sample. They need no C library, so they run on every platform. */
#ifndef CODEC_H
#define CODEC_H

#include <stdint.h>

/* A block is SIDE x SIDE pixels. Residuals and levels are stored block after block. */
enum { SIDE = 8, BLOCK = SIDE * SIDE };

/* Where a block was in the previous picture, relative to where it is. */
typedef struct {
    int8_t x, y;
} vector_t;

void camera(int width, int height, uint8_t *out);

void estimate(int width, int height, int reach, const uint8_t *current, const uint8_t *previous, vector_t *vectors);
void predict(int width, int height, const uint8_t *previous, const vector_t *vectors, uint8_t *out);
void subtract(int width, int height, const uint8_t *current, const uint8_t *prediction, int16_t *out);
/* out may be prediction. */
void add(int width, int height, const uint8_t *prediction, const int16_t *residual, uint8_t *out);

/* These take one block. Each out may be its in. */
void transform(const int16_t *in, int16_t *out);
void quantise(int step, const int16_t *in, int16_t *out);
void restore(int step, const int16_t *in, int16_t *out);
void inverse(const int16_t *in, int16_t *out);

/* Writes each block as its vector, its number of levels that are not zero, and a run of zeros and a value for each.
   All are Exp-Golomb codes. */
void pack(int blocks, int size, const vector_t *vectors, const int16_t *levels, uint8_t *stream, uint32_t *length);
void send_stream(const uint8_t *stream, const uint32_t *length);

#endif
