/* The actors of the FFT sample. They need no C library, so they run on every platform. Each out may be its in. */
#ifndef FFT_H
#define FFT_H

#include <stdint.h>

typedef struct {
    float re, im;
} complex_t;

/* The next block of the signal. */
void source(int size, complex_t *out);
void transpose(int side, const complex_t *in, complex_t *out);
/* The DFT of one row, whose length is a power of two. */
void fft(int side, const complex_t *in, complex_t *out);
/* Counts from 0, to tell each firing of twiddle which row it has. */
void number_rows(int side, uint32_t *out);
void twiddle(int side, const uint32_t *row, const complex_t *in, complex_t *out);
/* Compares some bins with a direct DFT of the signal. work holds that many numbers. */
void check(int size, int bins, const complex_t *spectrum, void *work);

/* exp(-2 pi i k / n), where n is a power of two. */
complex_t root(uint32_t k, uint32_t n);

static inline complex_t plus(complex_t a, complex_t b) { return (complex_t){a.re + b.re, a.im + b.im}; }
static inline complex_t minus(complex_t a, complex_t b) { return (complex_t){a.re - b.re, a.im - b.im}; }
static inline complex_t product(complex_t a, complex_t b) { return (complex_t){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }

#endif
